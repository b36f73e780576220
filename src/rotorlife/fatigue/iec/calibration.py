"""Calibration of the product gamma_f gamma_n gamma_m to an annual failure probability."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import optimize, special

from rotorlife.errors import InputError
from rotorlife.fatigue.iec.annual_reliability import Reliability, assess, first_order
from rotorlife.fatigue.iec.design_equation import FatigueModel
from rotorlife.flags.reliability import DISAGREEMENT
from rotorlife.flags.safety_factors import CALIBRATED_BY_SAMPLING, TARGET_NOT_REACHED
from rotorlife.reliability import FormResult, NoDesignPoint

_MOST_STEPS = 60
_SAMPLING_TOLERANCE = 0.05


class TargetNotReached(InputError):
    """No factor gives the annual failure probability that was asked for."""


@dataclass(frozen=True)
class Calibrated:
    """The product of the factors, the `method` that found it (form or sampling), and its checks."""

    total_factor: float
    method: str
    reliability: Reliability


def calibrate_and_check(model: FatigueModel, annual_target_pf: float, seed: int = 1) -> Calibrated:
    """FORM's factor if sampling confirms it, and otherwise the one at which sampling meets the target."""
    factor = calibrate(model, annual_target_pf)
    found = assess(model, factor, [model.life_years], seed)
    # FORM can miss its own target where it jumps from one design point to another.
    on_target = abs(found.annual.form[0] / annual_target_pf - 1) < _SAMPLING_TOLERANCE
    if on_target and 1 / DISAGREEMENT < found.annual.sampled[0] / annual_target_pf < DISAGREEMENT:
        return Calibrated(factor, "form", found)
    sampled = _by_sampling(model, annual_target_pf, factor, found, seed)
    if sampled is None:
        note = TARGET_NOT_REACHED(
            "Sampling does not confirm this factor, and found none that meets the target. Do not use it."
        )
        return Calibrated(factor, "form", replace(found, flags=(note, *found.flags)))
    note = CALIBRATED_BY_SAMPLING(
        f"Calibrated by sampling, because it does not confirm FORM's product of factors ({factor:.3f})."
    )
    return Calibrated(sampled[0], "sampling", replace(sampled[1], flags=(note, *sampled[1].flags)))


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
        raise _not_reached(
            model, f"no factor brings the annual pf down to {annual_target_pf:g}", "Check the spreads"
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
    cause = f"no factor gives an annual pf as high as {annual_target_pf:g} in the last year"
    raise _not_reached(
        model, cause, f"The life is so uncertain that the most is about {highest:.2g}; lower the target"
    )


def _by_sampling(
    model: FatigueModel, target: float, factor: float, found: Reliability, seed: int
) -> tuple[float, Reliability] | None:
    """The secant method on ln(sampled annual pf) against ln(factor), from FORM's answer."""

    def excess(reliability: Reliability) -> float:
        return float(np.log(max(reliability.annual.sampled[0] / target, 1e-3)))

    slope = -model.design.exponent
    for _ in range(20):
        if abs(excess(found)) < _SAMPLING_TOLERANCE:
            return factor, found
        step = float(np.clip(-excess(found) / slope, -0.1, 0.2))
        try:
            tried = assess(model, factor * np.exp(step), [model.life_years], seed)
        except NoDesignPoint:  # beyond the bounds of the variables; take a shorter step
            slope *= 3
            continue
        secant = (excess(tried) - excess(found)) / step
        factor, found, slope = factor * float(np.exp(step)), tried, secant if secant < 0 else slope
    return None


def _not_reached(model: FatigueModel, cause: str, remedy: str) -> TargetNotReached:
    if model.negative_miner_sum > 1e-12:
        remedy = f"miner_sum is negative with probability {model.negative_miner_sum:.2g}; make it lognormal"
    return TargetNotReached(f"{cause}. {remedy}")
