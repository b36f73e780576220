"""MATLAB .mat files: versions 4 to 7 by scipy, and 7.3, which is HDF5, by h5py."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.io.matlab import MatReadError, loadmat

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats import HDF5
from rotorlife.readers.formats.vectors import clock_of, equal_columns
from rotorlife.readers.source import File, ReadOptions, Samples, Source, Truncated

Place = tuple[tuple[str, ...], int | None]  # a variable and its fields, and a column of it if it is a matrix
_DEEPEST = 20  # structs within structs
_NUMERIC = {"double", "single", "logical"} | {f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)}


class Matlab(Source):
    """A vector has its own name, a struct's field is `name.field`, and a matrix's column is `name:2`.

    A field of an array of structs is `name(2).field`. Those come last when columns are counted.
    """

    format = "MATLAB"

    def __init__(self, file: File, options: ReadOptions) -> None:
        self._file, self._options = file, options
        self._is_hdf5 = file.size > 520 and file.bytes(512, 8) == HDF5
        self._arrays = {} if self._is_hdf5 else _loaded(file)
        shapes = [(path, array.shape) for path, array in self._arrays.items()]
        self._places: list[Place] = []
        self._stored_as: dict[tuple[str, ...], Any] = {}  # in HDF5, a reference to each dataset
        shapes = self._hdf5_shapes() if self._is_hdf5 else shapes
        for path, shape in sorted(shapes, key=lambda found: "(" in "".join(found[0])):
            if len(shape) <= 2 and max(shape, default=0) > 1 and min(shape):
                width = min(shape) if len(shape) == 2 else 1
                limits.check_shape(len(self._places) + width, max(shape))
                self._places += [(path, None)] if width == 1 else [(path, at) for at in range(width)]
        if not self._places:
            raise InputError("it has no numeric vectors; save tables and timeseries objects as plain arrays")
        self.names = tuple(".".join(path) + ("" if at is None else f":{at + 1}") for path, at in self._places)

    def _hdf5_shapes(self) -> list[tuple[tuple[str, ...], tuple[int, ...]]]:
        import h5py

        found = []
        with self._file.open() as stream, h5py.File(stream, "r") as root:
            for name in root:
                for path, dataset in _datasets((name,), root[name]) if name[0] != "#" else ():
                    self._stored_as[path] = dataset.ref
                    found.append((path, () if "MATLAB_empty" in dataset.attrs else dataset.shape))
        return found

    def _vector(self, place: Place) -> np.ndarray:
        path, at = place
        if self._is_hdf5:
            import h5py

            with self._file.open() as stream, h5py.File(stream, "r") as root:
                return _column(root[self._stored_as[path]], at, transposed=True)
        return _column(self._arrays[path], at, transposed=False)

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`."""
        vectors = {index: self._vector(self._places[index]) for index in dict.fromkeys([*columns, *time])}
        return equal_columns(
            self, vectors, columns, clock_of(self, vectors, time, self._options) if time else None
        )


def _loaded(file: File) -> dict[tuple[str, ...], np.ndarray]:
    limits.check_size(file.size, 8 * limits.SAMPLES)
    with file.open() as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            variables = loadmat(stream)
        except (ValueError, TypeError, LookupError, OverflowError, MatReadError):
            raise InputError(
                "it is not a MATLAB file, or it is damaged or truncated; save it again"
            ) from None
        except OSError as error:
            if error.errno:
                raise
            raise Truncated("a MATLAB variable has no end") from None
    named = [(name, value) for name, value in variables.items() if not name.startswith("__")]
    return dict(found for name, value in named for found in _arrays((name,), value))


def _arrays(path: tuple[str, ...], value: Any) -> Iterator[tuple[tuple[str, ...], np.ndarray]]:
    """The real numeric arrays in a variable, each with its name and those of its fields."""
    if type(value) is not np.ndarray:  # an object, a function or a sparse matrix
        return
    if value.dtype.kind in "iuf":
        yield path, value
    elif value.dtype.names:
        for number, element in enumerate(value.ravel(order="F"), 1):
            own = path if value.size == 1 else (*path[:-1], f"{path[-1]}({number})")
            for field in value.dtype.names:
                yield from _arrays((*own, field), element[field])


def _datasets(path: tuple[str, ...], item: Any) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The same in version 7.3, where each field of an array of structs is an array of references."""
    kind = item.attrs.get("MATLAB_class", b"")
    if hasattr(item, "keys"):
        for field in item if len(path) < _DEEPEST else ():
            yield from _datasets((*path, field), item[field])
    elif (kind.decode() if isinstance(kind, bytes) else kind) in _NUMERIC:
        yield path, item
    elif not kind and item.dtype.kind == "O" and 1 < len(path) < _DEEPEST:
        limits.check_shape(item.size)
        for number, reference in enumerate(np.ravel(item[()]), 1):
            yield from _datasets((*path[:-2], f"{path[-2]}({number})", path[-1]), item.file[reference])


def _column(array: Any, at: int | None, transposed: bool) -> np.ndarray:
    """Samples run along a matrix's longer side. HDF5 holds MATLAB's arrays `transposed`."""
    if at is None:
        return np.asarray(array).ravel()
    rows, width = array.shape
    return array[:, at] if rows > width or (rows == width and not transposed) else array[at, :]
