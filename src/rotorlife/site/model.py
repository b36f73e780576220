"""A site: the long-term joint distribution of wind speed and turbulence, with uncertain parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma

from rotorlife.distributions import Distribution, Weibull
from rotorlife.site.turbulence import TurbulenceModel

# Far wider than any real site. They only keep the tails that FORM and sampling visit finite.
_SHAPE_LIMITS = (0.2, 50.0)
_LEAST_MEAN_WIND = 0.01
_LEAST_WIND_RATIO = 0.05


class Nodes(NamedTuple):
    """Quadrature over the operating conditions; the axes are (climate, wind speed, turbulence).

    The weights sum to the probability that the wind lies between cut-in and cut-out. The wind speeds are
    as the campaign's anemometer would read them, which is what a load model takes.
    """

    wind_speed: np.ndarray
    turbulence: np.ndarray
    weight: np.ndarray


@dataclass(frozen=True)
class Climate:
    """A site with every parameter fixed. Parameters that are arrays of length n make n climates."""

    cut_in: float
    cut_out: float
    turbulence: TurbulenceModel
    values: Mapping[str, np.ndarray]

    @property
    def wind(self) -> Weibull:
        """The ten-minute mean wind speed V (m/s), not truncated at cut-in or cut-out."""
        return Weibull.from_shape_scale(*_shape_and_scale(self.values))

    def wind_std(self, wind_speed: ArrayLike) -> Distribution:
        """The wind speed's ten-minute standard deviation (m/s) given V; V broadcasts with the parameters."""
        return self.turbulence.wind_std(np.asarray(wind_speed, dtype=float), self.values)

    def as_measured(self, wind_speed: np.ndarray) -> np.ndarray:
        """What the campaign's anemometer reads at this true V (m/s); V broadcasts with the parameters."""
        return _as_measured(wind_speed, self.values)

    def wind_probability(self, edges: ArrayLike) -> np.ndarray:
        """The probability of V between consecutive edges (m/s), along the last axis."""
        shape, scale = _shape_and_scale({name: value[..., None] for name, value in self.values.items()})
        exceedance = np.exp(-((np.maximum(np.asarray(edges, dtype=float), 0.0) / scale) ** shape))
        return exceedance[..., :-1] - exceedance[..., 1:]

    def nodes(self, wind_points: int = 32, turbulence_points: int = 12) -> Nodes:
        """Points and weights for Lange's eq. 4.16, from cut-in to cut-out and not renormalised.

        Gauss-Legendre in V, and Gauss-Hermite in the standard normal variable of I given V.
        """
        values = {name: value.reshape(-1, 1, 1) for name, value in self.values.items()}
        x, x_weight = _legendre(wind_points)
        u, u_weight = _hermite(turbulence_points)
        half_span = (self.cut_out - self.cut_in) / 2
        wind_speed = (self.cut_in + half_span * (x + 1)).reshape(1, -1, 1)
        shape, scale = _shape_and_scale(values)
        reduced = (wind_speed / scale) ** shape
        density = shape / wind_speed * reduced * np.exp(-reduced)
        wind_std = self.turbulence.wind_std(wind_speed, values).from_normal(u.reshape(1, 1, -1))
        weight = half_span * x_weight[:, None] * density * u_weight
        return Nodes(_as_measured(wind_speed, values), wind_std / wind_speed, weight)


@dataclass(frozen=True)
class Site:
    """The wind at a turbine that runs from `cut_in` to `cut_out` (m/s).

    `parameters` holds `mean_wind` (m/s), `wind_shape` and those of the turbulence model, each a number
    or a distribution. `correlation` is between pairs of the uncertain ones. `warnings` come from a fit.
    """

    cut_in: float
    cut_out: float
    turbulence: TurbulenceModel
    parameters: Mapping[str, float | Distribution]
    correlation: Mapping[tuple[str, str], float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def variables(self) -> dict[str, Distribution]:
        """The uncertain parameters."""
        return {name: value for name, value in self.parameters.items() if isinstance(value, Distribution)}

    def with_anemometer(self, ratio: float | Distribution) -> "Site":
        """The site with the parameter `wind_speed`: the true speed over the campaign's reading."""
        return replace(self, parameters={**self.parameters, "wind_speed": ratio})

    def climate(self, **values: ArrayLike) -> Climate:
        """The climate at these parameter values; those not given take their means."""
        if unknown := values.keys() - self.parameters.keys():
            raise TypeError(f"this site has no parameter {', '.join(sorted(unknown))}")
        means = {name: p.mean if isinstance(p, Distribution) else p for name, p in self.parameters.items()}
        fixed = {name: np.asarray(value, dtype=float) for name, value in {**means, **values}.items()}
        return Climate(self.cut_in, self.cut_out, self.turbulence, fixed)


def _as_measured(wind_speed: np.ndarray, values: Mapping[str, np.ndarray]) -> np.ndarray:
    return wind_speed / np.maximum(values.get("wind_speed", 1.0), _LEAST_WIND_RATIO)


def _shape_and_scale(values: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    shape = np.clip(values["wind_shape"], *_SHAPE_LIMITS)
    return shape, np.maximum(values["mean_wind"], _LEAST_MEAN_WIND) / gamma(1 + 1 / shape)


@cache
def _legendre(points: int) -> tuple[np.ndarray, np.ndarray]:
    return np.polynomial.legendre.leggauss(points)


@cache
def _hermite(points: int) -> tuple[np.ndarray, np.ndarray]:
    u, weight = np.polynomial.hermite_e.hermegauss(points)
    return u, weight / weight.sum()
