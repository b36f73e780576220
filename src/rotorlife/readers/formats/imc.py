"""imc FAMOS files (.raw, .dat), by IMCtermite."""

import os
import re
import tempfile
from typing import Any

from imctermite import ImcTermite

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats.channels import Channels, Signal
from rotorlife.readers.runs import companions
from rotorlife.readers.source import Clock, File, ReadOptions, Truncated
from rotorlife.readers.text.serial import kind_of

_KEY = re.compile(rb"\s*\|[A-Za-z]{2}, *\d+, *(\d{1,19}),")
_YEAR_1980 = 315_532_800  # in seconds from 1970; imc counts from it


class Imc(Channels):
    """The channels of a file, then those of its companions, and last Time."""

    format = "imc FAMOS"

    def __init__(self, file: File, options: ReadOptions) -> None:
        self.options = options
        path = file.path
        on_disk = os.path.isfile(path) and os.path.getsize(path) == file.size
        if file.content is not None and not on_disk:  # it came from an archive, and the library needs a path
            self._folder = tempfile.TemporaryDirectory()
            with open(path := os.path.join(self._folder.name, "record.raw"), "wb") as copy:
                copy.write(file.content)
        self._channels = _channels(path, "it")
        for other in companions(file.path):
            self._channels += _channels(other, os.path.basename(other))
        if not self._channels:
            raise InputError("it has no channel of samples in time; export the signals from FAMOS")
        limits.check_shape(len(self._channels))
        self.implied = len(self._channels)
        self.names = (*(about.name for _, about in self._channels), "Time")
        self.units = (*(about.y_unit.strip('"') for _, about in self._channels), "s")

    def signals(self, indices: list[int]) -> dict[int, Signal]:
        """See `Channels.signals`."""
        limits.check_shape(0, max(self._channels[index][1].sample_count for index in indices), len(indices))
        return {index: _signal(*self._channels[index]) for index in indices}


def _check_keys(file: File, label: str) -> None:
    """Walk the keys, each of which states its length: the library reads on past the end of a short file."""
    at = 0
    while match := _KEY.match(file.bytes(at, min(file.size - at, 256))):
        at += match.end() + int(match[1]) + 1
        if at > file.size:
            raise Truncated(f"{label} has {file.size:,} bytes, and its keys call for {at:,}")


def _channels(path: str, label: str) -> list[tuple[Any, Any]]:
    _check_keys(File(path, os.path.getsize(path)), label)
    try:
        parser = ImcTermite(path)
        return [(parser, about) for about in parser.get_channels_metadata() if about.kind == "numeric"]
    except RuntimeError as error:
        detail = " ".join(str(error).split())[:120]
        raise InputError(
            f"{label} is damaged, truncated or compressed ({detail}); save it again from FAMOS, uncompressed"
        ) from None


def _signal(parser: Any, about: Any) -> Signal:
    uneven = about.dimension == 2
    data = parser.get_channel_data(about.uuid, include_x=uneven)
    if len(data["y"]) != about.sample_count:
        raise Truncated(f"'{about.name}' has {len(data['y']):,} of {about.sample_count:,} samples")
    scale = {"s": 1.0, "": 1.0, "ms": 1e-3}.get(about.x_unit.strip('"'))
    if scale is None:  # a spectrum or a histogram
        return Signal.of(data["y"])
    trigger = _YEAR_1980 + about.absolute_trigger_time
    kind = kind_of(trigger)
    origin = trigger if kind == "dated" else 0.0
    if uneven:
        return Signal.of(data["y"], Clock(kind, origin + scale * data["x"]))
    return Signal.of(
        data["y"], Clock(kind, None, origin + scale * about.x_offset, scale * about.x_step_width)
    )
