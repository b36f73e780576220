"""Steps and drifts over a campaign, in what the wind does not explain. Records are in order of time."""

from dataclasses import dataclass

import numpy as np

from rotorlife.campaign.expected import robust_fit, scatter

LEAST_SPAN = 5  # records
_WINSOR = 2.5  # standard deviations at which a residual is cut off
_EDGES = 48  # a span's ends are first sought among this many
_FOR_A_RAMP = 0.9  # of what a span explains; a span has the advantage of choosing its ends
_OWN_SHARE = 0.3  # a change that the wind explains but for less than this cannot be told from it


@dataclass(frozen=True)
class Size:
    """The coefficient of a change, and its standard error."""

    value: float
    error: float

    def exceeds(self, errors: float) -> bool:
        """Whether it is so many standard errors from none."""
        return abs(self.value) > errors * self.error


def likeliest_shape(basis: np.ndarray, residuals: np.ndarray) -> np.ndarray | None:
    """The change that best explains the residuals: 1 within a span and 0 outside, or a ramp from 0 to 1."""
    count, wind = residuals.size, _orthonormal(basis)
    residuals = _without(wind, _tamed(residuals))
    sums = np.vstack([np.zeros(wind.shape[1] + 1), np.cumsum(np.column_stack([residuals, wind]), axis=0)])

    def best(firsts: np.ndarray, ends: np.ndarray) -> tuple[int, int, float]:
        """Of these spans, the one that lowers the sum of squares most, and by how much."""
        first, end = (each.ravel() for each in np.meshgrid(firsts, ends))
        within, length = sums[end] - sums[first], end - first
        free = length - np.sum(within[:, 1:] ** 2, axis=1)
        possible = (length >= LEAST_SPAN) & (length <= count - LEAST_SPAN)
        possible &= free > _OWN_SHARE * length * (1 - length / count)
        gain = np.where(possible, within[:, 0] ** 2 / np.maximum(free, 1e-9), 0.0)
        return int(first[gain.argmax()]), int(end[gain.argmax()]), float(gain.max())

    grid, every = np.unique(np.linspace(0, count, _EDGES + 1).astype(int)), np.arange(count + 1)
    first, end, _ = best(grid, grid)
    first, end, _ = best(every, np.array([end]))
    first, end, explained = best(np.array([first]), every)
    ramp = np.linspace(0, 1, count)
    free = _without(wind, ramp)
    if (
        free @ free > _OWN_SHARE * count * ramp.var()
        and (free @ residuals) ** 2 > _FOR_A_RAMP * explained * free @ free
    ):
        return ramp
    if first < LEAST_SPAN <= count - end:  # the later part is the one that has changed
        first, end = end, count
    return ((every >= first) & (every < end))[:-1].astype(float) if explained else None


def size_of(shape: np.ndarray, basis: np.ndarray, values: np.ndarray, residuals: np.ndarray) -> Size:
    """The coefficient of `shape` beside `basis`, whose fit to `values` left the `residuals`.

    Its standard error comes from the scatter of blocks of consecutive records, since weather persists.
    """
    free = _without(_orthonormal(basis), shape)
    if free @ free <= 1e-9 * (shape @ shape):
        return Size(0.0, np.inf)
    start, upper = values - residuals, shape > shape.max() / 2
    if shape.min() == 0 and not upper.all():  # a short span is outliers to a fit that starts without it
        below = np.median(residuals[~upper])
        rise = (np.median(residuals[upper]) - below) / (shape[upper].mean() - shape[~upper].mean())
        start = start + below + rise * (shape - shape[~upper].mean())
    extended = np.column_stack([basis, shape])
    coefficients = robust_fit(extended, values, start)
    variance = _long_run_variance(_tamed(values - extended @ coefficients))
    # The records that carry the shape may scatter more than the rest, as where the wind's curve has a kink.
    left = _tamed(values - extended @ coefficients, 3 * _WINSOR)
    variance = max(variance, np.sum((free * left) ** 2) / (free @ free))
    variance *= values.size / (values.size - extended.shape[1])
    return Size(float(coefficients[-1]), float(np.sqrt(variance / (free @ free))))


def _orthonormal(basis: np.ndarray) -> np.ndarray:
    squares, vectors = np.linalg.eigh(basis.T @ basis)
    kept = squares > 1e-11 * squares[-1]
    return basis @ (vectors[:, kept] / np.sqrt(squares[kept]))


def _tamed(residuals: np.ndarray, deviations: float = _WINSOR) -> np.ndarray:
    limit = deviations * scatter(residuals)
    return np.clip(residuals, -limit, limit)


def _without(vectors: np.ndarray, values: np.ndarray) -> np.ndarray:
    return values - vectors @ (vectors.T @ values)


def _long_run_variance(residuals: np.ndarray) -> float:
    """The largest variance per record among sums of 1, 2, 4, ... neighbours, up to an eighth of all."""
    sums = np.concatenate([[0.0], np.cumsum(residuals - residuals.mean())])
    lengths = 2 ** np.arange(max(int(np.log2(residuals.size / 8)), 0) + 1)
    return max(float(np.mean((sums[length:] - sums[:-length]) ** 2) / length) for length in lengths)
