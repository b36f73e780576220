"""Cutting a stretch of samples into records of one length."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rotorlife.readers.reading import Record
from rotorlife.records.clock import part, regular, rounded, timed
from rotorlife.records.rejection import Rejected
from rotorlife.units import PERIOD_SECONDS

SLACK = 0.005  # of a segment: a stretch this near to a whole number of segments is that number
LONG = 6  # segments; a longer stretch is cut on the clock even if it neither starts nor ends there


@dataclass(frozen=True)
class Grid:
    """Cuts at every `length` seconds from `anchor`. Segment `last` takes all that follows it.

    `settled` is False when a neighbouring file, if there were one, would change the cuts.
    """

    anchor: float
    length: float
    step: float
    last: int
    whole: bool
    settled: bool

    def number(self, seconds: np.ndarray) -> np.ndarray:
        """The segment of each time. Where time slips back, samples stay in the segment that it reached."""
        numbers = np.maximum.accumulate(seconds)  # worked on in place, as a day's file is large
        numbers -= self.anchor - self.step / 2
        numbers /= self.length
        return np.floor(numbers, out=numbers).clip(0, self.last, out=numbers)


def extent(record: Record) -> tuple[float, float]:
    """When a timed record starts, and when the sample after its last is due."""
    clock = record.clock
    if clock.seconds is None:
        return clock.start, clock.start + record.size * clock.step
    return float(clock.seconds[0]), float(clock.seconds.max()) + clock.step


def duration(seconds: float, step: float, length: float) -> float:
    """The duration of samples that span `seconds`. A closing 6001st sample does not add to ten minutes."""
    return length if -0.5 * step < seconds - length < 1.5 * step else rounded(round(seconds / step) * step)


def grid_for(start: float, end: float, step: float, length: float, longest: float) -> Grid:
    """How a stretch is cut into segments of `length` seconds. Alone, one of up to `longest` is not cut."""
    span, near = end - start, 1.5 * step
    count = round(span / length)
    zero_based = start < length
    if count and abs(span - count * length) <= max(SLACK * length, near):
        return Grid(start, length, step, count - 1, whole=True, settled=True)
    if span <= longest + near:
        lone = zero_based and span > length
        return Grid(start, length, step, 0, whole=lone, settled=lone)
    # Cuts on the clock leave a tail that the next file's head completes, whichever job reads that.
    anchor, settled = start, zero_based or abs(math.remainder(start, length)) <= near
    if not settled and abs(math.remainder(end, length)) <= near:
        anchor, settled = end - length * math.ceil(span / length), True
    elif not settled and span > LONG * length:
        anchor, settled = length * math.floor(start / length), True
    return Grid(
        anchor, length, step, math.floor((end - near - anchor) / length), whole=False, settled=settled
    )


def cut(record: Record, grid: Grid) -> Iterator[tuple[int, Record]]:
    """The parts of a timed record that lie in each segment, with the segment's number."""
    if grid.last == 0:
        yield 0, record
        return
    numbers = grid.number(record.clock.times(record.size))
    edges = [0, *(np.flatnonzero(numbers[1:] != numbers[:-1]) + 1).tolist(), record.size]
    for first, end, number in zip(edges, edges[1:], numbers[edges[:-1]].tolist(), strict=False):
        yield int(number), part(record, slice(first, end))


def check_rate(record: Record, length: float, longest: float) -> None:
    """Refuse to cut a file that is sampled too slowly, as when milliseconds are taken for seconds."""
    step = record.clock.step
    if (step > max(2.0, length / 200) or step > length / 2) and (record.size - 1) * step > longest:
        remedy = "if time is not in seconds, set `time_unit`"
        raise Rejected("time", f"samples are {step:.4g} s apart, too slow for loads; {remedy}")


def span_of(record: Record, max_gap_seconds: float) -> tuple[float, float]:
    """The duration and the step, in seconds, of a record that is taken whole."""
    if record.clock.fault:
        raise Rejected("time", record.clock.fault)
    record = regular(timed(record, None), max_gap_seconds)
    start, end = extent(record)
    return duration(end - start, record.clock.step, PERIOD_SECONDS), record.clock.step
