"""MATLAB .mat files: version 4 by scipy, 5 to 7 by `mat5`, and 7.3, which is HDF5, by h5py."""

import io
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats import HDF5, mat5
from rotorlife.readers.formats.vectors import clock_of, equal_columns
from rotorlife.readers.source import File, ReadOptions, Samples, Source

Place = tuple[tuple[str, ...], int | None]  # a variable and its fields, and a column of it if it is a matrix
_NUMERIC = {"double", "single", "logical"} | {f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)}


class Matlab(Source):
    """A vector has its own name, a struct's field is `name.field`, and a matrix's column is `name:2`."""

    format = "MATLAB"

    def __init__(self, file: File, options: ReadOptions) -> None:
        self._file, self._options = file, options
        self._is_hdf5 = file.size > 520 and file.bytes(512, 8) == HDF5
        self._loaded: dict[tuple[str, ...], np.ndarray] = {}  # one variable at a time
        self._offsets: dict[tuple[str, ...], int] = {}
        self._places: list[Place] = []
        for path, shape in self._hdf5_shapes() if self._is_hdf5 else self._shapes():
            if len(shape) <= 2 and max(shape, default=0) > 1 and min(shape):
                width = min(shape) if len(shape) == 2 else 1
                limits.check_shape(len(self._places) + width, max(shape))
                self._places += [(path, None)] if width == 1 else [(path, at) for at in range(width)]
        if not self._places:
            raise InputError("it has no numeric vectors; save tables and timeseries objects as plain arrays")
        self.names = tuple(".".join(path) + ("" if at is None else f":{at + 1}") for path, at in self._places)

    def _shapes(self) -> Iterator[tuple[tuple[str, ...], tuple[int, ...]]]:
        if not mat5.is_version_5(self._file):
            yield from self._version_4()
            return
        for offset in mat5.variables(self._file):
            for path, array in mat5.arrays(self._file, offset):
                self._offsets[path] = offset
                yield path, array.shape

    def _version_4(self) -> Iterator[tuple[tuple[str, ...], tuple[int, ...]]]:
        from scipy.io.matlab import MatReadError, loadmat

        limits.check_size(self._file.size, limits.SMALL_FILE_BYTES)
        with io.BytesIO(self._file.bytes(0, self._file.size)) as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # A later version starts with text, and must not reach scipy.
            is_version_4 = 0 in stream.read(4)
            stream.seek(0)
            try:
                variables = loadmat(stream) if is_version_4 else {}
            except (ValueError, TypeError, LookupError, OverflowError, MatReadError):
                variables = {}
        if not variables:
            raise InputError("it is not a MATLAB file, or it is damaged or truncated; save it again")
        for name, value in variables.items():
            if isinstance(value, np.ndarray) and value.dtype.kind in "iuf":
                self._loaded[name,] = value
                yield (name,), value.shape

    def _hdf5_shapes(self) -> list[tuple[tuple[str, ...], tuple[int, ...]]]:
        import h5py

        def visit(name: str, item: Any) -> None:
            kind = item.attrs.get("MATLAB_class", b"")
            kind = kind.decode() if isinstance(kind, bytes) else kind
            if isinstance(item, h5py.Dataset) and kind in _NUMERIC and name[0] != "#":
                found.append((tuple(name.split("/")), () if "MATLAB_empty" in item.attrs else item.shape))

        found: list[tuple[tuple[str, ...], tuple[int, ...]]] = []
        with self._file.open() as stream, h5py.File(stream, "r") as root:
            root.visititems(visit)
        return found

    def _vector(self, place: Place) -> np.ndarray:
        path, at = place
        if self._is_hdf5:
            import h5py

            with self._file.open() as stream, h5py.File(stream, "r") as root:
                return _column(root["/".join(path)], at, transposed=True)
        if path not in self._loaded:
            self._loaded = dict(mat5.arrays(self._file, self._offsets[path]))
        return _column(self._loaded[path], at, transposed=False).copy()

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`."""
        vectors = {index: self._vector(self._places[index]) for index in dict.fromkeys([*columns, *time])}
        return equal_columns(
            self, vectors, columns, clock_of(self, vectors, time, self._options) if time else None
        )


def _column(array: Any, at: int | None, transposed: bool) -> np.ndarray:
    """Samples run along a matrix's longer side. HDF5 holds MATLAB's arrays `transposed`."""
    if at is None:
        return np.asarray(array).ravel()
    rows, width = array.shape
    return array[:, at] if rows > width or (rows == width and not transposed) else array[at, :]
