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
            packed = [file.row_major(self._start + 2 * rows * at, "<i2", rows, 1, [0])[0] for at in sensors]
        else:
            packed = file.row_major(self._start, "<i2", rows, len(self._scales), sensors)
        return {
            at + 1: Signal.of(values * np.float64(self._scales[at]), self._clock)
            for at, values in zip(sensors, packed, strict=True)
        }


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
