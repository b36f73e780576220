"""NI TDMS, by npTDMS."""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any

import numpy as np
from nptdms import TdmsFile, scaling
from nptdms.log import log_manager
from nptdms.types import String, TimeStamp

from rotorlife.readers import limits
from rotorlife.readers.formats import tdms_segments
from rotorlife.readers.formats.channels import Channels, Signal
from rotorlife.readers.formats.vectors import clock_of
from rotorlife.readers.source import UNREADABLE, Clock, File, ReadOptions, Samples

_TIME = re.compile(r"(?:date ?)?time(?: ?stamps?)?\*?(?:[ _]*[(\[].*)?|zeit|t", re.IGNORECASE)
_SCALE_TYPE = re.compile(r"NI_Scale\[(\d+)\]_Scale_Type")


class Tdms(Channels):
    """Channels are named `group/channel`. Unless one is named Time, that is their waveform timing."""

    format = "TDMS"

    def __init__(self, file: File, options: ReadOptions) -> None:
        self._file, self.options = file, options
        with file.open() as stream:
            self._segments, self._unfinished = tdms_segments.walk(stream, file.size)
        with self._opened() as (_, channels):
            limits.check_shape(len(channels))
            self.names = tuple(f"{channel.group_name}/{channel.name}" for channel in channels)
            self.units = tuple(str(channel.properties.get("unit_string", "")) for channel in channels)
            timed = any("wf_increment" in channel.properties for channel in channels)
            if timed and not any(channel.name.lower() == "time" for channel in channels):
                self.implied = len(channels)
                self.names, self.units = (*self.names, "Time"), (*self.units, "s")

    @contextmanager
    def _opened(self) -> Iterator[tuple[Any, list[Any]]]:
        level = log_manager.log_level
        log_manager.set_level(logging.CRITICAL)  # it would print what we report as a reason
        try:
            with self._file.open() as stream, TdmsFile.open(stream) as tdms:
                yield tdms, [channel for group in tdms.groups() for channel in group.channels()]
        finally:
            log_manager.set_level(level)

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`. A time channel that is named stands for each group's own."""
        self.times = [index for index in time if len(time) == 1 and index != self.implied]
        return super().read(columns, time)

    def signals(self, indices: list[int]) -> dict[int, Signal]:
        """See `Channels.signals`."""
        with self._opened() as (tdms, channels), self._file.open() as stream:
            limits.check_shape(0, max(len(channels[index]) for index in indices), len(indices))
            history = tdms_segments.history(stream, self._segments) if self._segments > 1 else {}
            clocks: dict[int, Clock] = {}  # of the time channels
            signals = {}
            for index in indices:
                channel = channels[index]
                changes = history.get(channel.path) or [(0, channel.properties)]
                signal = _scaled(channel, changes, [tdms[channel.group_name].properties, tdms.properties])
                clock = tdms_segments.waveform_clock(changes, len(channel))
                if (timer := self._time_channel(channels, index, clock, indices)) is not None:
                    if timer not in clocks:
                        clocks[timer] = clock_of(self, {timer: channels[timer][:]}, [timer], self.options)
                    clock, signal = clocks[timer], _as_long(signal, len(channels[timer]))
                signals[index] = replace(signal, clock=clock)
        return _from_one_origin(signals, next((clocks[index] for index in self.times), None))

    def _time_channel(
        self, channels: list[Any], index: int, waveform: Clock | None, read: list[int]
    ) -> int | None:
        """The channel that has the times of this one: in its own group, or else the one that is named."""
        channel, named = channels[index], next(iter(self.times), None)
        if named is None and (waveform or len({len(channels[each]) for each in read}) == 1):
            return None
        for at in ([] if named is None else [named]) + list(range(len(channels))):
            other = channels[at]
            fits = len(other) == len(channel) or (self._unfinished and not waveform)
            if fits and other.group_name == channel.group_name:
                namesake = named is not None and other.name == channels[named].name
                if namesake or _TIME.fullmatch(other.name) or other.data_type is TimeStamp:
                    return at
        if named is None or len(channels[named]) != len(channel):
            return None
        return (
            None
            if waveform and waveform.kind == "dated" and channels[named].data_type is TimeStamp
            else named
        )


@dataclass(frozen=True)
class _Reciprocal:
    """NI's scale y = 1 / x, which turns a period into a frequency. npTDMS lacks it."""

    input_source: int

    def scale(self, values: np.ndarray) -> np.ndarray:
        return 1 / values.astype(float)


def _scaled(channel: Any, changes: tdms_segments.Changes, above: list[dict[str, Any]]) -> Signal:
    """A channel in its unit. npTDMS gives raw values where it lacks a scale, and uses the last for all."""
    if channel.data_type in (None, String, TimeStamp):
        return Signal.of(channel[:])
    raw, parts = channel.read_data(scaled=False), []
    stages = tdms_segments.stages(changes, len(channel))
    if len({str(properties.get("unit_string")) for _, properties in stages}) > 1:
        return _unreadable(channel, "changes its unit within the file")
    scales = [{key: value for key, value in each.items() if key.startswith("NI_")} for _, each in stages]
    starts = [at for at, scale in enumerate(scales) if not at or scale != scales[at - 1]]
    for at, end in zip(starts, [*(stages[at][0] for at in starts[1:]), None], strict=True):
        rows = slice(stages[at][0], end)
        stored = SimpleNamespace(data=None, scaler_data={})
        if isinstance(raw, dict):
            stored.scaler_data = {number: values[rows] for number, values in raw.items()}
        else:
            stored.data = raw[rows]
        try:
            parts.append(_apply(stored, [scales[at], *above]))
        except Exception as error:  # npTDMS raises the base class
            return _unreadable(channel, f"has a scaling that cannot be applied ({str(error)[:80]})")
    return Signal.of(parts[0] if len(parts) == 1 else np.concatenate(parts))


def _apply(stored: Any, levels: list[dict[str, Any]]) -> np.ndarray:
    """Raw values through the scales of the first of channel, group and file that has any."""
    for properties in levels:
        kinds = {int(match[1]): kind for key, kind in properties.items() if (match := _SCALE_TYPE.match(key))}
        count = properties.get("NI_Number_Of_Scales", max(kinds, default=-1) + 1)
        if properties.get("NI_Scaling_Status") == "scaled" or not count:
            continue
        ours = [number for number, kind in kinds.items() if kind == "Reciprocal" and number < count]
        blanks = {f"NI_Scale[{number}]_Scale_Type": "AdvancedAPI" for number in ours}  # does nothing
        if (scales := scaling.get_scaling({**properties, **blanks}, {}, {})) is None:
            raise ValueError(", ".join(map(str, kinds.values())))
        for number in ours:
            source = properties.get(
                f"NI_Scale[{number}]_Reciprocal_Input_Source", scaling.RAW_DATA_INPUT_SOURCE
            )
            scales.scalings[number] = _Reciprocal(source)
        return scales.scale(stored)
    if stored.data is None:
        raise ValueError("its DAQmx data have none")
    return stored.data


def _unreadable(channel: Any, cause: str) -> Signal:
    fault = f"channel '{channel.name}' {cause}; export it scaled, from LabVIEW or DIAdem"
    return Signal(np.full(len(channel), UNREADABLE), fault=fault)


def _as_long(signal: Signal, size: int) -> Signal:
    """In an unfinished segment, channels stop at different samples."""
    lacking = size - signal.values.size
    if not lacking or signal.values.dtype.kind != "f":
        return signal
    return replace(signal, values=np.append(signal.values[:size], np.full(max(lacking, 0), np.nan)))


def _from_one_origin(signals: dict[int, Signal], named: Clock | None) -> dict[int, Signal]:
    """Where only some channels have a date, all are taken to start together."""
    clocks = [signal.clock for signal in signals.values() if signal.clock and signal.values.size]
    base = named or next((clock for clock in clocks if clock.kind == "dated"), None)
    for index, signal in signals.items():
        if base and (clock := signal.clock) and clock.kind != base.kind and signal.values.size:
            shift = base.times(1)[0] - clock.times(1)[0]
            seconds = None if clock.seconds is None else clock.seconds + shift
            moved = replace(base, seconds=seconds, start=clock.start + shift, step=clock.step)
            signals[index] = replace(signal, clock=moved)
    return signals
