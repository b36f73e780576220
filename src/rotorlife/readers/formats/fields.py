"""The fields of a binary header, one after another."""

import struct
from typing import Any

from rotorlife.errors import InputError
from rotorlife.readers.source import File
from rotorlife.readers.text.encoding import decode


class Fields:
    """Reads on from byte `at`, in the byte `order` of `struct`."""

    def __init__(self, file: File, order: str = "<", at: int = 0) -> None:
        self._file, self._order, self.at = file, order, at

    def take(self, layout: str) -> tuple[Any, ...]:
        """The next fields, by a layout of `struct`."""
        size = struct.calcsize(self._order + layout)
        self.at += size
        return struct.unpack(self._order + layout, self._file.bytes(self.at - size, size))

    def block(self, length: str = "H") -> bytes:
        """Bytes that follow their own count, which has the layout `length`."""
        return self.take(f"{self.take(length)[0]}s")[0]

    def text(self) -> str:
        """A text that follows its length."""
        return decode(self.block()).strip(" \0")


def damaged_header(evidence: str) -> InputError:
    """The error for a header that makes no sense."""
    return InputError(f"its header is damaged ({evidence}); export it again")
