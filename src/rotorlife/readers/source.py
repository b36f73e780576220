"""The small interface that every reader offers."""

import errno
import io
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import BinaryIO, Literal

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.text.encoding import cannot_open

# A missing sample is NaN and may be bridged. One that could not be read is marked so, and may not.
UNREADABLE = np.inf
HELD_BYTES = 32 * 2**20  # a file up to this size is read once and kept in memory
_BLOCK_BYTES = 8 * 2**20

TimeKind = Literal["elapsed", "clock", "dated"]


@dataclass(frozen=True)
class ReadOptions:
    """What a file may not say about itself. The fields are the config keys of the same names."""

    missing: tuple[float | str, ...] = ()
    date_order: str = "auto"
    time_unit: str = "auto"
    decimal: str = "auto"
    encoding: str | None = None
    epoch: float | None = None  # in seconds from 1970
    header_line: int | None = None
    reader: str | None = None


@dataclass(frozen=True)
class Clock:
    """When samples were taken: at `seconds`, or else every `step` seconds from `start`.

    `dated` times count from 1970 (UTC where a zone is given), `clock` times from a midnight, and
    `elapsed` times from anything. `doubt` says why a date that the file has was not used, or is a guess.
    `fault` explains UNREADABLE times. `origin` is the moment that a column of numbers was taken to count
    from, and `stamp` where in its period the file says that a row of statistics is stamped.
    """

    kind: TimeKind
    seconds: np.ndarray | None = None
    start: float = 0.0
    step: float = 0.0
    doubt: str = ""
    fault: str = ""
    origin: float | None = None
    stamp: str = ""

    def times(self, size: int) -> np.ndarray:
        """The time of each of `size` samples."""
        return self.start + self.step * np.arange(size) if self.seconds is None else self.seconds


@dataclass(frozen=True)
class Samples:
    """Columns of equal length by position, and why each that has UNREADABLE samples has them."""

    columns: dict[int, np.ndarray]
    clock: Clock | None = None
    faults: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class File:
    """A file, with its `content` if that is small enough to hold."""

    path: str
    size: int
    content: bytes | None = None

    @classmethod
    def at(cls, path: str | os.PathLike[str]) -> "File":
        """Look at the file at `path`."""
        with open(path, "rb", buffering=0) as stream:
            size = os.fstat(stream.fileno()).st_size
            limits.check_size(size, limits.FILE_BYTES)
            if size > HELD_BYTES:
                return cls(os.fspath(path), size)
            # A pipe or device has no size, and may have no end.
            content = stream.readall() if size else io.BufferedReader(stream).read(HELD_BYTES + 1)
        limits.check_size(len(content) if not size else 0, HELD_BYTES)
        return cls(os.fspath(path), len(content), content)

    def open(self) -> BinaryIO:
        """A stream from the first byte."""
        return open(self.path, "rb") if self.content is None else io.BytesIO(self.content)

    def bytes(self, start: int, count: int) -> memoryview:
        """`count` bytes from `start`, which the file must have."""
        if start + count > self.size:
            raise Truncated(
                f"it has {self.size:,} bytes, and its header calls for at least {start + count:,}"
            )
        if self.content is not None:
            return memoryview(self.content)[start : start + count]
        with self.open() as stream:
            stream.seek(start)
            if len(part := stream.read(count)) < count:
                raise Truncated("it shrank while it was read")
        return memoryview(part)

    def row_major(
        self, start: int, dtype: str, rows: int, width: int, wanted: Sequence[int]
    ) -> list[np.ndarray]:
        """The `wanted` columns, as floats, of a binary table that is stored row after row."""
        row_bytes = width * np.dtype(dtype).itemsize
        self.bytes(start + rows * row_bytes, 0)
        columns = [np.empty(rows) for _ in wanted]
        step = max(_BLOCK_BYTES // max(row_bytes, 1), 1)
        for first in range(0, rows if wanted else 0, step):
            count = min(step, rows - first)
            block = np.frombuffer(self.bytes(start + first * row_bytes, count * row_bytes), dtype)
            for column, index in zip(columns, wanted, strict=True):
                column[first : first + count] = block[index::width]
        return columns


class Source(ABC):
    """An opened file, made as `Reader(file, options)`, which sets `format`, `names` and perhaps `units`.

    A format that implies its time offers a column named Time. A bad file is an `InputError`.
    """

    format: str
    names: tuple[str, ...]
    units: tuple[str, ...] = ()

    @abstractmethod
    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """Distinct `columns` as new float arrays, and the clock in the `time` column or columns, if any."""

    def unit(self, index: int) -> str:
        """The unit that the file states for a column, or ""."""
        return self.units[index].strip().strip("()[]") if index < len(self.units) else ""


class Truncated(InputError):
    """A file that ends too soon."""

    def __init__(self, evidence: str) -> None:
        super().__init__(f"the file is truncated or still being written ({evidence}); wait, or copy it again")
        self.evidence = evidence

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return type(self), (self.evidence,)


def without_infinities(values: np.ndarray) -> np.ndarray:
    """Make infinities, which loggers write when out of range, missing samples. Changes `values`."""
    values[np.isinf(values)] = np.nan
    return values


# These say nothing about the file, so they must stop the work and not reject a record.
_MACHINE = {errno.ENOSPC, errno.ENOMEM, errno.EMFILE, errno.ENFILE, errno.EIO, errno.EDQUOT, errno.ESTALE}
_MACHINE |= {errno.ETIMEDOUT, errno.ENOTCONN, errno.EHOSTDOWN, errno.EAGAIN}


@contextmanager
def explained(path: str | os.PathLike[str]) -> Iterator[None]:
    """Turn whatever a library raises on a broken file into an InputError. Faults of the machine pass."""
    try:
        yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:
        if isinstance(error, OSError):
            if error.errno in _MACHINE:
                raise
            if reason := cannot_open(path, error):
                raise InputError(reason) from None
        detail = " ".join(str(error).split())[:160] or type(error).__name__
        raise InputError(f"the file is damaged ({detail}); copy or export it again") from error
