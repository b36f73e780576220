"""What a record's wind leads one to expect of it, and whether that changes over the campaign."""

from dataclasses import dataclass

import numpy as np

_MAD = 1.4826  # a normal variable's standard deviation over its median absolute deviation
_BISQUARE = 4.685  # standard deviations at which Tukey's weight reaches zero
_WINSOR = 2.5
_PER_KNOT, _MOST_KNOTS = 15, 14
_EDGES = 48  # a span's ends are first sought among this many
LEAST_SPAN = 5  # records
_SHARED_WIND = 0.3  # a change that the wind explains but for less than this cannot be told from it


def wind_basis(wind_speed: np.ndarray, turbulence: np.ndarray) -> np.ndarray:
    """Columns for a broken line in ln V, plus ln I times a coarser one."""
    speed = np.log(wind_speed)
    gusts = np.log(np.clip(turbulence, 1e-3, None))
    knots = int(np.clip(speed.size // _PER_KNOT, 2, _MOST_KNOTS))
    slopes = _hats(speed, knots // 3) * (gusts - np.median(gusts))[:, None]
    return np.hstack([_hats(speed, knots), slopes])


def _hats(x: np.ndarray, count: int) -> np.ndarray:
    """Knots are half way between equal spacing and equal counts, so that rare strong winds get some."""
    shares = np.linspace(0, 1, max(count, 1))
    knots = np.unique((np.quantile(x, shares) + x.min() + shares * np.ptp(x)) / 2)
    return np.column_stack([np.interp(x, knots, row) for row in np.eye(knots.size)])


def scatter(residuals: np.ndarray) -> float:
    """A standard deviation that outliers do not move."""
    return _MAD * float(np.median(np.abs(residuals)))


def robust_fit(basis: np.ndarray, values: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The coefficients by Tukey's bisquare, from a first guess `start` at the values."""
    residuals, ridge = values - start, 1e-9 * np.eye(basis.shape[1])
    for _ in range(8):
        scale = _BISQUARE * max(scatter(residuals), 1e-12)
        # A little weight is left to outliers' first guesses, for the winds that have nothing else.
        weights = np.clip(1 - (residuals / scale) ** 2, 0, None) ** 2
        gram = basis.T @ (basis * (weights + 1e-3)[:, None])
        coefficients = np.linalg.solve(gram + ridge, basis.T @ (weights * values + 1e-3 * start))
        residuals = values - basis @ coefficients
    return coefficients


@dataclass(frozen=True)
class Change:
    """A level that differs by `size` in records `first` to `last`, or that `drifts` by as much over them."""

    first: int
    last: int
    drifts: bool
    size: float
    standard_errors: float
    shape: np.ndarray  # how much of the size each record has


def largest_change(basis: np.ndarray, values: np.ndarray, fitted: np.ndarray) -> Change | None:
    """The span or the drift that best explains what the wind does not. Records are in order of time.

    Its standard error comes from the scatter of blocks of consecutive records, since weather persists.
    """
    count = values.size
    vectors, sizes, _ = np.linalg.svd(basis, full_matrices=False)
    wind = vectors[:, sizes > 1e-8 * sizes[0]]
    residuals = _without(wind, _tamed(values - fitted))
    sums = np.vstack([np.zeros(wind.shape[1] + 1), np.cumsum(np.column_stack([residuals, wind]), axis=0)])

    def best(firsts: np.ndarray, ends: np.ndarray) -> tuple[int, int, float]:
        first, end = (each.ravel() for each in np.meshgrid(firsts, ends))
        within, length = sums[end] - sums[first], end - first
        free = length - np.sum(within[:, 1:] ** 2, axis=1)
        possible = (length >= LEAST_SPAN) & (length <= count - LEAST_SPAN)
        possible &= free > _SHARED_WIND * length * (1 - length / count)
        gain = np.where(possible, within[:, 0] ** 2 / np.maximum(free, 1e-9), 0.0)
        return int(first[gain.argmax()]), int(end[gain.argmax()]), float(gain.max())

    grid, every = np.unique(np.linspace(0, count, _EDGES + 1).astype(int)), np.arange(count + 1)
    first, end, _ = best(grid, grid)
    first, end, _ = best(every, np.array([end]))
    first, end, explained = best(np.array([first]), every)
    if first < LEAST_SPAN and explained:  # the later part is the one that has changed
        first, end = end, count
    ramp = np.linspace(-0.5, 0.5, count)
    free = _without(wind, ramp)
    drifts = bool(
        free @ free > _SHARED_WIND * ramp @ ramp and (free @ residuals) ** 2 > explained * free @ free
    )
    if not (drifts or explained):
        return None
    shape = ramp if drifts else ((every >= first) & (every < end))[:-1].astype(float)
    inside, left = shape > 0, values - fitted
    guess = (np.median(left[inside]) - np.median(left[~inside])) * (2 if drifts else 1)
    extended = np.column_stack([basis, shape])
    coefficients = robust_fit(
        extended, values, fitted + np.median(left[~inside]) * (not drifts) + guess * shape
    )
    left, free = values - extended @ coefficients, _without(wind, shape)
    error = np.sqrt(_long_run_variance(_tamed(left)) * count / (count - extended.shape[1]) / (free @ free))
    first, end = (0, count) if drifts else (first, end)
    size = float(coefficients[-1])
    return Change(first, end - 1, drifts, size, abs(size) / max(error, 1e-12), shape)


def _tamed(residuals: np.ndarray) -> np.ndarray:
    limit = _WINSOR * scatter(residuals)
    return np.clip(residuals, -limit, limit)


def _without(vectors: np.ndarray, values: np.ndarray) -> np.ndarray:
    return values - vectors @ (vectors.T @ values)


def _long_run_variance(residuals: np.ndarray) -> float:
    """The largest variance per record among sums of 1, 2, 4, ... neighbours, up to an eighth of all."""
    sums = np.concatenate([[0.0], np.cumsum(residuals - residuals.mean())])
    lengths = 2 ** np.arange(max(int(np.log2(residuals.size / 8)), 0) + 1)
    return max(float(np.mean((sums[length:] - sums[:-length]) ** 2) / length) for length in lengths)
