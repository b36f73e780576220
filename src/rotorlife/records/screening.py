"""Checks of one column of one record: missing data, spikes, flat lines and clipping."""

import math
from dataclasses import dataclass

import numpy as np

from rotorlife.records.statistics import Summary, summarise

SPIKE_SECONDS, SPIKE_SAMPLES = 1.0, 3  # a spike is over within the longer of these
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


@dataclass(frozen=True)
class Screened:
    """A column with `bridged` samples filled in. It is fit for use unless it has a `problem`."""

    values: np.ndarray
    summary: Summary | None
    bridged: int = 0
    problem: str = ""


def screen(values: np.ndarray, step: float, limits: Screen, name: str) -> Screened:
    """Bridge and judge the column `name`, sampled every `step` seconds, in which NaN is missing."""
    summary, bridged = summarise(values), 0
    if math.isnan(summary.mean):
        gaps = np.isnan(values)
        if problem := _too_much_missing(gaps, step, limits, name):
            return Screened(values, None, 0, f"missing data: {problem}")
        values, bridged = bridge(values), int(np.count_nonzero(gaps))
        summary = summarise(values)
    if not (summary.min > -LARGEST and summary.max < LARGEST):
        return Screened(
            values, None, 0, f"unreadable: '{name}' has values beyond {LARGEST:g}; list them under `missing`"
        )
    problem = ""
    if limits.enabled:
        problem = (
            _flat_line(values, summary, step, limits, name)
            or _spike(values, summary, step, limits, name)
            or _clipping(values, summary, limits, name)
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
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    if not edges.size:
        return 0, 0
    lengths = edges[1::2] - edges[::2]
    return int(edges[2 * lengths.argmax()]), int(lengths.max())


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


def _flat_line(values: np.ndarray, summary: Summary, step: float, limits: Screen, name: str) -> str:
    needed = max(limits.flat_seconds / step - 0.01, FLAT_SAMPLES)
    if summary.still_steps + 1 < needed:
        return ""
    if summary.min == summary.max:
        return f"flat line: '{name}' is {summary.min:.6g} throughout"
    start, steps = longest_run(values[1:] == values[:-1])
    if steps + 1 < needed:
        return ""
    when = f"for {(steps + 1) * step:.4g} s from {start * step:.1f} s"
    return f"flat line: '{name}' stays at {values[start]:.6g} {when}"


def _spike(values: np.ndarray, summary: Summary, step: float, limits: Screen, name: str) -> str:
    """A spike jumps out in one sample and soon jumps back. Gusts and shutdowns take many samples."""
    least = max(limits.spike_stds * summary.std, limits.spike_steps * summary.mean_step)
    if summary.max_step <= least:
        return ""
    steps = np.diff(values)
    sizes = np.abs(steps)
    least = max(
        least, 4 * sizes[sizes > 0].min() if np.any((sizes > 0) & (sizes < least)) else 0.0
    )  # not rounding
    width = max(round(SPIKE_SECONDS / step), SPIKE_SAMPLES)
    for at in np.flatnonzero(sizes > least).tolist():
        for first, last in _excursions(steps, at, width):
            nearby = np.concatenate(
                [sizes[max(first - NEARBY, 0) : max(first, 0)], sizes[last + 1 : last + 1 + NEARBY]]
            )
            if nearby.size and sizes[at] > limits.spike_steps * nearby.mean():
                return (
                    f"spike: '{name}' jumps by {sizes[at]:.4g} in one sample at {(first + 1) * step:.2f} s, "
                    f"where its usual step is {nearby.mean():.3g}"
                )
    return ""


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


def _clipping(values: np.ndarray, summary: Summary, limits: Screen, name: str) -> str:
    if (
        limits.clip_samples is None
        or summary.at_extremes <= limits.clip_samples
        or summary.min == summary.max
    ):
        return ""
    tolerance = 1e-9 * (summary.max - summary.min)
    for extreme, side in ((summary.max, "maximum"), (summary.min, "minimum")):
        distances = np.abs(values - extreme)
        piled = np.count_nonzero(distances == 0)
        others = distances[distances > tolerance]
        if piled >= limits.clip_samples and piled > PILE_UP * np.count_nonzero(
            others <= others.min() + tolerance
        ):
            return f"clipping: '{name}' has {piled} samples at its {side} of {extreme:.6g}"
    return ""
