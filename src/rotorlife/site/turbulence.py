"""Models of the wind speed's ten-minute standard deviation, given its mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.polynomial import Polynomial

from rotorlife.distributions import Distribution, Lognormal, Weibull
from rotorlife.errors import InputError

# FORM and sampling push normal parameters below zero. Holding them at a floor keeps the limit state finite.
_FLOOR = 1e-6


class TurbulenceModel(Protocol):
    """The distribution of the standard deviation (m/s) at a mean wind speed (m/s)."""

    def wind_std(self, wind_speed: np.ndarray, values: Mapping[str, np.ndarray]) -> Distribution: ...


@dataclass(frozen=True)
class LognormalIntensity:
    """Turbulence intensity lognormal and independent of wind speed (Lange 1996, section 4.4).

    Its parameters are `mean_turbulence` and `turbulence_cov`.
    """

    def wind_std(self, wind_speed: np.ndarray, values: Mapping[str, np.ndarray]) -> Distribution:
        mean = _positive(values["mean_turbulence"]) * _positive(wind_speed)
        return Lognormal(mean, mean * _positive(values["turbulence_cov"]))


@dataclass(frozen=True)
class IecTurbulence:
    """The normal turbulence model of IEC 61400-1: lognormal in edition 3, Weibull in edition 4.

    Its parameter is `reference_turbulence` (I_ref). In both editions the 90 % quantile is near
    I_ref (0.75 V + 5.6).
    """

    edition: int = 4

    def wind_std(self, wind_speed: np.ndarray, values: Mapping[str, np.ndarray]) -> Distribution:
        reference = _positive(values["reference_turbulence"])
        if self.edition == 3:
            return Lognormal(reference * (0.75 * wind_speed + 3.8), 1.4 * reference)
        return Weibull.from_shape_scale(0.27 * wind_speed + 1.4, reference * (0.75 * wind_speed + 3.3))


@dataclass(frozen=True)
class PolynomialStd:
    """Lognormal, its mean and standard deviation polynomials in V (Saranyasoontorn & Manuel 2004, table 2).

    Its parameters are the coefficients `wind_std.mean.0`, `wind_std.mean.1`, ..., `wind_std.std.0`, ...
    (constant term first), and a factor on each whole curve, `wind_std.mean_factor` and `wind_std.std_factor`.
    """

    mean_terms: int
    std_terms: int

    def wind_std(self, wind_speed: np.ndarray, values: Mapping[str, np.ndarray]) -> Distribution:
        def curve(name: str, terms: int) -> np.ndarray:
            total = sum(values[f"wind_std.{name}.{k}"] * wind_speed**k for k in range(terms))
            return _positive(np.asarray(total)) * _positive(values[f"wind_std.{name}_factor"])

        return Lognormal(curve("mean", self.mean_terms), curve("std", self.std_terms))


def check_polynomials(mean: Sequence[float], std: Sequence[float], cut_in: float, cut_out: float) -> None:
    """Refuse curves that do not define a lognormal at every wind speed from cut-in to cut-out."""
    if not any(mean):
        raise InputError(f"wind_std.mean is zero at {cut_in:g} m/s and everywhere else; it must be positive")
    for name, coefficients in (("mean", mean), ("std", std)):
        speed = first_negative(coefficients, cut_in, cut_out)
        if speed is not None:
            raise InputError(
                f"wind_std.{name} goes negative at {speed:.1f} m/s, between cut-in ({cut_in:g}) and cut-out "
                f"({cut_out:g}), so the turbulence is undefined there. Check the coefficients (constant term "
                "first), or narrow the range of wind speed"
            )


def first_negative(coefficients: Sequence[float], low: float, high: float) -> float | None:
    """The lowest point of [low, high] just above which the polynomial is negative, if there is one."""
    polynomial = Polynomial(coefficients).trim()
    roots = polynomial.roots().real
    points = np.unique(np.concatenate([[low, high], roots[(roots > low) & (roots < high)]]))
    negative = polynomial((points[:-1] + points[1:]) / 2) < -1e-12
    return float(points[np.argmax(negative)]) if negative.any() else None


def _positive(value: np.ndarray) -> np.ndarray:
    return np.maximum(value, _FLOOR)
