"""Steps and drifts over a campaign, in what the wind does not explain. Records are in order of time.

The shape of a change has a value for each record: 1 within a span and 0 outside, or a ramp from 0 to 1.
"""

from dataclasses import dataclass, replace

import numpy as np

from rotorlife.campaign.expected import scatter

LEAST_SPAN = 5  # records
_WINSOR = 2.5  # standard deviations at which a residual is cut off
_EDGES = 48  # a span's ends are first sought among this many
_FOR_A_RAMP = 0.9  # of what a span explains; a span has the advantage of choosing its ends
_OWN_SHARE = 0.1  # a change that is explained but for less than this cannot be told from what explains it
_SAMPLED = 2000  # residuals that give their scatter closely enough


@dataclass(frozen=True)
class Size:
    """The coefficient of a change, and its standard error."""

    value: float
    error: float

    def exceeds(self, errors: float) -> bool:
        """Whether it is so many standard errors from none."""
        return abs(self.value) > errors * self.error

    def pooled(self, other: "Size") -> "Size":
        """The mean of two measures of one change, weighted by their precision."""
        own, theirs = self.error**-2, other.error**-2
        if not own + theirs:
            return self
        return Size((own * self.value + theirs * other.value) / (own + theirs), (own + theirs) ** -0.5)


@dataclass(frozen=True)
class Unexplained:
    """What is `left` of a statistic of the records `at` some places, after a fit to orthonormal `causes`."""

    at: np.ndarray
    causes: np.ndarray  # [cause, record]
    left: np.ndarray

    @classmethod
    def of(cls, at: np.ndarray, basis: np.ndarray, residuals: np.ndarray) -> "Unexplained":
        """From the `residuals` of every record's fit to its row of `basis`."""
        basis = basis[at]
        squares, vectors = np.linalg.eigh(basis.T @ basis)
        kept = squares > 1e-11 * squares[-1]
        return cls(at, (vectors[:, kept] / np.sqrt(squares[kept])).T @ basis.T, residuals[at])

    def beside(self, column: np.ndarray) -> "Unexplained":
        """With one more cause, which has a value for every record."""
        free = self.without(column[self.at])
        if free @ free <= 1e-9 * np.sum(column[self.at] ** 2):
            return self
        causes = np.vstack([self.causes, free / np.linalg.norm(free)])
        return replace(self, causes=causes, left=self._fit(free)[1])

    def size(self, column: np.ndarray) -> Size:
        """The coefficient that `column` would have as one more cause.

        Its standard error comes from the scatter of blocks of consecutive records, since weather persists.
        """
        free = self.without(column[self.at])
        if free @ free <= 1e-9 * np.sum(column[self.at] ** 2):
            return Size(0.0, np.inf)
        value, left = self._fit(free)
        # The records that carry the change may scatter more than the rest, as at a kink of the wind's curve.
        own = np.sum((free * _tamed(left, 3 * _WINSOR)) ** 2) / (free @ free)
        variance = max(_long_run_variance(_tamed(left)), own) * left.size / (left.size - len(self.causes) - 1)
        return Size(value, max(float(np.sqrt(variance / (free @ free))), 1e-9))

    def likeliest_shape(self, count: int) -> np.ndarray | None:
        """The change that best explains what is left, as a shape of `count` records."""
        size, left = self.left.size, self.without(_tamed(self.left))
        sums = np.zeros((len(self.causes) + 1, size + 1))
        np.cumsum(left, out=sums[0, 1:])
        np.cumsum(self.causes, axis=1, out=sums[1:, 1:])

        def best(firsts: np.ndarray, ends: np.ndarray) -> tuple[int, int, float]:
            """Of these spans, the one that lowers the sum of squares most, and by how much."""
            first, end = (each.ravel() for each in np.meshgrid(firsts, ends))
            within, length = sums[:, end] - sums[:, first], end - first
            free = length - np.einsum("ij,ij->j", within[1:], within[1:])
            possible = (length >= LEAST_SPAN) & (length <= size - LEAST_SPAN)
            possible &= free > _OWN_SHARE * length * (1 - length / size)
            gain = np.where(possible, within[0] ** 2 / np.maximum(free, 1e-9), 0.0)
            return int(first[gain.argmax()]), int(end[gain.argmax()]), float(gain.max())

        def near(edge: int) -> np.ndarray:
            return np.arange(max(edge - size // 8, 0), min(edge + size // 8, size) + 1)

        grid = np.unique(np.linspace(0, size, _EDGES + 1).astype(int))
        first, end, _ = best(grid, grid)
        first, end, _ = best(near(first), np.array([end]))
        first, end, explained = best(np.array([first]), near(end))
        ramp = np.linspace(0, 1, count)
        free = self.without(ramp[self.at])
        if (
            free @ free > _OWN_SHARE * size * ramp[self.at].var()
            and (free @ left) ** 2 > _FOR_A_RAMP * explained * free @ free
        ):
            return ramp
        if first < LEAST_SPAN <= size - end:  # the later part is the one that has changed
            first, end = end, size
        shape = np.zeros(count)
        shape[self.at[first] : self.at[end] if end < size else count] = 1
        return shape if explained else None

    def without(self, values: np.ndarray) -> np.ndarray:
        """What least squares on the causes leaves of the `values` of these records."""
        return values - (self.causes @ values) @ self.causes

    def _fit(self, free: np.ndarray) -> tuple[float, np.ndarray]:
        """Huber's fit to the causes and to `free`, orthogonal to them: its coefficient, and the rest."""
        value, left = 0.0, self.left
        for turn in range(5):
            tamed = _tamed(left) if turn else left  # a short span is outliers to a fit that starts without it
            more = float(free @ tamed / (free @ free))
            value, left = value + more, left - more * free - (self.causes @ tamed) @ self.causes
        return value, left


def likeness(own: np.ndarray, other: np.ndarray) -> float:
    """How closely two series move together from record to record, from 0 to 1. No step or drift alters it."""
    steps = np.diff([own, other])[:, :: own.size // _SAMPLED + 1]
    first, second = map(_tamed, steps[:, np.isfinite(steps).all(axis=0)])
    return float(abs(first @ second) / (np.linalg.norm(first) * np.linalg.norm(second) or 1.0))


def _tamed(residuals: np.ndarray, deviations: float = _WINSOR) -> np.ndarray:
    limit = deviations * scatter(residuals[:: residuals.size // _SAMPLED + 1])
    return residuals.clip(-limit, limit)


def _long_run_variance(residuals: np.ndarray) -> float:
    """The largest variance per record among sums of 1, 2, 4, ... neighbours, up to an eighth of all."""
    sums = np.concatenate([[0.0], np.cumsum(residuals - residuals.mean())])
    lengths = 2 ** np.arange(max(int(np.log2(residuals.size / 8)), 0) + 1)
    blocks = ((sums[length:] - sums[:-length], length) for length in lengths.tolist())
    return max(float(each @ each) / (each.size * length) for each, length in blocks)
