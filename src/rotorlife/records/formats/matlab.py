"""MATLAB .mat files: versions 4 to 7 by scipy, and 7.3, which is HDF5, by h5py."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rotorlife.errors import InputError
from rotorlife.records import limits
from rotorlife.records.formats.vectors import clock_of, equal_columns
from rotorlife.records.source import File, ReadOptions, Samples, Source

Place = tuple[tuple[str, ...], int | None]  # a variable and its fields, and a column of it if it is a matrix
_NUMERIC = {"double", "single", "logical"} | {f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)}


class Matlab(Source):
    """A vector has its own name, a struct's field is `name.field`, and a matrix's column is `name:2`."""

    format = "MATLAB"

    def __init__(self, file: File, options: ReadOptions) -> None:
        self._file, self._options = file, options
        self._is_hdf5 = file.bytes(0, min(file.size, 10)) == b"MATLAB 7.3"
        self._loaded: dict[str, Any] = {}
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
        from scipy.io import whosmat

        with self._file.open() as stream:
            variables = whosmat(stream)
        for name, shape, kind in variables:
            if kind == "struct":
                yield from _fields((name,), self._variable(name))
            elif kind in _NUMERIC:
                yield (name,), shape

    def _variable(self, name: str) -> Any:
        from scipy.io import loadmat

        if name not in self._loaded:
            with self._file.open() as stream, warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self._loaded[name] = loadmat(stream, variable_names=[name], simplify_cells=True)[name]
        return self._loaded[name]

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
        value = self._variable(path[0])
        for field in path[1:]:
            value = value[field]
        return _column(value, at, transposed=False)

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`."""
        vectors = {index: self._vector(self._places[index]) for index in dict.fromkeys([*columns, *time])}
        return equal_columns(
            self, vectors, columns, clock_of(self, vectors, time, self._options) if time else None
        )


def _fields(path: tuple[str, ...], value: Any) -> Iterator[tuple[tuple[str, ...], tuple[int, ...]]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _fields((*path, name), item)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        yield path, value.shape


def _column(array: Any, at: int | None, transposed: bool) -> np.ndarray:
    """Samples run along a matrix's longer side. HDF5 holds MATLAB's arrays `transposed`."""
    if at is None:
        return np.asarray(array).ravel()
    rows, width = array.shape
    return array[:, at] if rows > width or (rows == width and not transposed) else array[at, :]
