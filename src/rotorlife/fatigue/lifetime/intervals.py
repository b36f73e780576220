"""Confidence intervals on the lifetime damage, from the bootstrap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.load_model.uncertainty import CoefficientUncertainty
from rotorlife.reliability import Problem
from rotorlife.surfaces.surface import joined

RIVAL_MODELS = ("quadratic_weibull", "generalized_weibull")  # those that follow the skewness


@dataclass(frozen=True)
class Interval:
    """Logarithms of the damage per second, with the site's parameters at their means."""

    estimate: float
    low: float
    high: float
    std: float  # of the logarithm, so about the damage's COV


def resampled_log_rates(load: LifetimeLoad, coefficients: np.ndarray) -> np.ndarray:
    """`log_damage_rate` for each row of refitted coefficients."""
    shifts = coefficients - joined(load.load_model.surfaces)
    direct = CoefficientUncertainty(np.eye(shifts.shape[1]))
    shifted = replace(load, load_model=replace(load.load_model, uncertainty=direct))
    return shifted.log_damage_rate(**dict(zip(direct.names, shifts.T, strict=True)))


def sampled_log_rates(load: LifetimeLoad, size: int, seed: int) -> np.ndarray:
    """`log_damage_rate` for draws of the surfaces' variables, such as the U_i of Lange's eq. 4.17."""
    uncertainty = load.load_model.uncertainty
    variables = {name: load.variables[name] for name in uncertainty.names}
    problem = Problem(load.log_damage_rate, variables, uncertainty.correlation)
    return load.log_damage_rate(
        **problem.to_physical(np.random.default_rng(seed).standard_normal((size, len(variables))))
    )


def interval(
    estimate: float, log_rates: np.ndarray, confidence: float, influence: np.ndarray | None = None
) -> Interval:
    """The central `confidence` of the values; with each record's `influence`, Efron's BCa interval.

    At a high exponent a few records carry the damage. A campaign that lacks them has both a low estimate
    and a low spread, and plain percentiles then fall short on the unsafe side. BCa corrects for that skew,
    and Student's t, with Satterthwaite's degrees of freedom, for how poorly few records know the spread.
    """
    levels = np.array([1 - confidence, 1 + confidence]) / 2
    if influence is not None and influence.any():
        share = influence / np.linalg.norm(influence)
        bias = ndtri(np.clip(np.mean(log_rates < estimate), 0.1, 0.9))
        z = bias + stdtrit(2 / np.sum(share**4), levels)
        levels = ndtr(bias + z / np.maximum(1 - np.sum(share**3) / 6 * z, 1e-3))
    low, high = np.quantile(log_rates, levels)
    return Interval(estimate, min(float(low), estimate), max(float(high), estimate), float(log_rates.std()))


def with_rivals(bounds: Interval, rivals: Sequence[float], confidence: float) -> Interval:
    """The interval widened toward the estimates of other models that fit the records too.

    Which of them is selected is partly chance, and resampling one cannot show that. The distance to the
    furthest on each side is added as one more standard deviation, in quadrature.
    """
    shifts = ndtri((1 + confidence) / 2) * (np.array([bounds.estimate, *rivals]) - bounds.estimate)
    low = bounds.estimate - np.hypot(bounds.estimate - bounds.low, shifts.min())
    high = bounds.estimate + np.hypot(bounds.high - bounds.estimate, shifts.max())
    return replace(bounds, low=float(low), high=float(high))
