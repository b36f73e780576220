"""Files of named arrays with attributes: plain HDF5, and NetCDF, whose version 4 is HDF5."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats.channels import Channels, Signal
from rotorlife.readers.formats.vectors import clock_of
from rotorlife.readers.source import Clock, File, ReadOptions
from rotorlife.readers.text.encoding import decode
from rotorlife.readers.text.serial import kind_of, stated_time_unit

_TIME = re.compile(r"(?:.*/)?(?:t|(?i:time|timestamps?|datetime))")  # T is a temperature
_UNITS = ("units", "unit", "Units", "Unit", "yunit", "unit_string")
_STEPS = {"delta": "start", "dt": "t0", "wf_increment": "wf_start_offset"}  # each with the name of its start
_CALENDARS = ("", "standard", "gregorian", "proleptic_gregorian")
# What NetCDF leaves where nothing was written.
_UNWRITTEN = {
    "i2": -32767,
    "u2": 65535,
    "i4": -2147483647,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}


@dataclass(frozen=True)
class Vector:
    """`time` names the vector that has its times, if the file says so."""

    name: str
    size: int
    load: Callable[[], np.ndarray]
    attributes: Mapping[str, Any]
    time: str = ""

    def text(self, *keys: str) -> str:
        """The first of these attributes that it has, as text."""
        for key in keys:
            for value in np.ravel(self.attributes.get(key, []))[:1].tolist():
                return (decode(value) if isinstance(value, bytes) else str(value)).strip(" \0")
        return ""

    def numbers(self, key: str) -> np.ndarray:
        """An attribute's numbers, or none."""
        values = np.ravel(self.attributes.get(key, []))
        return values if values.dtype.kind in "iuf" else np.empty(0)


def columns_of(name: str, array: Any, attributes: Mapping[str, Any], times: list[str]) -> Iterator[Vector]:
    """A vector as it is, or a matrix's columns as `name:2`. `times` names each axis's own vector."""
    shape = tuple(array.shape or ())
    long = [axis for axis, size in enumerate(shape) if size > 1]
    if not 1 <= len(long) <= 2 or not min(shape):
        return
    along = max(long, key=lambda axis: (bool(_TIME.fullmatch(times[axis])), shape[axis]))
    across = [axis for axis in long if axis != along]
    limits.check_shape(width := shape[across[0]] if across else 1)
    for at in range(width):
        place = tuple(slice(None) if axis == along else at * (axis in across) for axis in range(len(shape)))
        label = f"{name}:{at + 1}" if across else name
        yield Vector(label, shape[along], partial(array.__getitem__, place), attributes, times[along])


