"""One reader for each format. `FORMATS` lists them, and any other file is read as text."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.names import companions
from rotorlife.readers.source import File, ReadOptions, Source, Truncated
from rotorlife.readers.text.lines import GZIP, raw_blocks

__all__ = ["open_source"]

HDF5 = b"\x89HDF\r\n\x1a\n"  # MATLAB 7.3 has it after a header of 512 bytes
_BINARY = (".outb", ".parquet", ".tdms", ".mat", ".hdf5", ".h5", ".xlsx")
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "it is an old .xls or a protected workbook; save it as .xlsx or CSV",
    b'"TOB': "it is a Campbell binary table; convert it to TOA5",
    b"TDSh": "it is the index of a TDMS file; leave .tdms_index files out of `files`",
    b"version https://git-lfs": "it is a Git LFS pointer; fetch the file itself",
}


@dataclass(frozen=True)
class Format:
    """How a format is known: by one of its `suffixes`, or by one of the `marks` that its files begin with."""

    reader: str  # a `Source` in this package, as module.Class
    suffixes: tuple[str, ...] = ()
    marks: tuple[bytes, ...] = ()
    guarded: bool = False  # a damaged file can crash its library, so it is read in another process

    def open(self, file: File, options: ReadOptions) -> Source:
        """The reader, opened on `file`."""
        if self.guarded:
            from rotorlife.readers.formats.guarded import Guarded

            return Guarded(self.reader, file, options)
        module, _, name = self.reader.partition(".")
        return getattr(import_module(f"{__name__}.{module}"), name)(file, options)


FORMATS = (
    Format("openfast.OpenFastBinary", (".outb",)),
    Format("hawc2.Hawc2", (".sel",)),
    Format("parquet.Parquet", (".parquet",), (b"PAR1",)),
    Format("tdms.Tdms", (".tdms",), (b"TDSm",)),
    Format("gtsdf.Gtsdf", (), (HDF5,), guarded=True),
    Format("matlab.Matlab", (".mat",), (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"), guarded=True),
)


def open_source(file: File, options: ReadOptions, hints: Sequence[str] = ()) -> Source:
    """The reader for `file`. Only its module is imported. `hints` are the columns that will be asked for."""
    if not file.size:
        raise Truncated("it is empty")
    start = bytes(file.bytes(0, min(file.size, 32)))
    stem, suffix = os.path.splitext(file.path.lower())
    if start.startswith(GZIP) and stem.endswith(_BINARY):
        return open_source(_unpacked(file), options, hints)
    if suffix == ".dat" and companions(file.path):
        suffix = ".sel"
    for form in FORMATS:
        if suffix in form.suffixes or start.startswith(form.marks):
            return form.open(file, options)
    from rotorlife.readers.formats.delimited import Delimited

    return Delimited(as_text(file, start), options, hints)


def as_text(file: File, start: bytes) -> File:
    """A text file as it is, or a workbook's table as text. `start` is the file's first bytes."""
    for mark, message in _UNSUPPORTED.items():
        if start.startswith(mark):
            raise InputError(message)
    if start.startswith(b"PK\x03\x04"):
        from rotorlife.readers.formats.workbook import sheet_as_text

        return sheet_as_text(file)
    return file


def _unpacked(file: File) -> File:
    content = bytearray()
    for block in raw_blocks(file):
        content += block
        limits.check_size(len(content), limits.SMALL_FILE_BYTES)
    return File(os.path.splitext(file.path)[0], len(content), bytes(content))
