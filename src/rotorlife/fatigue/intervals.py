"""Confidence intervals on the lifetime damage, from the bootstrap."""

from dataclasses import dataclass, replace

import numpy as np

from rotorlife.fatigue.lifetime import LifetimeLoad
from rotorlife.moments.surface import joined
from rotorlife.moments.uncertainty import CoefficientUncertainty
from rotorlife.reliability import Problem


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


def percentile_interval(load: LifetimeLoad, log_rates: np.ndarray, confidence: float) -> Interval:
    """The central `confidence` of the resampled values."""
    low, high = np.quantile(log_rates, [(1 - confidence) / 2, (1 + confidence) / 2])
    return Interval(float(load.log_damage_rate()[0]), float(low), float(high), float(log_rates.std()))
