"""The wind's part of the Rosenblatt transform, and environmental contours (the paper's table 1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rotorlife.errors import InputError
from rotorlife.site import Climate
from rotorlife.units import PERIODS_PER_YEAR

_LEAST_WIND = 1e-3  # m/s; a calm has no turbulence intensity


def target_beta(return_years: float, independence_minutes: float = 10.0) -> float:
    """The reliability index of one exceedance, on average, in the return period's independent spans.

    beta = -Phi^-1(d / T), where T is the return period and d the span, in the same unit.

    Args:
        return_years: The return period T, in years of 52,560 ten-minute periods.
        independence_minutes: The span d, in minutes, after which the wind is taken as independent.

    Returns:
        The radius of the sphere in standard normal space: 4.95 for 50 years of ten-minute periods.
    """
    return float(-special.ndtri(independence_minutes / 10 / (return_years * PERIODS_PER_YEAR)))


def return_years(probability: ArrayLike, independence_minutes: float = 10.0) -> np.ndarray:
    """The return period of a load with this probability of being exceeded in a span."""
    with np.errstate(divide="ignore", over="ignore"):
        return independence_minutes / 10 / (np.asarray(probability, dtype=float) * PERIODS_PER_YEAR)


@dataclass(frozen=True)
class Environment:
    """The wind while the turbine runs: V truncated at cut-in and cut-out, and renormalised.

    The Rosenblatt transform of Saranyasoontorn & Manuel (2004), table 1, gives the ten-minute mean wind
    speed V and its standard deviation sigma, both in m/s, from standard normal u1 and u2:

        Phi(u1) = (F(V) - F(cut_in)) / (F(cut_out) - F(cut_in)),    Phi(u2) = F(sigma | V)

    Args:
        climate: The site's wind, from `SiteConfig(...).build().climate()`.

    Raises:
        InputError: If the wind is almost never between cut-in and cut-out.
    """

    climate: Climate

    def __post_init__(self) -> None:
        if not self.operating_share > 1e-6:
            raise InputError(
                f"The site's wind is almost never between cut-in ({self.climate.cut_in:g} m/s) and cut-out "
                f"({self.climate.cut_out:g} m/s). Check mean_wind and wind_shape."
            )

    @property
    def operating_share(self) -> float:
        """The share of the time that the wind lies between cut-in and cut-out."""
        return float(self.climate.wind_probability([self.climate.cut_in, self.climate.cut_out])[0])

    def wind_speed(self, u1: ArrayLike) -> np.ndarray:
        """The ten-minute mean wind speed (m/s) at the standard normal value u1."""
        wind, u1 = self.climate.wind, np.asarray(u1, dtype=float)
        low, high = (np.array([self.climate.cut_in, self.climate.cut_out]) / wind.scale) ** wind.shape
        inside = -np.expm1(low - high)
        # Each half is computed from its own tail, which keeps the far ends from rounding together.
        upper = np.logaddexp(low - high, np.log(inside) + special.log_ndtr(-u1))
        lower = np.log1p(-inside * special.ndtr(np.minimum(u1, 0.0)))
        hazard = low - np.where(u1 > 0, upper, lower)
        return np.maximum(wind.scale * hazard ** (1 / wind.shape), _LEAST_WIND)

    def conditions(self, u1: ArrayLike, u2: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The wind speed's mean and standard deviation (m/s); the first keeps the shape of u1."""
        wind_speed = self.wind_speed(u1)
        return wind_speed, np.asarray(self.climate.wind_std(wind_speed).from_normal(u2))

    def contour(self, beta: float, points: int = 180) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Around the circle of radius beta: degrees from the u1 axis, V, and its standard deviation."""
        angle = np.arange(points) * 360 / points
        return angle, *self.conditions(beta * np.cos(np.radians(angle)), beta * np.sin(np.radians(angle)))
