"""The long-term distribution of the ten-minute maximum by direct integration (the paper's eq. 1)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import optimize, special

from rotorlife.errors import InputError
from rotorlife.extremes.response import ShortTerm
from rotorlife.extremes.search import LoadSurface

# The least and the greatest turbulence intensity that was measured at each wind speed.
Measured = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

FINE, COARSE = (0.04, 0.1), (0.15, 0.4)  # steps in u1 and u2
_MARGIN = 2.5  # beyond beta, where under 1e-4 of the probability of exceedance is left


@dataclass(frozen=True)
class Exceedances:
    """The wind in which a load is exceeded. `wind_range` holds 90 % of the exceedances, in m/s."""

    wind_speed: float
    wind_std: float
    wind_range: tuple[float, float]
    outside_data: float


@dataclass(frozen=True)
class LongTerm:
    """The trapezoidal rule over (u1, u2). Made by ``of``."""

    wind_speed: np.ndarray
    wind_std: np.ndarray
    weight: np.ndarray
    short_term: ShortTerm

    @classmethod
    def of(cls, surface: LoadSurface, beta: float, steps: tuple[float, float] = FINE) -> "LongTerm":
        """The integral, on a grid wide enough for reliability indices up to beta."""
        reach = max(beta, 2.0) + _MARGIN
        u1, u2 = (step * np.arange(-(reach // step), reach // step + 1) for step in steps)
        weight = np.exp(-0.5 * (u1[:, None] ** 2 + u2**2))
        wind_speed, wind_std = surface.environment.conditions(u1[:, None], u2)
        return cls(
            wind_speed,
            wind_std,
            weight / weight.sum(),
            surface.response.at(wind_speed, wind_std / wind_speed),
        )

    def probability(self, load: float) -> float:
        """That the maximum of one ten-minute period exceeds the load."""
        return float((self.weight * self.short_term.exceedance(load)).sum())

    def load(self, beta: float, near: float | None = None) -> float:
        """The load that is exceeded with probability Phi(-beta); `near` is a guess at it."""
        near = self._typical[1] if near is None else near
        step = max(self._typical[1] - self._typical[0], 1e-6 * abs(near))

        @cache
        def shortfall(load: float) -> float:  # nearly linear in the load
            return beta + float(special.ndtri(np.clip(self.probability(load), 1e-300, 1 - 1e-16)))

        direction = np.sign(shortfall(near))
        for doubling in range(200):
            far = near + direction * step * 2**doubling
            if direction * shortfall(far) <= 0:
                return float(optimize.brentq(shortfall, near, far, xtol=1e-4 * step))
            near = far
        raise InputError("The extreme load is not finite. Check the exponents of the response and the site.")

    def exceedances(self, load: float, measured: Measured | None = None) -> Exceedances:
        """The most likely wind for the load to be exceeded in, and how widely the rest is spread."""
        share = self.weight * self.short_term.exceedance(load)
        share /= share.sum()
        ring, spoke = np.unravel_index(share.argmax(), share.shape)
        speeds = self.wind_speed[:, 0]
        low, high = np.interp([0.05, 0.95], np.cumsum(share.sum(axis=1)), speeds)
        outside = np.nan
        if measured is not None:
            least, most = measured(speeds)
            turbulence = self.wind_std / self.wind_speed
            outside = float(share[(turbulence < least[:, None]) | (turbulence > most[:, None])].sum())
        return Exceedances(float(speeds[ring]), float(self.wind_std[ring, spoke]), (low, high), outside)

    @cached_property
    def _typical(self) -> tuple[float, float]:
        """The average over the site of the maximum's median, and of its fractile at u3 = 2."""
        median, high = (float((self.weight * self.short_term.fractile(u3)).sum()) for u3 in (0.0, 2.0))
        return median, high
