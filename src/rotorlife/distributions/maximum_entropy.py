"""The distribution of greatest entropy among those with four given moments (Lange 1996, eq. 3.14)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike
from scipy import special

from rotorlife.distributions.base import Distribution, Values
from rotorlife.distributions.sample_moments import check_moments
from rotorlife.errors import InputError

_GRID = np.linspace(-60.0, 60.0, 12_001)  # In standard deviations.
_POWERS = _GRID[:, None] ** np.arange(1, 5)
_LOG_STEP = np.log(_GRID[1] - _GRID[0])


@dataclass(frozen=True)
class MaximumEntropy(Distribution):
    """The density exp(-sum of multipliers[n] z^n), with z = (x - mean) / std. Made by ``fit``."""

    mean: float
    std: float
    multipliers: tuple[float, ...]

    @classmethod
    def fit(cls, mean: float, std: float, skewness: float, kurtosis: float) -> "MaximumEntropy":
        """Raises InputError where no such density exists, as for a symmetric one with kurtosis above 3."""
        check_moments("maximum entropy", ("std",), mean=mean, std=std, skewness=skewness, kurtosis=kurtosis)
        wanted = np.array([0.0, 1.0, skewness, kurtosis])
        multipliers = _solve(wanted) if kurtosis > 1 + skewness**2 else None
        if multipliers is not None:
            log_mass = -_POWERS @ multipliers
            log_total = special.logsumexp(log_mass)
            if max(log_mass[0], log_mass[-1]) - log_total < -60:  # The grid's ends carry nothing.
                return cls(mean, std, (log_total + _LOG_STEP, *multipliers.tolist()))
        raise InputError(
            f"No maximum entropy density has skewness {skewness:.3g} and kurtosis {kurtosis:.3g}: its tails "
            "end narrower than a Gaussian's, and it needs a kurtosis above 1 + skewness^2. "
            "Use a generalized model."
        )

    def pdf(self, x: ArrayLike) -> Values:
        z = np.clip((np.asarray(x, dtype=float) - self.mean) / self.std, _GRID[0], _GRID[-1])
        return np.exp(-polynomial.polyval(z, self.multipliers)) * (np.abs(z) < _GRID[-1]) / self.std

    def from_normal(self, u: ArrayLike) -> Values:
        z, normal = self._table
        return self.mean + self.std * np.interp(np.asarray(u, dtype=float), normal, z)

    def to_normal(self, x: ArrayLike) -> Values:
        z = (np.asarray(x, dtype=float) - self.mean) / self.std
        return np.interp(z, *self._table, left=-np.inf, right=np.inf)

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray]:
        """z and its normal variable, each tail summed from its own end, out to |u| of about 37."""
        inside = _GRID[polynomial.polyval(_GRID, self.multipliers) < 700]
        edges = np.linspace(inside[0], inside[-1], 100_001)
        mass = np.exp(-polynomial.polyval((edges[1:] + edges[:-1]) / 2, self.multipliers))
        below, above = np.cumsum(mass)[:-1] / mass.sum(), np.cumsum(mass[::-1])[-2::-1] / mass.sum()
        normal = np.where(below < 0.5, special.ndtri(below), -special.ndtri(above))
        return edges[1:-1][np.isfinite(normal)], normal[np.isfinite(normal)]


def _solve(wanted: np.ndarray) -> np.ndarray | None:
    """Newton's method on the convex dual, ln(integral) + multipliers . moments; None if it fails."""

    def dual(multipliers: np.ndarray) -> float:
        return float(special.logsumexp(-_POWERS @ multipliers) + multipliers @ wanted)

    multipliers = np.array([0.0, 0.4, 0.0, 0.02])
    for _ in range(400):
        mass = special.softmax(-_POWERS @ multipliers)
        moments = mass @ _POWERS
        if np.abs(moments - wanted).max() < 1e-8:
            return multipliers
        deviations = _POWERS - moments
        try:
            step = np.linalg.solve((deviations.T * mass) @ deviations, moments - wanted)
        except np.linalg.LinAlgError:
            return None
        here = dual(multipliers)
        while not dual(multipliers + step) <= here + 1e-14 and np.abs(step).max() > 1e-18:
            step /= 2
        multipliers = multipliers + step
    return None
