"""The bytes of a file, whether it is plain or packed by gzip, bzip2, xz or zip."""

import bz2
import errno
import gzip
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.names import listing
from rotorlife.readers.source import File, Truncated

ZIP = b"PK\x03\x04"
SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_MARKS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](?:1AY&SY|\x17rE8P)"),
    "xz": re.compile(rb"\xfd7zXZ\0"),
    "zip": re.compile(ZIP + rb"|PK\x05\x06\0\0"),  # the second is an empty one
}
_STREAMS: dict[str, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_LITTER = re.compile(r"__MACOSX/.*|(?:.*/)?(?:\.DS_Store|Thumbs\.db|desktop\.ini|\._.*)|.*/")


def packing(file: File) -> str | None:
    """The name of the file's compression, if it has one. A workbook counts as a zip archive."""
    start = bytes(file.bytes(0, min(file.size, 10)))
    return next((name for name, mark in _MARKS.items() if mark.match(start)), None)


def is_workbook(file: File) -> bool:
    """Whether a file is an .xlsx workbook."""
    if packing(file) != "zip":
        return False
    with file.open() as stream, _explained("zip"):
        return any(name.startswith("xl/workbook.xml") for name in _archive(stream).namelist())


def blocks(file: File, size: int) -> Iterator[bytes]:
    """The file's bytes, unpacked, `size` at a time."""
    kind = packing(file)
    if not kind and file.content is not None and file.size <= size:
        yield file.content
        return
    total = 0
    with _opened(file, kind) as (stream, _):
        while block := stream.read(size):
            limits.check_size(total := total + len(block), limits.FILE_BYTES)
            yield block


def peek(file: File, size: int) -> tuple[str, bytes]:
    """The path that a packed file would have when unpacked, and its first bytes."""
    with _opened(file, packing(file)) as (stream, path):
        return path, stream.read(size)


def unpacked(file: File, path: str) -> File:
    """The whole file in memory, for a format that cannot be read from start to end."""
    content = bytearray()
    for block in blocks(file, 2**23):
        content += block
        limits.check_size(len(content), limits.SMALL_FILE_BYTES)
    return File(path, len(content), bytes(content))


@contextmanager
def _opened(file: File, kind: str | None) -> Iterator[tuple[IO[bytes], str]]:
    stem, suffix = os.path.splitext(file.path)
    with file.open() as stream:
        if kind is None:
            yield stream, file.path
            return
        with _explained(kind):
            if kind != "zip":
                yield _STREAMS[kind](stream), stem if suffix.lower() in SUFFIXES else file.path
                return
            archive = _archive(stream)
            member = _only_member(archive)
            # Unless it is named after its file, beneath the archive, where no other run's companion can lie.
            name = os.path.basename(member.filename)
            yield (
                archive.open(member),
                stem if os.path.basename(stem) == name else os.path.join(file.path, name),
            )


def _archive(stream: IO[bytes]) -> zipfile.ZipFile:
    if not zipfile.is_zipfile(stream):
        raise Truncated("it lacks the end of a zip archive or workbook")
    return zipfile.ZipFile(stream)


def _only_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = [member for member in archive.infolist() if not _LITTER.fullmatch(member.filename)]
    names = [member.filename for member in members]
    if "mimetype" in names:
        raise InputError("it is an OpenDocument file; save it as .xlsx or CSV")
    if not members:
        raise InputError("it is a zip archive with no file in it; pack the record again")
    if len(members) > 1:
        raise InputError(
            f"it is a zip archive of {len(names):,} files ({listing(names, 3)}); "
            "unpack it, or pack each record alone"
        )
    if members[0].flag_bits & 1:
        raise InputError("it is a zip archive with a password; unpack it")
    limits.check_size(members[0].file_size, limits.FILE_BYTES)
    return members[0]


@contextmanager
def _explained(kind: str) -> Iterator[None]:
    try:
        yield
    except EOFError:
        raise Truncated(f"its {kind} stream has no end") from None
    except NotImplementedError:
        raise InputError("it is a zip archive of a kind that Python cannot unpack; unpack it") from None
    except (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, ValueError) as error:
        if isinstance(error, InputError) or getattr(error, "errno", None) not in (None, errno.EINVAL):
            raise
        raise InputError(f"its {kind} stream is damaged ({str(error)[:100]}); copy it again") from None
