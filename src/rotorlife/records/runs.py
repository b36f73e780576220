"""Runs of samples that are no measurement: a logger's error codes, and an anemometer's dropouts."""

import numpy as np

from rotorlife.records.statistics import Summary, summarise, wind_speed
from rotorlife.units import FASTEST_GUST

CODE_SAMPLES = 3  # fewer equal samples are left to the check for spikes
CODE_STEPS = 4.0  # a code is entered and left by jumps of this many mean steps
CODE_STDS = 1.0  # and of this many standard deviations
CALM = 0.5  # m/s; a stalled cup anemometer reads its calibration's offset, which is less
DROP = 2.0  # m/s; real wind does not fall by this much into a calm within one sample
STALLED = 1 / 8  # of the median wind; a lull spends more time on its way there than below it
RESTING_LEVELS = 2.5  # a signal at rest flickers over this many rounding steps at most
MOVING_LEVELS = 4.5  # a live gauge covers more than this many in a record
_NONE = np.empty(0, dtype=np.intp)  # no positions


def runs(flags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each run of True begins, and where the sample after it is."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def mask(size: int, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """True within the given runs, which do not overlap."""
    marks = np.zeros(size + 1, dtype=np.int8)
    marks[starts] += 1
    marks[ends] -= 1
    return np.cumsum(marks[:-1]) > 0


def error_codes(values: np.ndarray, summary: Summary) -> tuple[np.ndarray, np.ndarray]:
    """The runs in which a signal jumps to one value, holds it, and jumps back.

    Steps are measured between changes of value, so that neither coarse rounding nor a slow channel that
    holds each sample looks like a code. A record's end stands in for either jump.
    """
    least = max(CODE_STDS * summary.std, CODE_STEPS * summary.mean_step)
    if summary.still_steps < CODE_SAMPLES - 1 or summary.max_step <= least:
        return _NONE, _NONE
    edges = np.concatenate([[0], np.flatnonzero(values[1:] != values[:-1]) + 1, [values.size]])
    lengths, jumps = np.diff(edges), np.diff(values[edges[:-1]])
    if jumps.size < 10:
        return _NONE, _NONE
    into, back = np.append(-jumps[0], jumps), -np.append(jumps, -jumps[-1])
    smaller = np.where(np.sign(into) == np.sign(back), np.minimum(np.abs(into), np.abs(back)), 0.0)
    found = (lengths >= CODE_SAMPLES) & (smaller > least)
    if found.any():
        ordinary = np.abs(jumps[~(found[:-1] | found[1:])])
        found &= lengths >= CODE_SAMPLES * np.median(lengths)
        found &= smaller > CODE_STEPS * (ordinary.mean() if ordinary.size else np.inf)
    return edges[:-1][found], edges[1:][found]


def dropouts(speed: np.ndarray, summary: Summary) -> np.ndarray:
    """The positions at which a wind speed is impossible, holds an error code, or has dropped to a calm."""
    codes = error_codes(speed, summary)
    possible = summary.max < FASTEST_GUST and summary.min > -FASTEST_GUST
    stalled = _stalled(speed) if summary.min < 2 * STALLED * summary.mean else _NONE
    if possible and not codes[0].size and (summary.min >= CALM or summary.max_step <= DROP):
        return stalled
    found = np.abs(speed) >= FASTEST_GUST
    if found.mean() > 0.5:  # the wrong column or unit, which its mean will show
        return _NONE
    calm = (speed < CALM) & ~found
    found |= mask(speed.size, *codes)
    found[stalled] = True
    steps, sound = np.abs(np.diff(speed)), ~(calm | found)
    ordinary = steps[sound[1:] & sound[:-1]]
    least = max(DROP, CODE_STEPS * ordinary.mean() if ordinary.size else 0.0)
    (starts, ends), steps = runs(calm), np.pad(steps, 1)
    sudden = np.maximum(steps[starts], steps[ends]) > least
    return np.flatnonzero(found | mask(speed.size, starts[sudden], ends[sudden]))


def _stalled(speed: np.ndarray) -> np.ndarray:
    """The positions of dropouts that a filter, or the anemometer's inertia, has made gradual."""
    usual = np.median(speed)
    low, stalled = speed < usual / 2, speed < STALLED * usual
    if STALLED * usual < CALM or 3 * np.count_nonzero(stalled) < 2 * np.count_nonzero(low):
        return _NONE
    return np.flatnonzero(low)


def speed_without_codes(components: list[np.ndarray]) -> np.ndarray:
    """The wind speed, and NaN where one of two components holds an error code, which the other would hide."""
    speed = wind_speed(components)
    for values in components if len(components) > 1 else ():
        if (known := np.flatnonzero(~np.isnan(values))).size:
            speed[known[mask(known.size, *error_codes(values[known], summarise(values[known])))]] = np.nan
    return speed


def held_for(values: np.ndarray, summary: Summary) -> float:
    """For how many samples a slow signal holds each value on a faster clock; 1 if it does not.

    A coarsely rounded signal repeats its values too, but then moves on by one level.
    """
    if 3 * summary.still_steps < values.size or summary.min == summary.max:
        return 1.0
    steps = np.abs(np.diff(values))
    changes = np.flatnonzero(steps)
    if changes.size < 10 or np.median(steps[changes]) < 1.5 * steps[changes].min():
        return 1.0
    lengths = np.diff(changes)
    return float(lengths[lengths <= np.quantile(lengths, 0.25) + 1].mean())


def flat_runs(values: np.ndarray, samples: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The runs of at least so many equal samples, and which of them are a rounded signal at rest.

    A gauge freezes in mid-movement. After a stop, or on a slow peak, the signal stays within its rounding
    for as long again on both sides.
    """
    steps = np.abs(np.diff(values))
    starts, ends = runs(steps == 0)
    long = ends + 1 - starts >= samples
    starts, ends = starts[long], ends[long] + 1
    resting = np.zeros(starts.size, dtype=bool)
    if starts.size and np.ptp(values) > MOVING_LEVELS * (level := steps[steps > 0].min(initial=np.inf)):
        near = round(samples)
        for at, (start, end) in enumerate(zip(starts.tolist(), ends.tolist(), strict=True)):
            around = values[max(start - near, 0) : end + near]
            resting[at] = np.abs(around - values[start]).max() <= RESTING_LEVELS * level
    return starts, ends, resting
