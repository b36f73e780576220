"""NI TDMS, by npTDMS."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats.vectors import clock_of, equal_columns
from rotorlife.readers.source import Clock, File, ReadOptions, Samples, Source, Truncated
from rotorlife.readers.text.times import kind_of


class Tdms(Source):
    """Channels are named `group/channel`. Unless one is named Time, that is their waveform timing."""

    format = "TDMS"

    def __init__(self, file: File, options: ReadOptions) -> None:
        self._file, self._options = file, options
        with self._channels() as channels:
            limits.check_shape(len(channels))
            self.names = tuple(f"{channel.group_name}/{channel.name}" for channel in channels)
            self.units = tuple(str(channel.properties.get("unit_string", "")) for channel in channels)
            timed = any("wf_increment" in channel.properties for channel in channels)
            if timed and not any(channel.name.lower() == "time" for channel in channels):
                self.names, self.units = (*self.names, "Time"), (*self.units, "s")

    @contextmanager
    def _channels(self) -> Iterator[list[Any]]:
        level = log_manager.log_level
        log_manager.set_level(logging.CRITICAL)  # it would print what we report as a reason
        try:
            with self._file.open() as stream:
                _check_segments(stream, self._file.size)
                with TdmsFile.open(stream) as tdms:
                    yield [channel for group in tdms.groups() for channel in group.channels()]
        finally:
            log_manager.set_level(level)

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`. A channel that is slower than others holds each value until its next."""
        with self._channels() as channels:
            real = [index for index in dict.fromkeys([*columns, *time]) if index < len(channels)]
            longest = max([channels[index] for index in real] or channels, key=len)
            limits.check_shape(0, len(longest), len(real))
            vectors = {index: _held(channels[index], longest) for index in real}
            implied = _waveform_clock(longest) if len(channels) in (*columns, *time) else None
        if implied and len(channels) in columns:
            vectors[len(channels)] = implied.times(len(longest))
        clock = None
        if time:
            clock = implied if time[0] == len(channels) else clock_of(self, vectors, time, self._options)
        return equal_columns(self, vectors, columns, clock)


def _check_segments(stream: Any, size: int) -> None:
    """Walk the segments' lead-ins: npTDMS reads what there is of an unfinished file, without an error."""
    start = 0
    while start < size:
        stream.seek(start)
        lead_in = stream.read(28)
        if not b"TDSm".startswith(lead_in[:4]):
            raise InputError(f"the file is damaged (no TDMS segment begins at byte {start:,}); copy it again")
        big_endian = len(lead_in) > 4 and lead_in[4] & 64
        start += 28 + int.from_bytes(lead_in[12:20], "big" if big_endian else "little")
    if start > size:
        raise Truncated("its last TDMS segment is unfinished")
    stream.seek(0)


def _held(channel: Any, fastest: Any) -> np.ndarray:
    values = channel[:]
    step, fine = (each.properties.get("wf_increment") for each in (channel, fastest))
    if (
        not (step and fine and 0 < len(values) < len(fastest))
        or abs(len(values) - len(fastest) * fine / step) > 1
    ):
        return values
    return values[np.minimum((np.arange(len(fastest)) * (fine / step) + 1e-6).astype(int), len(values) - 1)]


def _waveform_clock(channel: Any) -> Clock:
    properties = channel.properties
    if "wf_increment" not in properties:
        raise InputError(
            f"channel '{channel.name}' has no waveform timing; name a time channel, or set `sample_rate`"
        )
    start = float(properties.get("wf_start_offset", 0.0))
    stamp = properties.get("wf_start_time")
    if isinstance(stamp, np.datetime64):
        since = float((stamp - np.datetime64("1970-01-01")) / np.timedelta64(1, "s"))
        start += since if kind_of(since) == "dated" else 0.0  # LabVIEW's year 1904 stands for no date
    return Clock(kind_of(start), start=start, step=float(properties["wf_increment"]))
