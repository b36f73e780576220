"""Time that misses a beat, repeats or jumps, made regular where it can be."""

import math
from dataclasses import replace

import numpy as np

from rotorlife.readers.reading import Record
from rotorlife.readers.source import Clock
from rotorlife.readers.text.serial import FARTHEST
from rotorlife.records.rejection import Rejected

_GAP = 1.75  # steps; a longer interval lacks a sample, while a shorter one is jitter or rounding
_REPEATS = 3  # stamps that repeat this often are rounded
_DRIFT = 1e-4  # of a logger's clock against its sampling
LOST = -FARTHEST  # the time of a row whose stamp is unreadable, or beyond any date


def part(record: Record, rows: slice | np.ndarray) -> Record:
    """Some rows of a record that has a clock."""
    columns = {name: values[rows] for name, values in record.columns.items()}
    clock = record.clock
    if clock.seconds is None and isinstance(rows, slice):
        first, end, _ = rows.indices(record.size)
        return Record(
            columns, end - first, replace(clock, start=clock.start + first * clock.step), record.faults
        )
    seconds = clock.times(record.size)[rows]
    return Record(columns, seconds.size, replace(clock, seconds=seconds), record.faults)


def timed(record: Record, sample_rate: float | None) -> Record:
    """The record with a time for every row, and with its usual step in `clock.step`."""
    seconds = record.clock.seconds
    if seconds is not None and seconds.size and not LOST < seconds.min() <= seconds.max() < FARTHEST:
        clock = replace(record.clock, seconds=np.where(abs(seconds) >= FARTHEST, LOST, seconds))
        record = _without_untimed_rows(replace(record, clock=clock))
    if record.size < 2:
        raise Rejected("short", f"the file has {record.size} row(s) of data with a time")
    clock = record.clock
    if clock.seconds is not None:
        spaced = _by_rate(clock, clock.seconds, sample_rate) if sample_rate else None
        clock = spaced or replace(clock, step=usual_step(clock.seconds))
    elif sample_rate and not clock.step:
        clock = replace(clock, step=1 / sample_rate)
    if not (1e-9 < clock.step < 1e9 and abs(clock.start) < FARTHEST):
        raise Rejected(
            "time", "it does not advance in seconds; check the column, `time_unit` and `sample_rate`"
        )
    if sample_rate and abs(clock.step * sample_rate - 1) > 0.01:
        raise Rejected(
            "time",
            f"it advances at {1 / clock.step:.5g} Hz, but `sample_rate` is {sample_rate:g}; remove one",
        )
    return record if clock is record.clock else replace(record, clock=clock)


def after(record: Record, skip_seconds: float) -> Record:
    """A timed record without its first seconds. They are counted in samples, which no wild stamp upsets."""
    first = math.ceil(skip_seconds / record.clock.step - 0.01)
    if first > record.size - 2:
        lasts = record.size * record.clock.step
        raise Rejected("short", f"it lasts {lasts:.4g} s, and `skip_seconds` is {skip_seconds:g}")
    return part(record, slice(first, None)) if first else record


def usual_step(seconds: np.ndarray) -> float:
    """The sampling interval, leaving out gaps and repeats; 0 if time never advances."""
    steps = np.diff(seconds)
    if steps.size and 0 < steps.max() < _GAP * steps.min():
        return rounded((seconds[-1] - seconds[0]) / steps.size)
    steps = steps[steps > 0]
    if not steps.size:
        return 0.0
    # Rounded stamps, such as 0.01 and 0.02 in turn at 64 Hz, have the right mean but no right median.
    rough = steps[steps < 2.5 * np.quantile(steps, 0.5, method="lower")].mean()
    return rounded(steps[steps < _GAP * rough].mean())


def rounded(seconds: float) -> float:
    """Seconds without the noise that subtracting dates leaves."""
    return float(f"{seconds:.7g}")


