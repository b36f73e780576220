"""Text in the encodings that people save it in. This module imports no numpy."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rotorlife.errors import InputError
from rotorlife.readers import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | os.PathLike[str]) -> str:
    """A small text file with "\\n" for line ends: Unicode in any form, else Windows-1252."""
    with naming(path):
        with open(path, "rb") as file:
            limits.check_size(os.fstat(file.fileno()).st_size, limits.SMALL_FILE_BYTES)
            content = file.read(limits.SMALL_FILE_BYTES + 1)
        limits.check_size(len(content), limits.SMALL_FILE_BYTES)
        text = decode(content, marked_encoding(content))
        if "\0" in text:
            raise InputError("it is not a text file; save it as plain text")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes show, by a byte-order mark or by UTF-16's zero bytes."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:200:2], start[1:200:2]
    if len(odd) >= 2 and 0 not in even and odd.count(0) > 0.7 * len(odd):
        return "utf-16-le"
    if len(odd) >= 2 and 0 not in odd and even.count(0) > 0.7 * len(even):
        return "utf-16-be"
    return None


def decode(content: bytes, encoding: str | None = None) -> str:
    """Text from bytes. Without an `encoding`: UTF-8 if it is valid as that, else Windows-1252."""
    for candidate in [encoding] if encoding else ["utf-8", "cp1252", "latin-1"]:
        try:
            return content.decode(candidate)
        except UnicodeError:
            continue
    raise InputError(f"it is not valid {encoding} text; save it again as UTF-8")


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Start the message of any InputError with `path`, and explain a file that cannot be opened."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        if not (reason := cannot_open(path, error)):
            raise
        raise InputError(f"{path}: {reason}") from None


def cannot_open(path: str | os.PathLike[str], error: OSError) -> str:
    """Why `path` cannot be opened, or "" when the fault lies with the machine and not the file."""
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return "there is no such file; check the path, which is relative to the working directory"
    if isinstance(error, IsADirectoryError | PermissionError):
        return (
            "it is a folder; name a file"
            if Path(path).is_dir()
            else "it may not be read; check its permissions"
        )
    return ""