class Datasets(Channels):
    """Reads packing, missing values, units and dates from attributes, as the CF conventions name them."""

    def __init__(self, found: Iterator[Vector], options: ReadOptions, netcdf: bool) -> None:
        self.options, self._netcdf, vectors = options, netcdf, []
        for vector in found:
            vectors.append(vector)
            limits.check_shape(len(vectors))
        if not vectors:
            raise InputError("it has no vectors of samples; save each signal as an array of one dimension")
        timing = {
            each.name: at
            for at, each in enumerate(vectors)
            if _TIME.fullmatch(each.name)
            or " since " in each.text(*_UNITS)
            or each.text("kind")[:4] == "date"
        }
        self.times = set(timing.values())
        beside = {(name.rpartition("/")[0], vectors[at].size): at for name, at in reversed(timing.items())}
        self._masters = [
            timing.get(
                each.name, timing.get(each.time, beside.get((each.name.rpartition("/")[0], each.size)))
            )
            for each in vectors
        ]
        stepped = not timing and any(map(_stepped, vectors))
        self._vectors, self.implied = vectors, len(vectors) if stepped else None
        self.names = (*(each.name for each in vectors), *["Time"] * stepped)
        self.units = (*(each.text(*_UNITS) for each in vectors), *["s"] * stepped)

    def signals(self, indices: list[int]) -> dict[int, Signal]:
        """See `Channels.signals`."""
        limits.check_shape(0, max(self._vectors[index].size for index in indices), len(indices))
        clocks = {at: self._clock(at) for at in {self._masters[index] for index in indices} if at is not None}
        signals = {}
        for index in indices:
            vector, master = self._vectors[index], self._masters[index]
            signals[index] = Signal.of(
                self._values(vector), _stepped(vector) if master is None else clocks[master]
            )
        return signals

    def _values(self, vector: Vector) -> np.ndarray:
        try:
            stored = np.asarray(vector.load())
        except OSError as error:
            if "plugin" not in str(error) and "not registered" not in str(error):
                raise
            raise InputError(
                f"'{vector.name}' has a compression that HDF5 itself lacks, such as Blosc; use gzip"
            ) from None
        if stored.dtype.kind in "SO":
            return np.array(
                [decode(each) if isinstance(each, bytes) else str(each) for each in stored.tolist()]
            )
        if stored.dtype.kind not in "iuf":
            return stored
        marks = [*vector.numbers("_FillValue"), *vector.numbers("missing_value")]
        if self._netcdf and not vector.numbers("_FillValue").size and stored.dtype.str[1:] in _UNWRITTEN:
            marks.append(_UNWRITTEN[stored.dtype.str[1:]])
        missing = np.isin(stored, np.array(marks, dtype=stored.dtype if stored.dtype.kind == "f" else None))
        if vector.text("_Unsigned").lower() == "true":
            stored = stored.view(stored.dtype.str.replace("i", "u"))
        values = stored.astype(float)
        limited = [*vector.numbers("valid_range"), -np.inf, np.inf]
        missing |= values < [*vector.numbers("valid_min"), limited[0]][0]
        missing |= values > [*vector.numbers("valid_max"), limited[1]][0]
        values[missing] = np.nan
        return values * vector.numbers("scale_factor")[:1].prod() + vector.numbers("add_offset")[:1].sum()

    def _clock(self, index: int) -> Clock:
        vector = self._vectors[index]
        values = self._values(vector)
        if (kind := vector.text("kind")).startswith("datetime64"):  # pandas' index
            return Clock("dated", values * {"[s]": 1, "[ms]": 1e-3, "[us]": 1e-6}.get(kind[10:], 1e-9))
        unit, calendar = vector.text(*_UNITS), vector.text("calendar").lower()
        # The standard calendar is Julian before 1583, and climate models have others still.
        known = calendar in _CALENDARS and re.search(r" since (?:1[6-9]|2\d)\d\d", stated_time_unit("", unit))
        if " since " in unit and not known:
            raise InputError(f"its time is in '{unit[:60]}', which is not read; use seconds since 1970-01-01")
        return clock_of(self, {index: values}, [index], self.options)


def _stepped(vector: Vector) -> Clock | None:
    """The clock of a vector whose attributes state its step."""
    for step, start in _STEPS.items():
        if vector.numbers(step).size == 1 and vector.text("xunit") in ("", "s"):
            first = float(vector.numbers(start)[:1].sum())
            return Clock(kind_of(first), start=first, step=float(vector.numbers(step)[0]))
    return None


class NetCdf3(Datasets):
    """The classic NetCDF format, by scipy."""

    format = "NetCDF"

    def __init__(self, file: File, options: ReadOptions) -> None:
        from scipy.io import netcdf_file

        limits.check_size(file.size, 8 * limits.SAMPLES)
        try:
            with file.open() as stream, netcdf_file(stream, mmap=False) as root:
                variables = dict(root.variables)
        except (ValueError, TypeError, LookupError):
            raise InputError(
                "it is not a NetCDF file, or it is damaged or truncated; save it again"
            ) from None
        found = (
            each
            for name, variable in variables.items()
            if variable.typecode() != "c"
            for each in columns_of(name, variable.data, variable._attributes, list(variable.dimensions))
        )
        super().__init__(found, options, netcdf=True)
