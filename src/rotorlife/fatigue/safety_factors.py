"""Calibration of the product gamma_f gamma_n gamma_m to an annual failure probability."""

from functools import cache

import numpy as np
from scipy import optimize, special

from rotorlife.errors import InputError
from rotorlife.fatigue.annual_reliability import first_order
from rotorlife.fatigue.design_equation import FatigueModel
from rotorlife.reliability import FormResult

_MOST_STEPS = 60


class TargetNotReached(InputError):
    """No factor gives the annual failure probability that was asked for."""


def calibrate(model: FatigueModel, annual_target_pf: float) -> float:
    """The product of the factors at which FORM's Pf(T) - Pf(T - 1 year) is the target, T being the life.

    That probability is also small for a design so weak that it fails long before T. This is the other
    root: the greatest factor that gives it.
    """
    if not model.problem(1.0, model.life_years).dimension:
        raise InputError("every quantity of the model is a constant; give at least one a distribution")
    latest: FormResult | None = None

    @cache
    def probabilities(log_factor: float) -> tuple[float, float]:
        nonlocal latest
        by_end, found = first_order(model, np.exp(log_factor), model.life_years, latest)
        latest = found or latest
        return by_end, by_end - first_order(model, np.exp(log_factor), model.life_years - 1, latest)[0]

    def excess(log_factor: float) -> float:
        return float(np.log(max(probabilities(log_factor)[1], 1e-300) / annual_target_pf))

    def stride(log_factor: float) -> float:
        """The change in ln(factor) that moves beta by about a half."""
        probabilities(log_factor)
        spread = float(np.linalg.norm(latest.gradient)) if latest else 1.0
        return float(np.clip(0.5 * spread / model.design.exponent, 0.002, 0.25))

    safe = 0.3
    for _ in range(_MOST_STEPS):
        if probabilities(safe)[0] < 0.1 and excess(safe) < 0:
            break
        safe += stride(safe) * (2 if probabilities(safe)[0] < 0.999 else 10)
    else:
        raise TargetNotReached(
            f"no factor up to {np.exp(safe):.3g} brings the annual pf down to {annual_target_pf:g}, or the "
            "pf over the life below 0.1. Check the spreads, above all of a normal miner_sum, which can be "
            "negative"
        )
    highest = 0.0
    for _ in range(_MOST_STEPS):
        by_end, annual = probabilities(safe)
        highest = max(highest, annual)
        if by_end > 0.5 and annual < highest:
            break
        # Far on the safe side, take most of the way at once.
        spare = min(-special.ndtri(min(by_end, 0.5)), 20.0) + special.ndtri(annual_target_pf)
        weaker = safe - stride(safe) * max(1.0, spare)
        if excess(weaker) >= 0:
            return float(np.exp(optimize.brentq(excess, weaker, safe, xtol=1e-7)))
        safe = weaker
    raise TargetNotReached(
        f"no factor gives an annual pf as high as {annual_target_pf:g} in the last year: the life is so "
        f"uncertain that the most is about {highest:.2g}. Lower the target"
    )
