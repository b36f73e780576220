"""The numeric arrays and structs of MAT-files of versions 5 to 7 (MathWorks, "MAT-File Format").

scipy reads these too, but one damaged byte can make it crash the process, and a batch with it.
"""

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.source import File

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15  # types of element
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_STRUCT, _NUMERIC, _COMPLEX = 2, range(6, 16), 0x800  # classes of array, and a flag
_DEEPEST = 20


def is_version_5(file: File) -> bool:
    """Whether the header ends with the version and byte order of this format."""
    return file.size >= _HEADER and bytes(file.bytes(_HEADER - 4, 4)) in (b"\0\1IM", b"\1\0MI")


def variables(file: File) -> Iterator[int]:
    """The offset of each variable."""
    offset = _HEADER
    while offset < file.size:
        yield offset
        offset += 8 + struct.unpack(_order(file) + "II", file.bytes(offset, 8))[1]


def arrays(file: File, offset: int) -> Iterator[tuple[tuple[str, ...], np.ndarray]]:
    """The real numeric arrays of the variable at `offset`, each with its name and those of its fields."""
    order = _order(file)
    kind, size = struct.unpack(order + "II", file.bytes(offset, 8))
    content = file.bytes(offset + 8, size)
    if kind == _COMPRESSED:
        try:
            content = memoryview(zlib.decompressobj().decompress(content, 8 * limits.SAMPLES))
        except zlib.error:
            raise _damaged() from None
        kind, content = next(_elements(content, order), (0, content))
    if kind != _MATRIX:
        raise _damaged()
    return _arrays(content, order, ())


def _order(file: File) -> str:
    return "<" if file.bytes(_HEADER - 2, 2) == b"IM" else ">"


def _damaged() -> InputError:
    return InputError("the file is damaged (a MATLAB variable does not match its own header); save it again")


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    start = 0
    while start + 8 <= len(content):
        kind, size = struct.unpack_from(order + "II", content, start)
        if kind >> 16:  # up to four bytes share the tag's eight
            yield kind & 0xFFFF, content[start + 4 : start + 4 + min(kind >> 16, 4)]
            size = 0
        elif start + 8 + size > len(content):
            raise _damaged()
        else:
            yield kind, content[start + 8 : start + 8 + size]
        start += 8 + size + -size % 8


def _numbers(elements: Iterator[tuple[int, memoryview]], order: str, whole: bool = True) -> np.ndarray:
    kind, content = next(elements, (0, memoryview(b"")))
    if kind not in _TYPES or len(content) % int(_TYPES[kind][1]) or (whole and _TYPES[kind][0] == "f"):
        raise _damaged()
    return np.frombuffer(content, order + _TYPES[kind])


def _arrays(
    content: memoryview, order: str, path: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], np.ndarray]]:
    if not content or len(path) > _DEEPEST:
        return
    elements = _elements(content, order)
    flags = int(_numbers(elements, order)[:1].sum())
    if flags & _COMPLEX or (flags & 0xFF != _STRUCT and flags & 0xFF not in _NUMERIC):
        return
    shape = _numbers(elements, order)[:32].tolist()
    name = bytes(next(elements, (0, b""))[1]).decode(errors="replace")
    path = path or (name,)
    if flags & 0xFF in _NUMERIC:
        values = _numbers(elements, order, whole=False)  # MATLAB stores them in the smallest type that serves
        if min(shape, default=-1) < 0 or values.size != math.prod(shape):
            raise _damaged()
        if path[0] and values.size:  # the variable without a name holds the inner state of objects
            yield path, values.reshape(shape, order="F")
    elif math.prod(shape) == 1:
        length = max(int(_numbers(elements, order)[:1].sum()), 1)
        names = bytes(next(elements, (0, b""))[1])
        for at, (_, field) in zip(range(0, len(names), length), elements, strict=False):
            field_name = names[at : at + length].split(b"\0")[0].decode(errors="replace")
            yield from _arrays(field, order, (*path, field_name))
