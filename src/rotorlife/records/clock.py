"""Time that misses a beat, repeats or jumps, made regular where it can be."""

from dataclasses import replace

import numpy as np

from rotorlife.readers.reading import Record
from rotorlife.readers.source import Clock
from rotorlife.records.rejection import Rejected

_GAP = 1.75  # steps; a longer interval lacks a sample, while a shorter one is jitter or rounding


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
    if record.clock.seconds is not None and np.isnan(record.clock.seconds).any():
        record = _without_untimed_rows(record)
    if record.size < 2:
        raise Rejected("short", f"the file has {record.size} row(s) of data with a time")
    clock, seconds = record.clock, record.clock.seconds
    if seconds is None and not clock.step and sample_rate:
        clock = replace(clock, step=1 / sample_rate)
    elif seconds is not None and sample_rate and 2 * np.count_nonzero(np.diff(seconds)) <= record.size:
        clock = replace(clock, seconds=None, start=_start_by_rate(seconds, sample_rate), step=1 / sample_rate)
    elif seconds is not None:
        clock = replace(clock, step=usual_step(seconds))
    if not (1e-9 < clock.step < 1e9 and abs(clock.start) < 1e10) or (
        seconds is not None and abs(seconds).max() > 1e10
    ):
        raise Rejected(
            "time", "it does not advance in seconds; check the column, `time_unit` and `sample_rate`"
        )
    if sample_rate and abs(clock.step * sample_rate - 1) > 0.01:
        raise Rejected(
            "time",
            f"it advances at {1 / clock.step:.5g} Hz, but `sample_rate` is {sample_rate:g}; remove one",
        )
    return replace(record, clock=clock)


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
        coarse = 2 * np.count_nonzero(steps) <= seconds.size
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
    filled = np.logical_or.reduce([~np.isnan(values) for values in record.columns.values()])
    record = part(record, np.flatnonzero(known | (inside & filled)))
    seconds = record.clock.times(record.size)
    if (gaps := np.isnan(seconds)).any():
        seconds[gaps] = np.interp(np.flatnonzero(gaps), np.flatnonzero(~gaps), seconds[~gaps])
    return record


def _start_by_rate(seconds: np.ndarray, sample_rate: float) -> float:
    """The first sample's time, from stamps that are cut to whole seconds or minutes."""
    starts = seconds - np.arange(seconds.size) / sample_rate
    resolution = usual_step(seconds) or 60.0
    drift = 1e-4 * seconds.size / sample_rate
    if np.ptp(starts) > resolution + 1 / sample_rate + drift:
        raise Rejected(
            "time", f"its stamps stray {np.ptp(starts):.4g} s from a `sample_rate` of {sample_rate:g} Hz"
        )
    return float(starts.max())
