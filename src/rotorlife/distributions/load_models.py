"""The distributions of load ranges, by name, and the mean of a power of the range under each.

Every model is given the same four moments and uses as many as it can hold: exponential and Rayleigh
the mean; lognormal and Weibull the COV too; quadratic Weibull three; generalized Weibull all four.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rotorlife.distributions import generalized, quadratic_weibull
from rotorlife.distributions.base import LOG_ROOT_TWO_PI, Distribution, Values
from rotorlife.distributions.gaussian import Lognormal
from rotorlife.distributions.generalized import Generalized
from rotorlife.distributions.quadratic_weibull import QuadraticWeibull
from rotorlife.distributions.quadrature import (
    NODES,
    as_columns,
    log_mean_power,
    log_sum_exp,
    node_count,
    stride_for,
    weibull_nodes,
)
from rotorlife.distributions.sample_moments import check_moments
from rotorlife.distributions.weibull import Weibull, shape_from_cov
from rotorlife.errors import InputError
from rotorlife.jit import kernel

__all__ = ["LOAD_MODELS", "MOMENTS_FITTED", "fit_load_model", "log_power_moment", "misfit"]

LOAD_MODELS = ("lognormal", "weibull", "quadratic_weibull", "generalized_weibull")
MOMENTS_FITTED = {
    "exponential": 1,
    "rayleigh": 1,
    "lognormal": 2,
    "weibull": 2,
    "quadratic_weibull": 3,
    "generalized_weibull": 4,
}
_FIXED_COV = {"exponential": 1.0, "rayleigh": math.sqrt(4 / math.pi - 1)}

# A surface followed far from its data can give any number: these keep the result finite.
_COVS = (1e-8, 1e6)
_LEAST_MEAN = 1e-200


def log_power_moment(
    model: str,
    mean: ArrayLike,
    cov: ArrayLike,
    skewness: ArrayLike,
    kurtosis: ArrayLike,
    exponent: ArrayLike,
    threshold: ArrayLike = 0.0,
) -> Values:
    """ln E[max(threshold + X, 0)^m], where X follows the model with these moments. Arguments broadcast.

    For a Weibull with no threshold, E[X^m] = mean^m Gamma(1 + m / shape) / Gamma(1 + 1 / shape)^m.

    Args:
        model: A name in ``MOMENTS_FITTED``, which says how many of the moments it uses.
        mean: Of X, in the unit of the load.
        cov: The standard deviation of X over its mean.
        skewness: E[(X - mean)^3] / std^3.
        kurtosis: E[(X - mean)^4] / std^4, which is 3 for a Gaussian.
        exponent: The S-N exponent m.
        threshold: The range of which X is the excess, in the unit of the load.

    Returns:
        The natural logarithm of a quantity in the load's unit to the power m. It is continuous in every
        moment. Out of the model's reach it is that of the nearest model (see ``misfit``), and it is NaN
        only where a moment that the model uses is NaN.
    """
    shape, known, (cov, skewness, kurtosis, mean, exponent, threshold) = _known_points(
        model, cov, skewness, kurtosis, mean, exponent, threshold
    )
    mean = np.maximum(mean, _LEAST_MEAN)
    centre = threshold + mean
    spread, floor = mean * cov / centre, threshold / centre  # In units of the mean range.
    if model == "quadratic_weibull":
        value = quadratic_weibull.log_power_moment(1.0, spread, cov, skewness, exponent)
    elif model == "generalized_weibull":
        value = generalized.log_power_moment(1.0, spread, cov, skewness, kurtosis, exponent)
    elif model == "lognormal":
        variance = np.log1p(cov**2)
        value = exponent * (exponent - 1) * variance / 2
        if floor.any():
            value = _shifted_lognormal(np.sqrt(variance), floor, mean / centre, exponent)
    else:
        power = 1 / shape_from_cov(cov)
        value = special.gammaln(1 + exponent * power) - exponent * special.gammaln(1 + power)
        if floor.any():
            value = _shifted_weibull(power, floor, mean / centre, exponent)
    return _scatter(value + exponent * np.log(centre), known, shape)


def misfit(model: str, cov: ArrayLike, skewness: ArrayLike, kurtosis: ArrayLike) -> Values:
    """How far the nearest model's shape is from the one asked for (Lange 1996, eq. 3.9).

    Args:
        model: A name in ``MOMENTS_FITTED``, which says how many of the moments it uses.
        cov: The standard deviation of X over its mean.
        skewness: E[(X - mean)^3] / std^3.
        kurtosis: E[(X - mean)^4] / std^4, which is 3 for a Gaussian.

    Returns:
        sqrt((error in skewness)^2 + (error in kurtosis)^2), as far as the model fits those two.
        It is 0 inside the model's reach.
    """
    shape, known, (cov, skewness, kurtosis) = _known_points(model, cov, skewness, kurtosis)
    error = np.zeros(cov.size)
    if model == "quadratic_weibull":
        error = np.abs(QuadraticWeibull.fit(1.0, cov, skewness).skewness - skewness)
    elif model == "generalized_weibull":
        fitted = Generalized.fit("weibull", 1.0, cov, skewness, kurtosis)
        error = np.hypot(fitted.skewness - skewness, fitted.kurtosis - kurtosis)
    rounding = 1e-7 * (1 + np.abs(skewness) + np.abs(kurtosis))
    return _scatter(np.where(error > rounding, error, 0.0), known, shape)


def fit_load_model(model: str, mean: Values, cov: Values, skewness: Values, kurtosis: Values) -> Distribution:
    """The distribution of a load range X with these moments (Lange 1996, section 4.3).

    Args:
        model: A name in ``MOMENTS_FITTED``, which says how many of the moments it uses.
        mean: Of X, in the unit of the load.
        cov: The standard deviation of X over its mean.
        skewness: E[(X - mean)^3] / std^3.
        kurtosis: E[(X - mean)^4] / std^4, which is 3 for a Gaussian.

    Returns:
        The distribution whose power moments ``log_power_moment`` gives. In the generalized Weibull's
        narrow band between its forms, that function interpolates the two forms' logarithms.
    """
    given = {"mean": mean, "COV": cov, "skewness": skewness, "kurtosis": kurtosis}
    check_moments(model, ("mean", "COV"), **dict(list(given.items())[: _moments_fitted(model)]))
    if model == "quadratic_weibull":
        return QuadraticWeibull.fit(mean, cov, skewness)
    if model == "generalized_weibull":
        return Generalized.fit("weibull", mean, mean * cov, skewness, kurtosis)
    return (Lognormal if model == "lognormal" else Weibull)(mean, mean * _FIXED_COV.get(model, cov))


def _moments_fitted(model: str) -> int:
    if model not in MOMENTS_FITTED:
        raise InputError(f"There is no load model {model!r}. Use one of: {', '.join(MOMENTS_FITTED)}.")
    return MOMENTS_FITTED[model]


def _known_points(model: str, *values: ArrayLike) -> tuple[tuple[int, ...], np.ndarray, list[np.ndarray]]:
    """Flatten (cov, skewness, kurtosis, ...) and keep the points where nothing that the model uses is NaN."""
    shape, columns = as_columns(*values)
    for unused in columns[_moments_fitted(model) - 1 : 3]:
        unused[:] = 0.0
    columns[0] = np.clip(columns[0] + _FIXED_COV.get(model, 0.0), *_COVS)
    known = ~np.any([np.isnan(column) for column in columns], axis=0)
    return shape, known, [np.clip(column[known], -1e300, 1e300) for column in columns]


def _scatter(values: np.ndarray, known: np.ndarray, shape: tuple[int, ...]) -> Values:
    out = np.full(known.size, np.nan)
    out[known] = values
    return out.reshape(shape)[()]


@kernel
def _shifted_weibull(
    power: np.ndarray, floor: np.ndarray, mean: np.ndarray, exponent: np.ndarray
) -> np.ndarray:
    out, work = np.empty(power.size), np.empty(NODES.size)
    for j in range(power.size):
        stride = stride_for(exponent[j])
        values = work[: node_count(exponent[j] * power[j], stride)]
        weibull_nodes(power[j], stride, values)
        out[j] = log_mean_power(values, stride, floor[j], mean[j], exponent[j])
    return out


@kernel
def _shifted_lognormal(
    sigma: np.ndarray, floor: np.ndarray, mean: np.ndarray, exponent: np.ndarray
) -> np.ndarray:
    """The trapezoidal rule from below the body to beyond the hump at u = exponent * sigma."""
    out, terms = np.empty(sigma.size), np.empty(56)
    for j in range(sigma.size):
        step = (exponent[j] * sigma[j] + 14) / (terms.size - 1)
        for i in range(terms.size):
            u = i * step - 7
            load = floor[j] + mean[j] * math.exp(sigma[j] * (u - sigma[j] / 2))
            terms[i] = exponent[j] * math.log(max(load, 1e-300)) - u * u / 2
        out[j] = log_sum_exp(terms) + math.log(step) - LOG_ROOT_TWO_PI
    return out
