"""Confidence intervals on the lifetime damage."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.load_model.spread import VARIABLE
from rotorlife.reliability import Problem

_DRAWS = 1000  # of the integral; draws that only shift it are cheap, and there are more of those


@dataclass(frozen=True)
class Interval:
    """Logarithms of the damage per second, with the site's parameters at their means."""

    estimate: float
    low: float
    high: float
    std: float  # of the logarithm, so about the damage's COV


def interval(load: LifetimeLoad, confidence: float, seed: int) -> Interval:
    """The central `confidence` of the load that FORM is given, from the uncertainty of its model alone.

    Lange's procedure has several variables, the U_i of his eq. 4.17, and the other states add one.
    Those are sampled.
    """
    uncertainty, levels = load.load_model.uncertainty, np.array([1 - confidence, 1 + confidence]) / 2
    estimate = float(load.log_damage_rate()[0])
    variables = {name: each for name, each in load.variables.items() if name not in load.site.variables}
    if list(variables) == [VARIABLE]:
        low, high = load.log_damage_rate(**{VARIABLE: ndtri(levels)})
        u, weight = np.polynomial.hermite_e.hermegauss(20)
        std = np.sqrt(np.cov(load.log_damage_rate(**{VARIABLE: u}), aweights=weight, ddof=0))
    else:
        problem = Problem(load.log_damage_rate, variables, uncertainty.correlation)
        draws = np.random.default_rng(seed).standard_normal(
            (_DRAWS * (8 if VARIABLE in variables else 1), len(variables))
        )
        log_rates = load.log_damage_rate(**problem.to_physical(draws))
        (low, high), std = np.quantile(log_rates, levels), log_rates.std()
    return Interval(estimate, min(float(low), estimate), max(float(high), estimate), float(std))
