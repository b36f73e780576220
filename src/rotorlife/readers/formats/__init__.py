"""One reader for each format. `FORMATS` lists them, and any other file is read as delimited text."""

import codecs
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib import import_module
from importlib.util import find_spec

from rotorlife.errors import InputError, SetupError
from rotorlife.readers import packed, plugin, runs
from rotorlife.readers.source import File, ReadOptions, Source, Truncated

__all__ = ["open_source"]

HDF5 = b"\x89HDF\r\n\x1a\n"  # MATLAB 7.3 has it after a header of 512 bytes
_START = 64  # bytes by which a file is known


@dataclass(frozen=True)
class Format:
    """A format is known by how its files `begin`, or else by their `suffix`. Both are regular expressions."""

    reader: str  # a `Source` in this package, as module.Class
    begins: bytes = b""
    suffix: str = ""  # in lower case, without its dot
    binary: bool = False  # text files have this suffix too, so it counts only for others
    guarded: bool = False  # a damaged file can crash its library, so it is read in another process
    extra: tuple[str, str] | None = None  # the optional extra that it needs, and the module which that brings

    def open(self, file: File, options: ReadOptions) -> Source:
        """The reader, opened on `file`."""
        if self.extra and not find_spec(self.extra[1]):
            raise SetupError(
                f"reading {os.path.basename(file.path)} needs {self.extra[1]}, which is optional; "
                f'install it with: pip install "rotorlife[{self.extra[0]}]"'
            )
        if self.guarded:
            from rotorlife.readers.formats.guarded import Guarded

            return Guarded(self.reader, file, options)
        return self._class(file, options)

    @cached_property
    def _class(self) -> Callable[[File, ReadOptions], Source]:
        module, _, name = self.reader.partition(".")
        return getattr(import_module(f"{__name__}.{module}"), name)


_TEXT = rb"(?:\xef\xbb\xbf)?"
FORMATS = (
    Format("openfast.OpenFastBinary", suffix="outb"),
    Format("hawc2.Hawc2", suffix="sel"),
    Format("bladed.Bladed", suffix=r"[$%](?:\d{2,4}|[a-z]{2})"),
    Format("flex.Flex", suffix="int|res", binary=True),
    Format("parquet.Parquet", b"PAR1", "parquet"),
    Format("parquet.Feather", b"(?:ARROW1|FEA1)\0", "feather", guarded=True),
    Format("tdms.Tdms", b"TDSm", "tdms"),
    Format("udbf.Udbf", b".{5}UniversalDataBinFile", "udbf"),
    Format("catman.CatmanBinary", rb"[\x92-\x9b]\x13...\0"),
    Format("catman.CatmanText", _TEXT + b"HBM_CATMAN_DATAFILE"),
    Format("labview.LabView", _TEXT + b"LabVIEW Measurement[\t,\r\n]"),
    Format("hdf5.open_hdf5", re.escape(HDF5), "h5|hdf5|nc|nc4", binary=True, guarded=True),
    Format("datasets.NetCdf3", rb"CDF[\x01\x02]", guarded=True),
    Format("matlab.Matlab", rb"MATLAB (?:5\.0|7\.3) MAT", "mat", guarded=True),
    Format("imc.Imc", rb"\|CF,|\|imc3", guarded=True, extra=("imc", "imctermite")),
    Format("mdf.Mdf", b"MDF {5}|UnFinMF ", "mf4", guarded=True, extra=("mdf", "asammdf")),
)