def regular(record: Record, max_gap_seconds: float) -> Record:
    """A timed record at even steps, with NaN in the rows that its time skips."""
    seconds = record.clock.seconds
    if seconds is None:
        return record
    steps = np.diff(seconds)
    if steps.size and steps.min() <= 0:
        at = int(np.argmax(steps <= 0))
        where = f"{seconds[at] - seconds[0]:.2f} s into the record"
        if steps[at] < 0:
            raise Rejected("time", f"it jumps back by {-steps[at]:.4g} s at {where}")
        coarse = np.count_nonzero(steps == 0) >= _REPEATS
        raise Rejected(
            "time", f"it repeats at {where}" + "; if stamps are coarse, set `sample_rate`" * int(coarse)
        )
    step = usual_step(seconds) or record.clock.step
    clock = Clock(record.clock.kind, None, float(seconds[0]), step, record.clock.doubt)
    if steps.size and steps.min() < 0.4 * step:
        raise Rejected(
            "time", f"its step varies from {steps.min():.3g} s to {steps.max():.3g} s; resample evenly"
        )
    if not steps.size or steps.max() < _GAP * step:
        return replace(record, clock=clock)
    at = int(steps.argmax())
    if steps[at] - step > max_gap_seconds + 0.5 * step:
        raise Rejected(
            "time", f"it jumps by {steps[at]:.4g} s at {seconds[at] - seconds[0]:.2f} s into the record"
        )
    counts = np.where(steps < _GAP * step, 1, np.rint(steps / step))
    if counts.sum() > 10 * record.size:
        raise Rejected("time", f"it jumps by up to {steps.max():.4g} s, and most samples are absent")
    rows = np.concatenate([[0], np.cumsum(counts.astype(np.int64))])
    columns = {name: np.full(rows[-1] + 1, np.nan) for name in record.columns}
    for name, values in columns.items():
        values[rows] = record.columns[name]
    return Record(columns, int(rows[-1]) + 1, clock, record.faults)


def _without_untimed_rows(record: Record) -> Record:
    """Drop empty rows, and untimed ones at the ends. Others take a time between their neighbours'."""
    seconds = record.clock.times(record.size)
    known = ~np.isnan(seconds)
    inside = np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1]
    damaged = ~inside & np.logical_and.reduce([np.isinf(values) for values in record.columns.values()])
    if np.count_nonzero(damaged) > 1 and record.faults:  # more than a last line that was cut off
        seconds[damaged], known = LOST, known | damaged
        fault = record.clock.fault or next(iter(record.faults.values()))
        record = replace(record, clock=replace(record.clock, fault=fault))
    filled = np.logical_or.reduce([~np.isnan(values) for values in record.columns.values()])
    record = part(record, np.flatnonzero(known | (inside & filled)))
    seconds = record.clock.times(record.size)
    if (gaps := np.isnan(seconds)).any():
        seconds[gaps] = np.interp(np.flatnonzero(gaps), np.flatnonzero(~gaps), seconds[~gaps])
    return record


def _by_rate(clock: Clock, seconds: np.ndarray, sample_rate: float) -> Clock | None:
    """The clock at the given rate, if its stamps are rounded, cut to whole seconds or written in bunches.

    Between jumps, stamps must keep to the rate within their own resolution. Those that do not stay as
    they are, so that a gap is never closed unseen.
    """
    step, steps = 1 / sample_rate, np.diff(seconds)
    repeats = np.count_nonzero(steps == 0)
    coarse = 2 * repeats >= steps.size - 1
    uneven = np.count_nonzero((steps < 0.4 * step) | (steps > _GAP * step)) > 0.01 * steps.size
    if not (uneven or repeats >= _REPEATS):
        return None
    ticks = steps[steps > 0.4 * step]
    resolution = max(np.quantile(ticks, 0.9, method="lower"), step) if ticks.size else 60.0
    jumps = (steps > 1.5 * resolution + step) | (steps < -0.5 * resolution)
    firsts = np.append(0, np.flatnonzero(jumps) + 1)
    sizes, elapsed = np.diff(firsts, append=seconds.size), np.arange(seconds.size) / sample_rate
    offsets = seconds - elapsed
    latest = np.maximum.reduceat(offsets, firsts)
    stray = latest - np.minimum.reduceat(offsets, firsts)
    keeping = (stray <= resolution + step + _DRIFT * step * sizes) & (seconds[firsts] > LOST)
    # Stamps that jump at every turn keep to any rate.
    if 2 * sizes[keeping & ((sizes > 2 * resolution / step) | (firsts.size == 1))].sum() < seconds.size:
        if repeats > 0.01 * steps.size:
            raise Rejected(
                "time", f"its stamps stray {stray.max():.4g} s from a `sample_rate` of {sample_rate:g} Hz"
            )
        return None
    # Coarse stamps are cut, so the truest is the latest. Finer ones are rounded either way.
    middle = offsets[firsts] + np.add.reduceat(offsets - np.repeat(offsets[firsts], sizes), firsts) / sizes
    starts = latest if coarse else middle.round(6)
    if firsts.size == 1:
        return replace(clock, seconds=None, start=float(starts[0]), step=step)
    spaced = np.where(np.repeat(keeping, sizes), np.repeat(starts, sizes) + elapsed, seconds)
    return replace(clock, seconds=spaced, step=step)
