"""Subset simulation (Au and Beck, 2001), with adaptive conditional sampling (Papaioannou et al., 2015)."""

import numpy as np

from rotorlife.reliability.problem import Function

_CHAIN = 10  # Each level keeps a tenth of its points, and grows a chain of ten from each.
_MOST_LEVELS = 40
_FEWEST_RUNS = 10
_UNDEFINED = -np.finfo(float).max  # Stands for NaN, which counts as a failure.


class SubsetRuns:
    """Independent runs. Their scatter gives the standard error, since the one-run formula understates it."""

    method = "subset"

    def __init__(self, g: Function, dimension: int, rng: np.random.Generator, size: int) -> None:
        self.g, self.dimension, self.rng = g, dimension, rng
        self.size = max(size // _CHAIN, 2) * _CHAIN
        self.estimates: list[float] = []
        self.failing = np.zeros((0, dimension))  # The failures of the last run that had any.
        self.count = self.failures = 0
        self.total = self.undefined = 0.0

    @property
    def pf(self) -> float:
        return float(np.mean(self.estimates)) if self.estimates else 0.0

    @property
    def std_error(self) -> float:
        if len(self.estimates) < 2 or not self.pf:
            return np.nan
        return float(np.std(self.estimates, ddof=1) / np.sqrt(len(self.estimates)))

    def reached(self, target_cov: float) -> bool:
        return len(self.estimates) >= _FEWEST_RUNS and self.std_error <= target_cov * self.pf

    def run(self, target_cov: float, budget: int) -> None:
        """Repeat until the target is met with a margin, the budget is spent, or two runs find nothing."""
        while not self.reached(0.7 * target_cov) and (self.pf or len(self.estimates) < 2):
            if not self.run_once(budget):
                break

    def run_once(self, budget: int) -> bool:
        """Add one estimate; false if the count would pass the budget first."""
        if self.count + self.size > budget:
            return False
        u = self.rng.standard_normal((self.size, self.dimension))
        values, probability, step = self._evaluate(u), 1.0, 0.6
        for _ in range(_MOST_LEVELS):
            level = np.partition(values, self.size // _CHAIN)[self.size // _CHAIN]
            if level < 0:
                break
            inside = values < level
            if not inside.any():  # A plateau at the bottom: step onto it, if that narrows anything.
                inside, level = values <= level, np.nextafter(level, np.inf)
            if inside.all() or not (values[inside] >= 0).any():
                break
            if self.count + self.size > budget:
                return False
            probability *= inside.mean()
            u, values, step = self._spread(u[inside], values[inside], level, step)
        failed = values < 0
        self.estimates.append(probability * failed.mean())
        self.total += self.estimates[-1]
        self.failures += int(failed.sum())
        if failed.any():
            self.failing = u[failed]
            self.undefined += probability * np.mean(values == _UNDEFINED)
        return True

    def _evaluate(self, u: np.ndarray) -> np.ndarray:
        self.count += len(u)
        values = self.g(u)
        return np.where(np.isnan(values), _UNDEFINED, values)

    def _spread(
        self, u: np.ndarray, values: np.ndarray, level: float, step: float
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """Grow Markov chains from these seeds that stay where g < level."""
        seeds = np.resize(self.rng.permutation(len(u)), self.size // _CHAIN)
        u, values = u[seeds], values[seeds]
        points, results = [], []
        for _ in range(_CHAIN):
            proposed = np.sqrt(1 - step**2) * u + step * self.rng.standard_normal(u.shape)
            outcome = self._evaluate(proposed)
            accept = outcome < level
            u, values = np.where(accept[:, None], proposed, u), np.where(accept, outcome, values)
            points.append(u)
            results.append(values)
            step = min(1.0, step * np.exp(0.5 * (accept.mean() - 0.44)))
        return np.vstack(points), np.concatenate(results), step