# Formats that are not read: how their files begin, their suffix, and what the user is told.
_UNREAD = (
    (
        b"MULTI_STREAM_FILE",
        "dxd|dxz|d7d|d7z",
        "a Dewesoft recording; export it from DewesoftX as MATLAB or text",
    ),
    (
        b'"TOB[123]',
        "",
        "a Campbell TOB binary table; convert it to TOA5 with CardConvert, in LoggerNet or PC400",
    ),
    (rb"CDF\x05", "", "NetCDF of the 64-bit data kind; convert it with `nccopy -k nc4`"),
    (rb"\xd0\xcf\x11\xe0", "", "an old .xls or a protected workbook; save it as .xlsx or CSV"),
    (b"TDSh", "", "the index of a TDMS file; leave .tdms_index files out of `files`"),
    (b"", "tdm|tdx", "a DIAdem TDM file; save it from DIAdem as TDMS"),
    (rb"FORMAT[\0 ]{26}BINARY", "", "an RPC III time history; export it as CSV or MATLAB"),
    (rb"\x93NUMPY", "npz", "a NumPy file; save it as Parquet, or give the arrays to `rotorlife.analyse`"),
    (b"SQLite format 3", "", "an SQLite database; export its table as CSV"),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "tar|tgz", "a 7z, RAR, Zstandard or tar archive; unpack it"),
    (b"version https://git-lfs", "", "a Git LFS pointer; fetch the file itself"),
)
_ANY_BEGINNING = re.compile(
    b"|".join(filter(None, [*(form.begins for form in FORMATS), *(begins for begins, _, _ in _UNREAD)])),
    re.DOTALL,
)


def open_source(file: File, options: ReadOptions, hints: Sequence[str] = ()) -> Source:
    """The reader for `file`. Only its module is imported. `hints` are the columns that will be asked for."""
    if not file.size:
        raise Truncated("it is empty")
    if options.reader and (table := plugin.call(options.reader, file.path)) is not None:
        from rotorlife.readers.formats.memory import FromReader

        return FromReader(table, options)
    form, file = recognised(file)
    if form:
        return form.open(file, options)
    from rotorlife.readers.formats.delimited import Delimited

    return Delimited(file, options, hints)


def recognised(file: File) -> tuple[Format | None, File]:
    """The file's format, or None for delimited text; and the file as that format's reader takes it."""
    form = _known(file.path, bytes(file.bytes(0, min(file.size, _START))))
    if not packed.packing(file) or (form and form.reader == "bladed.Bladed"):  # its samples may begin anyhow
        return form, file
    path, start = (file.path, b"") if (workbook := packed.is_workbook(file)) else packed.peek(file, _START)
    if start.startswith(packed.ZIP):
        workbook = packed.is_workbook(file := packed.unpacked(file, path))
    if workbook:
        from rotorlife.readers.formats.workbook import sheet_as_text

        return None, sheet_as_text(file)
    if packed.packing(File(path, len(start), start)):
        raise InputError("it is an archive inside an archive; unpack it")
    form = _known(path, start)
    if form and form.reader in ("bladed.Bladed", "hawc2.Hawc2") and not runs.companions(path):
        raise InputError(
            "it is one packed file of a Bladed or HAWC2 run; unpack all the run's files together"
        )
    return form, packed.unpacked(file, path) if form else file  # text is unpacked as it is read


def _known(path: str, start: bytes) -> Format | None:
    suffix = os.path.splitext(path)[1][1:].lower()
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) and re.fullmatch(
        rb"(?:[^\0]\0|\0[^\0])+", start[2:]
    ):
        start = start.decode("utf-16", "replace").encode()
    if suffix == "dat" and runs.companions(path):
        suffix = "sel"
    # The samples of a run of several files have no header, so only their name tells.
    if suffix != "sel" and suffix[:1] != "$":
        if what := _unread_suffix(suffix):
            raise InputError(f"it is {what}")
        if _ANY_BEGINNING.match(start):
            for begins, _, what in _UNREAD:
                if begins and re.match(begins, start):
                    raise InputError(f"it is {what}")
            for form in FORMATS:
                if form.begins and re.match(form.begins, start, re.DOTALL):
                    return form
    return next((form for form in _named(suffix) if b"\0" in start or not form.binary), None)


@lru_cache(maxsize=64)
def _named(suffix: str) -> list[Format]:
    return [form for form in FORMATS if form.suffix and re.fullmatch(form.suffix, suffix)]


@lru_cache(maxsize=64)
def _unread_suffix(suffix: str) -> str:
    return next((what for _, suffixes, what in _UNREAD if suffixes and re.fullmatch(suffixes, suffix)), "")
