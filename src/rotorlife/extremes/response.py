"""The largest load in ten minutes, given the wind: the third variable of the Rosenblatt transform.

A minimum is treated as the maximum of the negated load, so everything here is a maximum.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from rotorlife.distributions.base import Distribution, Values, log_hazard
from rotorlife.distributions.gaussian import Normal
from rotorlife.errors import InputError

SIGNS = {"max": 1.0, "min": -1.0}

_NOTICEABLE_MISFIT = 0.1


class ShortTerm(Protocol):
    """The distribution of the ten-minute maximum at each of an array of conditions."""

    def fractile(self, u3: ArrayLike) -> np.ndarray:
        """The maximum at the standard normal value u3."""

    def exceedance(self, load: ArrayLike) -> np.ndarray:
        """The probability that the maximum exceeds the load."""


class Response(Protocol):
    """A turbine's load, whatever the site."""

    def at(self, wind_speed: np.ndarray, turbulence: np.ndarray) -> ShortTerm:
        """The maximum at V (m/s) and the turbulence intensity I, which broadcast."""


@dataclass(frozen=True)
class HermiteMaximum:
    """The maximum of a process that is a monotone function of a Gaussian one (the paper's table 2).

    `shape` is the distribution of (load - mean) / std, and `crossings` the up-crossings of the mean in ten
    minutes. Those of high levels are a Poisson stream: F(y) = exp(-crossings exp(-y^2 / 2)).
    """

    mean: Values
    std: Values
    crossings: Values
    shape: Distribution

    def fractile(self, u3: ArrayLike) -> np.ndarray:
        squared = 2 * (np.log(self.crossings) - log_hazard(np.negative(u3)))
        return self.mean + self.std * self.shape.from_normal(np.sqrt(np.maximum(squared, 0.0)))

    def exceedance(self, load: ArrayLike) -> np.ndarray:
        level = self.gaussian_level(load)
        return np.where(level > 0, -np.expm1(-self.crossings * np.exp(-0.5 * level**2)), 1.0)

    def gaussian_level(self, load: ArrayLike) -> np.ndarray:
        """The paper's y3."""
        return np.asarray(self.shape.to_normal((load - self.mean) / self.std))


@dataclass(frozen=True)
class ScaledMaximum:
    """A maximum that is `mean` plus `std` times a variable of fixed `shape`."""

    mean: Values
    std: Values
    shape: Distribution

    def fractile(self, u3: ArrayLike) -> np.ndarray:
        return self.mean + self.std * self.shape.from_normal(u3)

    def exceedance(self, load: ArrayLike) -> np.ndarray:
        return self.shape.sf((load - self.mean) / self.std)


@dataclass(frozen=True)
class GivenResponse:
    """A load that is a stated Hermite process (Saranyasoontorn & Manuel 2004, table 2).

    The load is mean + std h(y), where y is a standard Gaussian process and h the cubic that gives the
    skewness and kurtosis. The largest y in ten minutes has F(y) = exp(-crossings exp(-y^2 / 2)).
    A triple (a0, a1, a2) stands for a0 (V / v_ref)^a1 (I / i_ref)^a2.

    Args:
        mean: The triple of the load's ten-minute mean, in the load's unit.
        std: The triple of its standard deviation, in the same unit.
        crossings: The triple of its up-crossings of the mean in ten minutes.
        skewness: Of the load, in every wind.
        kurtosis: Of the load, in every wind; 3 for a Gaussian process.
        v_ref: The reference mean wind speed, in m/s.
        i_ref: The reference turbulence intensity, as a fraction.
        side: `max`, or `min` for the maximum of the negated load. Loads then come with that sign.
    """

    mean: Sequence[float]
    std: Sequence[float]
    crossings: Sequence[float]
    skewness: float
    kurtosis: float
    v_ref: float
    i_ref: float
    side: str = "max"

    def at(self, wind_speed: np.ndarray, turbulence: np.ndarray) -> HermiteMaximum:
        v, i = wind_speed / self.v_ref, np.maximum(turbulence, 1e-6) / self.i_ref
        mean, std, crossings = (a0 * v**a1 * i**a2 for a0, a1, a2 in (self.mean, self.std, self.crossings))
        return HermiteMaximum(SIGNS[self.side] * mean, std, crossings, self._shape[0])

    @property
    def warnings(self) -> tuple[str, ...]:
        """Where the process's own skewness and kurtosis are not those given."""
        return self._shape[1]

    @cached_property
    def _shape(self) -> tuple[Distribution, tuple[str, ...]]:
        """The paper's analytic transform wherever it is monotone, and the exact cubic elsewhere."""
        if (self.skewness, self.kurtosis) == (0, 3):
            return Normal(0.0, 1.0), ()
        # These bring in numba, which a Gaussian process does without.
        from rotorlife.distributions.generalized import Generalized
        from rotorlife.distributions.hermite import analytic_hermite
        from rotorlife.distributions.quadrature import moments_of

        skewness = SIGNS[self.side] * self.skewness
        shape: Distribution
        try:
            shape = analytic_hermite(0.0, 1.0, skewness, self.kurtosis)
        except InputError:
            shape = Generalized.fit("gaussian", 0.0, 1.0, skewness, self.kurtosis)
        own = moments_of(shape)
        if np.hypot(own.skewness - skewness, own.kurtosis - self.kurtosis) < _NOTICEABLE_MISFIT:
            return shape, ()
        return shape, (
            f"The Hermite model has skewness {SIGNS[self.side] * own.skewness + 0:.2f} and kurtosis "
            f"{own.kurtosis:.2f}, not the {self.skewness:g} and {self.kurtosis:g} given: the process is too "
            "far from Gaussian for it.",
        )
