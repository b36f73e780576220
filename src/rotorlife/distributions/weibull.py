"""The two-parameter Weibull distribution."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rotorlife.distributions.base import (
    Distribution,
    Values,
    log_hazard,
    normal_from_log_hazard,
    set_parameters,
)

# Taylor coefficients of _log_second_moment, highest power first, for where its two terms cancel.
_POWERS = np.arange(18, 1, -1)
_SERIES = (-1.0) ** _POWERS * special.zeta(_POWERS) * (2.0**_POWERS - 2) / _POWERS
_SERIES_BELOW = 0.04


def _log_second_moment(inverse_shape: np.ndarray) -> Values:
    """ln(1 + COV^2) of a Weibull."""
    direct = special.gammaln(1 + 2 * inverse_shape) - 2 * special.gammaln(1 + inverse_shape)
    small = inverse_shape < _SERIES_BELOW
    if not small.any():
        return direct
    a = np.minimum(inverse_shape, _SERIES_BELOW)
    return np.where(small, a * a * np.polyval(_SERIES, a), direct)


def cov_from_shape(shape: ArrayLike) -> Values:
    """The coefficient of variation of a Weibull of this shape."""
    return np.sqrt(np.expm1(_log_second_moment(1 / np.asarray(shape, dtype=float))))


def shape_from_cov(cov: ArrayLike) -> Values:
    """The Weibull shape with this coefficient of variation, to rounding error."""
    target = np.log1p(np.square(np.asarray(cov, dtype=float)))
    a = np.sqrt(target * (6 / np.pi**2)) + 0.53 * target
    # Newton's method on a log-log curve that is nearly straight. A fixed count keeps the result smooth.
    for _ in range(3):
        value = _log_second_moment(a)
        slope = 2 * a * (special.digamma(1 + 2 * a) - special.digamma(1 + a)) / value
        a = a * (target / value) ** (1 / np.clip(slope, 1.0, 2.0))
    return 1 / a


@dataclass(frozen=True)
class Weibull(Distribution):
    """P(X > x) = exp(-(x / scale)^shape). `from_shape_scale` makes one from those two parameters.

    Args:
        mean: scale Gamma(1 + 1 / shape); positive, in the unit of X.
        std: The standard deviation; positive, in the unit of X. The shape solves
            1 + (std / mean)^2 = Gamma(1 + 2 / shape) / Gamma(1 + 1 / shape)^2.
    """

    mean: Values
    std: Values

    def __post_init__(self) -> None:
        set_parameters(self, mean=self.mean, std=self.std, positive=("mean", "std"))

    @classmethod
    def from_shape_scale(cls, shape: Values, scale: Values) -> Self:
        made = object.__new__(cls)
        set_parameters(made, shape=shape, scale=scale, positive=("shape", "scale"))
        mean = made.scale * special.gamma(1 + 1 / made.shape)
        set_parameters(made, mean=mean, std=mean * cov_from_shape(made.shape))
        return made

    @cached_property
    def shape(self) -> Values:
        return shape_from_cov(self.std / self.mean)

    @cached_property
    def scale(self) -> Values:
        return self.mean / special.gamma(1 + 1 / self.shape)

    def from_normal(self, u: ArrayLike) -> Values:
        return self.scale * np.exp(log_hazard(u) / self.shape)

    def to_normal(self, x: ArrayLike) -> Values:
        with np.errstate(divide="ignore"):
            return normal_from_log_hazard(self.shape * np.log(np.maximum(x, 0.0) / self.scale))

    def pdf(self, x: ArrayLike) -> Values:
        x = np.asarray(x, dtype=float)
        ratio = np.clip(x / self.scale, 0.0, 1e300)
        with np.errstate(over="ignore"):
            log_density = special.xlogy(self.shape - 1, ratio) - ratio**self.shape
        return np.where(x < 0, 0.0, self.shape / self.scale * np.exp(log_density))[()]
