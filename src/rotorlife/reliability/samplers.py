"""Crude Monte Carlo and importance sampling, as running tallies that can be added to."""

import numpy as np

from rotorlife.reliability.problem import Function

_MOST_NUMBERS = 2_000_000  # In one batch of points.
_LARGEST_BATCH = 20_000
_WIDE_SHARE, _WIDE_STD = 0.2, 1.6


class Tally:
    """Crude Monte Carlo. A point where g is NaN counts as a failure, and is also tallied apart."""

    method = "monte_carlo"

    def __init__(self, g: Function, dimension: int, rng: np.random.Generator) -> None:
        self.g, self.dimension, self.rng = g, dimension, rng
        self.count = self.failures = 0
        self.total = self.squares = self.undefined = 0.0
        self.unit = 1.0  # Of the weights, so that their squares do not underflow.

    @property
    def pf(self) -> float:
        return min(self.unit * self.total / max(self.count, 1), 1.0)

    @property
    def std_error(self) -> float:
        if self.count < 2 or not self.failures:
            return np.nan
        # Where every sample fails, the scatter is zero and the error is not.
        scatter = max(self.squares - self.total**2 / self.count, float(self.total == self.count))
        return self.unit * float(np.sqrt(scatter / self.count / (self.count - 1)))

    def reached(self, target_cov: float) -> bool:
        return self.std_error <= target_cov * self.pf

    def needed(self, target_cov: float) -> float:
        """The count at which the target should be met."""
        return self.count * (self.std_error / self.pf / target_cov) ** 2 if self.pf else np.inf

    def draw(self, count: int, stop_at_failures: int | None = None) -> None:
        """Add this many samples, or fewer if the failures reach the number given."""
        end = self.count + count
        while self.count < end and self.failures != stop_at_failures:
            size = min(end - self.count, _LARGEST_BATCH, max(1, _MOST_NUMBERS // self.dimension))
            u = self._points(size)
            values = self.g(u)
            failed = np.flatnonzero(~(values >= 0))
            if stop_at_failures is not None and self.failures + failed.size >= stop_at_failures:
                failed = failed[: stop_at_failures - self.failures]
                size = int(failed[-1]) + 1
            weights = self._weights(u[failed])
            self.count += size
            self.failures += failed.size
            self.total += float(weights.sum())
            self.squares += float(weights @ weights)
            self.undefined += float(weights[np.isnan(values[failed])].sum())

    def run(self, target_cov: float, budget: int, first: int) -> None:
        """Sample until the target is met with a margin, or the count reaches the budget."""
        self.draw(min(first, budget) - self.count)
        spare = min(budget // 4, 8 * first)  # Where the budget is ample, halve the error that was asked for.
        self.draw(int(min(self.needed(target_cov / 2), spare)) - self.count)
        while not self.reached(target_cov) and self.count < budget:
            wanted = min(1.5 * self.needed(target_cov), 4 * self.count, budget)
            self.draw(max(int(wanted) - self.count, 1))

    def _points(self, count: int) -> np.ndarray:
        return self.rng.standard_normal((count, self.dimension))

    def _weights(self, u: np.ndarray) -> np.ndarray:
        return np.ones(len(u))


class Mixture:
    """A sampling density made of normals at the given centres.

    None is narrower than the standard normal, and each has a wider twin, so that the weights have a
    finite variance where the failure region curves around the origin.
    """

    def __init__(self, centres: np.ndarray, shares: np.ndarray) -> None:
        self.dimension = centres.shape[1]
        wide = 1 + (_WIDE_STD - 1) * 2 / np.sqrt(max(self.dimension, 4))
        self.centres = np.vstack([centres, centres])
        self.stds = np.repeat([1.0, wide], len(centres))
        self.shares = np.concatenate([(1 - _WIDE_SHARE) * shares, _WIDE_SHARE * shares]) / shares.sum()

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        which = rng.choice(len(self.shares), size=count, p=self.shares)
        return self.centres[which] + self.stds[which, None] * rng.standard_normal((count, self.dimension))

    def log_weights(self, u: np.ndarray) -> np.ndarray:
        """ln of the standard normal density over this one."""
        squares = np.sum(u**2, axis=1)
        distances = squares[:, None] - 2 * u @ self.centres.T + np.sum(self.centres**2, axis=1)
        terms = np.log(self.shares) - self.dimension * np.log(self.stds) - distances / (2 * self.stds**2)
        largest = terms.max(axis=1)
        return -squares / 2 - largest - np.log(np.exp(terms - largest[:, None]).sum(axis=1))


class ImportanceTally(Tally):
    """Importance sampling from a Mixture."""

    method = "importance"

    def __init__(
        self, g: Function, centres: np.ndarray, shares: np.ndarray, rng: np.random.Generator
    ) -> None:
        super().__init__(g, centres.shape[1], rng)
        self.mixture = Mixture(centres, shares)
        self.unit = float(np.exp(-0.5 * min(np.min(np.sum(centres**2, axis=1)), 1400.0)))

    def _points(self, count: int) -> np.ndarray:
        return self.mixture.draw(count, self.rng)

    def _weights(self, u: np.ndarray) -> np.ndarray:
        return np.exp(self.mixture.log_weights(u) - np.log(self.unit))


def clusters(points: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """k-means centres of failing points, and the share of the points at each."""
    # A centre's error costs exp(dimension / points) in variance: in many dimensions, have few centres.
    centres = points[[rng.integers(len(points))]]
    for _ in range(int(np.clip(120 // points.shape[1], 2, 16)) - 1):
        centres = np.vstack([centres, points[np.argmax(_distances(points, centres).min(axis=1))]])
    for _ in range(8):
        labels = np.argmin(_distances(points, centres), axis=1)
        used, counts = np.unique(labels, return_counts=True)
        centres = np.array([points[labels == label].mean(axis=0) for label in used])
    return centres, counts / len(points)


def _distances(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    return np.sum((points[:, None] - centres) ** 2, axis=2)
