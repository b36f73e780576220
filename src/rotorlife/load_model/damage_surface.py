"""The counted damage as a smooth function of wind speed V and turbulence I, with no model of the ranges.

    ln DEL = level(V) + slope(V) ln(I / i_ref) + growth ln V

`level` and `slope` are held beyond the wind speeds that enough records reach, so there the load goes on as
V^growth. It depends on no threshold, form or distribution, and `damage_fit` fits it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

LEAST_WIND, LEAST_TURBULENCE = 0.1, 0.01  # a calm and a steady wind have no logarithm
REFERENCE_TURBULENCE = 0.14

# The standard deviation of the exponent of V where nothing was measured; that of I is half of it. It is no
# less for a load that gravity drives, since what the gusts add to that may take over in strong wind.
EXPONENT_DOUBT = 0.35


def logarithms(wind_speed: np.ndarray, turbulence: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The surface's coordinates: ln V, and ln(I / i_ref)."""
    relative = np.maximum(turbulence, LEAST_TURBULENCE) / REFERENCE_TURBULENCE
    return np.log(np.maximum(wind_speed, LEAST_WIND)), np.log(relative)


def interpolation(knots: np.ndarray, x: np.ndarray) -> sparse.csr_array:
    """(points, knots): the weights of the values at evenly spaced knots, which are held beyond the ends.

    It is Catmull and Rom's cubic, mirrored at the ends, so that the slope is continuous everywhere.
    """
    last = len(knots) - 1
    place = np.clip((np.ravel(x) - knots[0]) / (knots[1] - knots[0]), 0, last)
    first = np.minimum(np.nan_to_num(place).astype(int), last - 1)
    t = place - first
    s = 1 - t
    weights = (
        np.column_stack([-t * s * s, s * (1 + s * (4 - 3 * s)), t * (1 + t * (4 - 3 * t)), -s * t * t]) / 2
    )
    columns = last - np.abs(last - np.abs(first[:, None] + np.arange(-1, 3)))
    rows = np.arange(0, weights.size + 1, 4)
    return sparse.csr_array((weights.ravel(), columns.ravel(), rows), shape=(len(place), len(knots)))


@dataclass(frozen=True)
class DamageSurface:
    """The 1 Hz damage-equivalent range, in the load's unit, for the S-N `exponent`."""

    exponent: float
    knots: np.ndarray  # of ln V
    coefficients: np.ndarray  # rows: level and slope at the knots
    growth: float
    measured: np.ndarray  # rows, at the knots: the least and greatest ln(I / i_ref), and the gap in ln V
    reach: float  # the mean ln V of the strongest winds, from which the load is extrapolated
    dip: float  # how far, up to 1, the strong winds' own exponent of V lies below `growth`

    def log_del(self, wind_speed: np.ndarray, turbulence: np.ndarray) -> np.ndarray:
        """ln DEL at conditions that broadcast; V in m/s."""
        x, y = logarithms(wind_speed, turbulence)
        level, slope = (interpolation(self.knots, x) @ self.coefficients.T).T.reshape(2, *np.shape(x))
        return level + slope * y + self.growth * x

    def gradient(self, wind_speed: np.ndarray, turbulence: np.ndarray, share: np.ndarray) -> np.ndarray:
        """Of the mean of ln DEL over some points, weighted by `share`, in the coefficients end to end."""
        x, y = logarithms(wind_speed, turbulence)
        return (np.array([share, share * y]) @ interpolation(self.knots, x)).ravel()

    def doubt(self, wind_speed: np.ndarray, turbulence: np.ndarray) -> np.ndarray:
        """The standard deviation of ln DEL that comes of the distance from the records."""
        x, y = logarithms(wind_speed, turbulence)
        low, high, gap = (np.interp(x, self.knots, row) for row in self.measured)
        in_wind = gap + np.maximum(x - self.reach, 0) + np.maximum(self.knots[0] - x, 0)
        return EXPONENT_DOUBT * max(self.growth, 1.0) * np.hypot(in_wind, (y - np.clip(y, low, high)) / 2)

    def as_dict(self) -> dict[str, Any]:
        """Plain data for `from_dict`."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "DamageSurface":
        """The surface of `as_dict`, also after a trip through JSON."""
        arrays = {name: np.array(stored[name]) for name in ("knots", "coefficients", "measured")}
        return cls(**{**stored, **arrays})
