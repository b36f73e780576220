"""The exceptions that users are meant to see."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class RunFailed(RuntimeError):
    """A job or Snakemake failed for a reason other than bad input."""
