"""Statistics of one column of one record."""

import math
from typing import NamedTuple

import numpy as np

from rotorlife.jit import kernel

_LANES = 128
_TOTAL, _TRAVEL, _LONGEST, _LOW, _HIGH, _SECOND, _THIRD, _FOURTH = range(0, 8 * _LANES, _LANES)


class Summary(NamedTuple):
    """Moments are those of the samples themselves (divided by n), and kurtosis is 3 for a Gaussian.

    The fields after `crossings`, the up-crossings of the mean, tell screening where to look closer.
    """

    mean: float
    std: float
    min: float
    max: float
    skewness: float
    kurtosis: float
    crossings: int
    mean_step: float
    max_step: float
    still_steps: int
    at_extremes: int


@kernel
def _summary(values: np.ndarray, lanes: np.ndarray) -> tuple:
    """Two passes, in which sample i adds to lane i % _LANES of each of the rows of `lanes`, which are zero.

    The processor then takes several samples at once, and yet the order of every sum is the same on all.
    """
    size, first = values.size, values[0]
    still = crossings = at_extremes = 0
    for lane in range(_LANES):
        lanes[_LOW + lane] = lanes[_HIGH + lane] = first
    for start in range(1, size, _LANES):
        block = values[start - 1 : start + _LANES]
        for lane in range(block.size - 1):
            value = block[lane + 1]
            step = abs(value - block[lane])
            low, high, longest = lanes[_LOW + lane], lanes[_HIGH + lane], lanes[_LONGEST + lane]
            lanes[_TOTAL + lane] += value - first
            lanes[_TRAVEL + lane] += step
            # Without the + 0.0, LLVM stores only where a lane changes, which is slower than storing all.
            lanes[_LONGEST + lane] = (step if step > longest else longest) + 0.0
            lanes[_LOW + lane] = (value if value < low else low) + 0.0
            lanes[_HIGH + lane] = (value if value > high else high) + 0.0
            still += step == 0
    low = high = first
    total, travel, longest = first - first, 0.0, 0.0
    for lane in range(_LANES):
        total, travel = total + lanes[_TOTAL + lane], travel + lanes[_TRAVEL + lane]
        longest = lanes[_LONGEST + lane] if lanes[_LONGEST + lane] > longest else longest
        low = lanes[_LOW + lane] if lanes[_LOW + lane] < low else low
        high = lanes[_HIGH + lane] if lanes[_HIGH + lane] > high else high
    mean = first + total / size
    for start in range(1, size, _LANES):
        block = values[start - 1 : start + _LANES]
        for lane in range(block.size - 1):
            value = block[lane + 1]
            deviation = value - mean
            square = deviation * deviation
            lanes[_SECOND + lane] += square
            lanes[_THIRD + lane] += square * deviation
            lanes[_FOURTH + lane] += square * square
            crossings += (block[lane] < mean) > (value < mean)
            at_extremes += (value == low) | (value == high)
    second = (first - mean) * (first - mean)
    third, fourth = second * (first - mean), second * second
    at_extremes += (first == low) | (first == high)
    for lane in range(_LANES):
        second += lanes[_SECOND + lane]
        third += lanes[_THIRD + lane]
        fourth += lanes[_FOURTH + lane]
    variance = second / size
    std, skewness, kurtosis = math.sqrt(variance), math.nan, math.nan
    if 1e-150 < variance < 1e150:
        skewness, kurtosis = third / second / std, fourth / second / variance
    mean_step = travel / (size - 1 if size > 1 else 1)
    return mean, std, low, high, skewness, kurtosis, crossings, mean_step, longest, still, at_extremes


def summarise(values: np.ndarray) -> Summary:
    """The summary of one or more float samples. Its mean is not finite unless they all are."""
    return Summary._make(_summary(values, np.zeros(8 * _LANES)))


def detrended_std(values: np.ndarray, times: np.ndarray | None = None) -> float:
    """The standard deviation about the least-squares line through samples, by default evenly spaced."""
    times = np.arange(values.size, dtype=float) if times is None else times
    times, deviations = times - times.mean(), values - values.mean()
    spread = np.sum(times * times)
    return float(np.std(deviations - times * (np.sum(times * deviations) / spread if spread else 0.0)))


def mean_direction(degrees: np.ndarray, weights: np.ndarray | None = None) -> float:
    """The bearing, from 0 to 360, of the mean of unit vectors, or NaN if they cancel."""
    angles = np.radians(degrees)
    east, north = np.average(np.sin(angles), weights=weights), np.average(np.cos(angles), weights=weights)
    return (
        round(math.degrees(math.atan2(east, north)), 9) % 360 if math.hypot(east, north) > 1e-9 else math.nan
    )


def statistic(name: str, values: np.ndarray, weights: np.ndarray | None = None) -> float:
    """The `mean`, `std`, `min`, `max` or `direction` of a column; NaN if over half of it is missing."""
    known = np.isfinite(values)
    if not values.size or 2 * np.count_nonzero(known) < values.size:
        return math.nan
    values, weights = values[known], None if weights is None else weights[known]
    if name == "direction":
        return mean_direction(values, weights)
    if name in ("min", "max"):
        return float(values.min() if name == "min" else values.max())
    mean = values[0] + np.average(values - values[0], weights=weights)
    return float(mean if name == "mean" else np.sqrt(np.average((values - mean) ** 2, weights=weights)))


def wind_speed(components: list[np.ndarray]) -> np.ndarray:
    """One column as it is, or the length of (u, v) at each sample."""
    return components[0] if len(components) == 1 else np.sqrt(components[0] ** 2 + components[1] ** 2)
