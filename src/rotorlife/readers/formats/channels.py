"""What formats share whose channels each have their own start and rate."""

from abc import abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats.vectors import clock_of
from rotorlife.readers.source import UNREADABLE, Clock, ReadOptions, Samples, Source, without_infinities

_LONGEST_HOLD = 1.5  # of a channel's steps; beyond that it has a gap
_MOST_RUNS = 100  # between the places where a channel's own time goes back


@dataclass(frozen=True)
class Signal:
    """One channel: its values, its clock if the file gives one, and why any value is UNREADABLE."""

    values: np.ndarray
    clock: Clock | None = None
    fault: str = ""

    @classmethod
    def of(cls, stored: np.ndarray, clock: Clock | None = None) -> "Signal":
        """From an array as a library gives it. Numbers become floats, and infinities missing samples."""
        return cls(without_infinities(stored.astype(float)) if stored.dtype.kind in "biuf" else stored, clock)


class Channels(Source):
    """Puts the channels that are read on the clock of the fastest, so that none is thinned.

    A slower channel holds each value until its next, and is missing where it has none.
    """

    options: ReadOptions
    times: Collection[int] = ()  # columns that, named as the time, stand for each channel's own clock
    implied: int | None = None  # a column that does so too, and is not stored

    @abstractmethod
    def signals(self, indices: list[int]) -> dict[int, Signal]:
        """The stored channels at `indices`."""

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`."""
        stored = [index for index in dict.fromkeys([*columns, *time]) if index != self.implied]
        signals = self.signals(stored or [int(self.implied == 0)])
        longest = max(signals.values(), key=_fineness)
        size, clock = longest.values.size, longest.clock
        limits.check_shape(0, size, len(signals))
        by_own_clock = len(time) == 1 and (time[0] == self.implied or time[0] in self.times)
        if self.implied in (*columns, *time) or by_own_clock:
            if clock is None and self.implied not in time:
                clock = signals[time[0]].clock if time else None
                size = signals[time[0]].values.size if time else size
            if clock is None and time:
                raise InputError("its channels state no timing; name a time column, or set `sample_rate`")
            if self.implied is not None:
                signals[self.implied] = Signal(clock.times(size).copy() if clock else np.full(size, np.nan))
        if clock:
            signals = {index: _held(signal, clock, size) for index, signal in signals.items()}
        if time and not by_own_clock:
            clock = clock_of(
                self, {index: signals[index].values.copy() for index in time}, time, self.options
            )
            size = signals[time[0]].values.size
        values, faults = {}, {}
        for index in columns:
            fault = self._misfit(index, signals[index].values, size)
            values[index] = np.full(size, UNREADABLE) if fault else signals[index].values
            if fault := fault or signals[index].fault:
                faults[index] = fault
        return Samples(values, clock if time else None, faults)

    def _misfit(self, index: int, values: np.ndarray, size: int) -> str:
        name = self.names[index]
        if values.dtype.kind != "f":
            return f"column '{name}' does not hold real numbers; name another"
        if values.size != size:
            return f"column '{name}' has {values.size:,} samples and others {size:,}; they must share a time"
        return ""


def _fineness(signal: Signal) -> tuple[float, int, bool, float]:
    """The fastest is the finest. Of those within about a percent, it is the longest, and then the first."""
    size, clock = signal.values.size, signal.clock
    if clock is None or size < 2:
        return -np.inf, size, clock is not None, 0.0
    step = _step(clock.seconds[:1000]) if clock.seconds is not None else clock.step
    speed = round(-100 * np.log(step)) if 0 < step < np.inf else -np.inf
    return speed, size, True, -clock.times(1)[0]


def _step(seconds: np.ndarray) -> float:
    """The mean step without its outliers, which rounded stamps do not upset; 0 if time stands still."""
    steps = np.diff(seconds)
    ticks = steps[steps > 0]
    return (
        float(steps[(steps >= 0) & (steps < 2.5 * np.quantile(ticks, 0.5, method="lower"))].mean())
        if ticks.size
        else 0.0
    )


def _held(signal: Signal, onto: Clock, size: int) -> Signal:
    """The signal at the `size` times of another clock."""
    values, clock = signal.values, signal.clock
    if clock is None or (clock is onto and values.size == size) or values.dtype.kind != "f":
        return signal
    own, wanted = clock.times(values.size), onto.times(size)
    if np.array_equal(own, wanted, equal_nan=True):
        return signal
    step = _step(own)
    runs = np.split(np.arange(own.size), np.flatnonzero(~(np.diff(own) >= 0)) + 1)
    if own.size and (not step or len(runs) > _MOST_RUNS):
        fault = (
            "a column's own time does not run forward, so it cannot be matched with the others; leave it out"
        )
        return Signal(np.full(size, UNREADABLE), onto, signal.fault or fault)
    # Times within half of the finer step are the same moment, which rounding or jitter has parted.
    finer = min(step, _step(wanted) or step)
    held, claims = np.full(size, np.nan), np.zeros(size, dtype=np.int16)
    for rows in filter(len, runs):  # where its clock was set back, a time may have two values, and gets none
        last = rows[0] + np.searchsorted(own[rows], wanted + 0.499 * finer, side="right") - 1
        reach = np.where(last == rows[-1], step - 0.5 * finer, _LONGEST_HOLD * step)
        covered = (last >= rows[0]) & (wanted - own[last] <= reach)
        held[covered] = values[last[covered]]
        claims += covered
    held[claims > 1] = np.nan
    return replace(signal, values=held, clock=onto)


def single_precision(value: float) -> float:
    """The short decimal that a single-precision number stands for: 0.04 for 0.039999999."""
    return float(str(np.float32(value)))


def from_date(clock: Clock, first: float, start: float | None) -> Clock:
    """A clock whose `first` time is about zero, counted from a file's `start` date in seconds from 1970.

    One that begins later stays undated: programs differ in whether the date is its zero or its first sample.
    """
    if start is None or clock.kind != "elapsed" or not abs(first) < 1:
        return clock
    seconds = None if clock.seconds is None else clock.seconds + start
    return replace(clock, kind="dated", seconds=seconds, start=clock.start + start, origin=None)
