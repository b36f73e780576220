"""A year's load cycles by range and mean, and their extrapolation by a Weibull tail."""

from dataclasses import dataclass

import numpy as np

from rotorlife.distributions.weibull_fit import likeliest_shape

_TAIL_POINTS = np.polynomial.legendre.leggauss(24)
_BODY_CLASSES = 40
_FINE_WIDTH = 0.04  # in ln(range)
_SHAPE_LIMITS = (0.3, 20.0)
_LEAST_CLASSES = 5


@dataclass(frozen=True)
class Spectrum:
    """Cells of load cycles: each one's range (not amplitude), mean, and cycles a year."""

    ranges: np.ndarray
    means: np.ndarray
    cycles: np.ndarray

    def subset(self, keep: np.ndarray) -> "Spectrum":
        return Spectrum(self.ranges[keep], self.means[keep], self.cycles[keep])

    def on_face(self, face: int) -> "Spectrum":
        """The same cycles on this face (+1) of a section in bending, or on the opposite one (-1)."""
        return Spectrum(self.ranges, face * self.means, self.cycles)


@dataclass(frozen=True)
class WeibullTail:
    """Ranges above `threshold`: `cycles` a year, exceeding it by a Weibull of this shape and scale."""

    threshold: float
    cycles: float
    shape: float
    scale: float

    def slices(self, life_years: float) -> tuple[np.ndarray, np.ndarray]:
        """Ranges and their cycles a year, rising to the range that is exceeded once in the life."""
        # Gauss-Legendre in the root of the hazard, which crowds the points toward the frequent ranges.
        last = np.sqrt(np.log(max(self.cycles * life_years, np.e)))
        points, weights = _TAIL_POINTS
        root = last * (points + 1) / 2
        share = np.append(weights * last * root * np.exp(-(root**2)), np.exp(-(last**2)))
        hazard = np.append(root, last) ** 2
        return self.threshold + self.scale * hazard ** (1 / self.shape), self.cycles * share


def fit_tail(edges: np.ndarray, cycles: np.ndarray, quantile: float) -> WeibullTail | None:
    """Fit by maximum likelihood to cycles a year in narrow classes of range, above this quantile of range.

    The threshold is the class edge nearest above the quantile. None if too few classes lie beyond it.
    """
    first = int(np.searchsorted(np.cumsum(cycles), quantile * cycles.sum())) + 1
    (classes,) = np.nonzero(cycles[first:])
    if len(classes) < _LEAST_CLASSES:
        return None
    weights = cycles[first + classes]
    excess = (edges[first + classes] + edges[first + classes + 1]) / 2 - edges[first]
    shape = likeliest_shape(excess, weights, _SHAPE_LIMITS)
    scale = excess[-1] * (weights @ (excess / excess[-1]) ** shape / weights.sum()) ** (1 / shape)
    return WeibullTail(float(edges[first]), float(weights.sum()), shape, float(scale))


def condense(
    edges: np.ndarray,
    means: np.ndarray,
    cycles: np.ndarray,
    exponent: float,
    tail: WeibullTail | None = None,
    life_years: float = 20.0,
    fine: bool = False,
) -> Spectrum:
    """A few hundred cells from a fine matrix of cycles a year, by class of range (`edges`) and by mean.

    Classes of range are merged so as to keep their damage at `exponent`. A `tail` replaces the classes above
    its threshold; each of its slices takes the means of the counted cycles of the same rank. A curve with a
    knee or a cut-off needs `fine` classes, which stay narrow at small ranges too.
    """
    centres = (edges[:-1] + edges[1:]) / 2
    body = centres < tail.threshold if tail else np.full(len(centres), True)
    top = centres[body][-1]
    starts = np.unique(np.linspace(0, body.sum(), _BODY_CLASSES, endpoint=False).astype(int))
    if fine:
        starts = np.unique(np.exp(np.arange(0, np.log(body.sum() + 1), _FINE_WIDTH)).astype(int)) - 1
    counts = np.add.reduceat(cycles[body], starts)
    damage = np.add.reduceat(cycles[body] * (centres[body, None] / top) ** exponent, starts)
    ranges = top * (damage / np.where(counts > 0, counts, 1.0)) ** (1 / exponent)
    if tail:
        tail_ranges, tail_cycles = tail.slices(life_years)
        counts = np.vstack([counts, _share_by_rank(cycles[~body], tail_cycles)])
        ranges = np.vstack([ranges, np.repeat(tail_ranges[:, None], len(means), axis=1)])
    used = (counts > 0) & (ranges > 0)
    return Spectrum(ranges[used], np.broadcast_to(means, used.shape)[used], counts[used])


def _share_by_rank(counted: np.ndarray, slices: np.ndarray) -> np.ndarray:
    """Spread each slice over the means. Ranks run down from the top, to keep small numbers exact."""
    occupied = counted[counted.sum(axis=1) > 0][::-1]
    exceeding = np.vstack([np.zeros(counted.shape[1]), np.cumsum(occupied, axis=0)])
    ranks = np.append(0.0, np.cumsum(slices[::-1]))
    by_mean = np.column_stack([np.interp(ranks, exceeding.sum(axis=1), column) for column in exceeding.T])
    return np.diff(by_mean, axis=0)[::-1]
