"""Flex4 and Flex5 results: an .int or .res file of samples, and a sensor file that names them."""

import re

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats.channels import Channels, Signal, single_precision
from rotorlife.readers.formats.fields import Fields
from rotorlife.readers.runs import companions
from rotorlife.readers.source import Clock, File, ReadOptions, Truncated
from rotorlife.readers.text.encoding import decode

_TITLE_BYTES = 76  # a date, a title, and the lengths that Fortran puts around records
_BY_ROW, _BY_SENSOR = (0, 2), 3  # versions
_PEAK = 32000  # each sensor is scaled so that its largest sample is this
_NEAR, _ABRUPT = 10, 8.0  # a seam between sensors is this many times any of so many steps before it
# Its number, four figures of calibration, its unit and its name.
_SENSOR = re.compile(r"\s*(\d{1,9})(?:\s+\S+){4}\s+(\S+)\s+(\S+)")


class Flex(Channels):
    """Column 1 is Time. Samples are int16, each sensor's with a scale factor.

    Without a sensor file, sensor 7 is named S0007.
    """

    format = "Flex5"
    implied = 0

    def __init__(self, file: File, options: ReadOptions) -> None:
        self._file, self.options = file, options
        fields = Fields(file, at=_TITLE_BYTES)
        (width,) = fields.take("i")
        if not 0 < width <= limits.COLUMNS:
            raise InputError("it is not a Flex5 result, or its header is damaged; export it again")
        sensors = fields.take(f"{width}i")
        _, self._version, start, step = fields.take("iiff")
        if self._version not in (*_BY_ROW, _BY_SENSOR):
            raise InputError(
                f"it is a Flex5 result of version {self._version}, and only 0, 2 and 3 are read; "
                "export it as text"
            )
        self._scales = fields.take(f"{width}f")
        self._start, self._clock = (
            fields.at,
            Clock("elapsed", None, single_precision(start), single_precision(step)),
        )
        self._rows, rest = divmod(file.size - fields.at, 2 * width)
        if rest or not self._rows:
            raise Truncated("it does not end with a whole time step")
        listed = _sensor_list(file.path, sensors)
        labels = [listed.get(number, (f"S{number:04d}", "")) for number in sensors]
        # Some programs store the time as a sensor too, though 16 bits round it coarsely.
        self.names = ("Time", *(f"{name} sensor" if name.lower() == "time" else name for name, _ in labels))
        self.units = ("s", *(unit for _, unit in labels))

    def signals(self, indices: list[int]) -> dict[int, Signal]:
        """See `Channels.signals`."""
        limits.check_shape(0, self._rows, len(indices))
        file, rows, sensors = self._file, self._rows, [index - 1 for index in indices]
        if self._version == _BY_SENSOR:
            stored = np.frombuffer(file.bytes(self._start, file.size - self._start), "<i2").reshape(-1, rows)
            if _out_of_step(stored):
                raise Truncated("its sensors do not begin where its length puts them")
            packed = [stored[at].astype(float) for at in sensors]
        else:
            packed = file.row_major(self._start, "<i2", rows, len(self._scales), sensors)
        return {
            at + 1: Signal.of(values * np.float64(self._scales[at]), self._clock)
            for at, values in zip(sensors, packed, strict=True)
        }


def _out_of_step(stored: np.ndarray) -> bool:
    """Whether a file that has sensor after sensor was cut, which puts part of each in the next one's place.

    It states no length. But then some sensors lack their peak, or the seams lie at a longer spacing.
    """
    highs, lows = stored.max(axis=1).astype(int), stored.min(axis=1).astype(int)
    peaks = np.maximum(highs, -lows)[highs > lows]
    if peaks.max(initial=0) == _PEAK and np.mean(peaks < 0.97 * _PEAK) >= 0.25:
        return True
    (width, rows), samples = stored.shape, stored.ravel()
    if width < 2 or rows <= 2 * _NEAR:
        return False

    def abrupt(places: np.ndarray) -> np.ndarray:
        steps = np.abs(np.diff(samples[places[:, None] + np.arange(-_NEAR, 1)].astype(int)))
        return steps[:, -1] > _ABRUPT * np.maximum(steps[:, :-1].max(axis=1), 1)

    def seams(spacing: int) -> float:
        return float(abrupt(np.arange(spacing, samples.size, spacing)).mean())

    if (own := seams(rows)) > 0.5:
        return False
    later = np.arange(rows + 1, min(4 * rows, samples.size))
    spacings = (
        at // count for at in later[abrupt(later)][:100].tolist() for count in (1, 2, 3) if not at % count
    )
    return any(
        seams(each) >= 0.5 + own for each in spacings if rows < each < samples.size / (1 + (width > 3))
    )


def _sensor_list(path: str, sensors: tuple[int, ...]) -> dict[int, tuple[str, str]]:
    """Each sensor's name and unit by its number."""
    for other in companions(path):
        file = File.at(other)
        limits.check_size(file.size, limits.SMALL_FILE_BYTES)
        matches = map(_SENSOR.match, decode(bytes(file.bytes(0, file.size))).splitlines()[2:])
        listed = {int(match[1]): (match[3], match[2]) for match in matches if match}
        if lacking := [number for number in sensors if number not in listed]:
            raise InputError(
                f"its sensor {lacking[0]} is not in {other}; put the run's own sensor file beside it"
            )
        return listed
    return {}
