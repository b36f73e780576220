"""Checks of one column of one record: missing data, spikes, error codes, flat lines and clipping."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rotorlife.records.runs import dropouts, error_codes, flat_runs, mask, runs
from rotorlife.records.statistics import Summary, summarise

SPIKE_SECONDS, SPIKE_SAMPLES = 1.0, 3  # a spike is over within the longer of these
LONG_SPIKE_SECONDS = 5.0  # or within this, or FLAT_SAMPLES, if twice as high and as sudden on its way back
LEAP, MOST_LEAPS = 5.0, 20  # a leap is this many times the range of the signal between leaps
NEARBY = 20  # steps on each side that say how lively the signal is around a spike
FLAT_SAMPLES = 10  # fewer equal samples are no flat line, however slow the sampling
PILE_UP = 4  # a smooth, coarsely rounded peak stays at its top under 2.5 times as long as one level down
LARGEST = 1e60  # fourth powers of larger values overflow


@dataclass(frozen=True)
class Screen:
    """Limits, as under the config's `quality`. Unless `enabled`, only missing data is judged."""

    enabled: bool = True
    max_missing: float = 0.02
    max_gap_seconds: float = 2.0
    spike_steps: float = 8.0
    spike_stds: float = 2.0
    flat_seconds: float = 5.0
    clip_samples: int | None = 8
    wind: bool = False  # its dropouts and error codes are gaps


class Screened(NamedTuple):
    """A column with `bridged` samples filled in. It is fit for use unless it has a `problem`."""

    values: np.ndarray
    summary: Summary | None
    bridged: int = 0
    problem: str = ""


def screen(values: np.ndarray, step: float, limits: Screen, name: str) -> Screened:
    """Bridge and judge the column `name`, sampled every `step` seconds, in which NaN is missing."""
    summary, bridged, cause = summarise(values), 0, ""
    if (
        limits.wind
        and limits.enabled
        and (dropped := _dropouts(values, summary)).size
        and longest_run(values[1:] == values[:-1])[1] * step < limits.flat_seconds
    ):
        cause = f"; it drops out, reading {values[dropped[0]]:.6g}"
        values = values.copy()
        values[dropped] = np.nan
    gaps = np.isnan(values) if cause or math.isnan(summary.mean) else None
    if gaps is not None:
        if problem := _too_much_missing(gaps, step, limits, name):
            return Screened(values, None, 0, f"missing data: {problem}{cause}")
        values, bridged = bridge(values), int(np.count_nonzero(gaps))
        summary = summarise(values)
    if not (summary.min > -LARGEST and summary.max < LARGEST):
        return Screened(
            values, None, 0, f"unreadable: '{name}' has values beyond {LARGEST:g}; list them under `missing`"
        )
    if not limits.enabled:
        return Screened(values, summary, bridged)
    problem, resting = _flat_line(values, summary, step, limits, name)
    problem = (
        problem
        or _error_code(values, summary, step, name)
        or _spike(values, summary, step, limits, name)
        or _clipping(values, summary, resting, limits, name)
        or _leap(values, gaps, summary, step, limits, name)
    )
    return Screened(values, summary, bridged, problem)


def bridge(values: np.ndarray) -> np.ndarray:
    """Fill NaN with straight lines, and at the ends with the nearest sample. This adds no cycle."""
    gaps = np.isnan(values)
    filled = values.copy()
    filled[gaps] = np.interp(np.flatnonzero(gaps), np.flatnonzero(~gaps), values[~gaps])
    return filled


def longest_run(flags: np.ndarray) -> tuple[int, int]:
    """Where the longest run of True begins, and its length."""
    starts, ends = runs(flags)
    return (int(starts[(ends - starts).argmax()]), int((ends - starts).max())) if starts.size else (0, 0)


def _dropouts(speed: np.ndarray, summary: Summary) -> np.ndarray:
    """The positions of a wind's dropouts, judged on the samples that are not missing."""
    if not math.isnan(summary.mean):
        return dropouts(speed, summary)
    known = np.flatnonzero(~np.isnan(speed))
    return known[dropouts(speed[known], summarise(speed[known]))] if known.size else known


def _too_much_missing(gaps: np.ndarray, step: float, limits: Screen, name: str) -> str:
    if gaps.all():
        return f"'{name}' has no samples"
    start, length = longest_run(gaps)
    if length * step > limits.max_gap_seconds + 0.01 * step:
        limit = f"max_gap_seconds is {limits.max_gap_seconds:g}"
        return f"'{name}' has a gap of {length * step:.4g} s from {start * step:.1f} s ({limit})"
    if gaps.mean() > limits.max_missing:
        return (
            f"'{name}' lacks {100 * gaps.mean():.3g} % of its samples (max_missing is {limits.max_missing:g})"
        )
    return ""


def _flat_line(
    values: np.ndarray, summary: Summary, step: float, limits: Screen, name: str
) -> tuple[str, np.ndarray | None]:
    """The problem or "", and the samples in which a rounded signal is at rest, if there are any."""
    needed = max(limits.flat_seconds / step - 0.01, FLAT_SAMPLES)
    if summary.still_steps + 1 < needed:
        return "", None
    if summary.min == summary.max:
        return f"flat line: '{name}' is {summary.min:.6g} throughout", None
    starts, ends, resting = flat_runs(values, needed)
    if resting.all():
        return "", mask(values.size, starts, ends) if starts.size else None
    at = int(np.where(resting, 0, ends - starts).argmax())
    return f"flat line: {_stays(values, starts[at], ends[at], step, name)}", None


