"""The exceptions that users are meant to see."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class SetupError(InputError):
    """A missing extra, or a user's reader that does not load. No file is at fault, so the work stops."""


class RunFailed(RuntimeError):
    """A job or Snakemake failed for a reason other than bad input."""


@contextmanager
def located(where: object) -> Iterator[None]:
    """Start the message of any InputError with the file, key or channel that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
