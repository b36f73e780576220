"""Statistics of one column of one record."""

import math
from typing import NamedTuple

import numpy as np

from rotorlife.jit import kernel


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
def _sums(values: np.ndarray) -> tuple:
    """Two passes, summed in order, so that the result is the same on every processor."""
    first = previous = low = high = values[0]
    total = travel = max_step = 0.0
    still = -1
    for value in values:
        step = abs(value - previous)
        total += value - first
        travel += step
        still += step == 0
        max_step = step if step > max_step else max_step
        low = value if value < low else low
        high = value if value > high else high
        previous = value
    mean = first + total / values.size
    second = third = fourth = 0.0
    crossings = at_extremes = 0
    was_below = False
    for value in values:
        deviation = value - mean
        square = deviation * deviation
        second += square
        third += square * deviation
        fourth += square * square
        below = deviation < 0
        crossings += was_below > below
        at_extremes += (value == low) | (value == high)
        was_below = below
    return mean, low, high, second, third, fourth, crossings, travel, max_step, still, at_extremes


def summarise(values: np.ndarray) -> Summary:
    """The summary of one or more float samples. Its mean is not finite unless they all are."""
    mean, low, high, second, third, fourth, crossings, travel, *rest = _sums(values)
    variance = second / values.size
    skewness = kurtosis = math.nan
    if 1e-150 < variance < 1e150:
        skewness, kurtosis = third / second / math.sqrt(variance), fourth / second / variance
    return Summary(
        mean,
        math.sqrt(variance),
        low,
        high,
        skewness,
        kurtosis,
        crossings,
        travel / max(values.size - 1, 1),
        *rest,
    )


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