def _error_code(values: np.ndarray, summary: Summary, step: float, name: str) -> str:
    starts, ends = error_codes(values, summary)
    if not starts.size:
        return ""
    at = int((ends - starts).argmax())
    kind = "error code" if (ends[at] - starts[at]) * step > SPIKE_SECONDS else "spike"
    remedy = "if that is the logger's code for no value, list it under `missing`"
    return f"{kind}: {_stays(values, starts[at], ends[at], step, name)}; {remedy}"


def _stays(values: np.ndarray, start: int, end: int, step: float, name: str) -> str:
    return f"'{name}' stays at {values[start]:.6g} for {(end - start) * step:.4g} s from {start * step:.1f} s"


def _spike(values: np.ndarray, summary: Summary, step: float, limits: Screen, name: str) -> str:
    """A spike jumps out in one sample and soon jumps back. Gusts and shutdowns take many samples."""
    least = max(limits.spike_stds * summary.std, limits.spike_steps * summary.mean_step)
    if summary.max_step <= least:
        return ""
    steps = np.diff(values)
    sizes = np.abs(steps)
    if (changes := sizes[(sizes > 0) & (sizes < least)]).size:  # neither rounding, nor a held sample's end
        least = max(least, limits.spike_steps * changes.mean())
    width = max(round(SPIKE_SECONDS / step), SPIKE_SAMPLES)
    long = max(round(LONG_SPIKE_SECONDS / step), FLAT_SAMPLES)
    for at in np.flatnonzero(sizes > least).tolist():
        plateau = _plateau(steps, at, long) if sizes[at] > 2 * least else []
        for first, last in _excursions(steps, at, width) or plateau:
            nearby = np.concatenate(
                [sizes[max(first - NEARBY, 0) : max(first, 0)], sizes[last + 1 : last + 1 + NEARBY]]
            )
            if nearby.size and sizes[at] > limits.spike_steps * nearby.mean():
                return (
                    f"spike: '{name}' jumps by {sizes[at]:.4g} in one sample at {(first + 1) * step:.2f} s, "
                    f"where its usual step is {nearby.mean():.3g}"
                )
    return ""


def _leap(
    values: np.ndarray, gaps: np.ndarray | None, summary: Summary, step: float, limits: Screen, name: str
) -> str:
    """A jump that dwarfs the signal on both sides, however long it stays away, and even across a gap.

    One to or from near zero may be a stop or a start: if the signal is quiet there, or if it spends seconds
    away from zero at an end of the record.
    """
    if gaps is None and 2 * summary.max_step < summary.max - summary.min:
        return ""
    places = np.arange(values.size) if gaps is None else np.flatnonzero(~gaps)
    known = values[places]
    sizes = np.abs(np.diff(known))
    largest = sizes.max(initial=0.0)
    firsts = np.append(0, np.flatnonzero(sizes > largest / 2) + 1)
    if firsts.size > MOST_LEAPS or largest <= limits.spike_steps * summary.mean_step:
        return ""
    highs, lows = np.maximum.reduceat(known, firsts), np.minimum.reduceat(known, firsts)
    ranges, nearest = highs - lows, np.argmin(np.abs(highs + lows))
    away = np.abs(highs + lows) / 2 > largest / 10
    lasting = np.diff(np.append(places[firsts], values.size)) * step > LONG_SPIKE_SECONDS
    stops = not away[nearest] and (LEAP * ranges[nearest] < ranges.max() or (away & lasting)[[0, -1]].any())
    if stops or not 0 < LEAP * ranges.max() < largest or np.unique(known).size < FLAT_SAMPLES:
        return ""
    return (
        f"spike: '{name}' leaps by {largest:.4g} in one sample at {places[sizes.argmax() + 1] * step:.2f} s, "
        f"and otherwise spans {ranges.max():.3g}"
    )


def _excursions(steps: np.ndarray, at: int, width: int) -> list[tuple[int, int]]:
    """The steps out and back that the jump `at` may be one of. The record's ends count as either."""
    first = max(at - width, 0)
    opposite = first + np.flatnonzero(steps[first : at + width + 1] / steps[at] < -0.5)
    pairs = [
        (min(at, other), max(at, other))
        for other in opposite[np.argsort(abs(opposite - at), kind="stable")[:2]]
    ]
    if at < SPIKE_SAMPLES:
        pairs.append((-1, at))
    if at >= steps.size - SPIKE_SAMPLES:
        pairs.append((at, steps.size))
    return pairs


def _plateau(steps: np.ndarray, at: int, width: int) -> list[tuple[int, int]]:
    """The jump `at`, and a later one that goes about as far back."""
    back = at + np.flatnonzero(np.abs(steps[at : at + width + 1] / steps[at] + 1) < 0.5)
    return [(at, int(back[0]))] if back.size else []


def _clipping(
    values: np.ndarray, summary: Summary, resting: np.ndarray | None, limits: Screen, name: str
) -> str:
    if (
        limits.clip_samples is None
        or summary.at_extremes <= limits.clip_samples
        or summary.min == summary.max
    ):
        return ""
    tolerance = 1e-9 * (summary.max - summary.min)
    for extreme, side in ((summary.max, "maximum"), (summary.min, "minimum")):
        distances = np.abs(values - extreme)
        if resting is not None and resting[distances == 0].any():  # a standstill, not the range's end
            continue
        piled = np.count_nonzero(distances == 0)
        others = distances[distances > tolerance]
        if piled >= limits.clip_samples and piled > PILE_UP * np.count_nonzero(
            others <= others.min() + tolerance
        ):
            return f"clipping: '{name}' has {piled} samples at its {side} of {extreme:.6g}"
    return ""
