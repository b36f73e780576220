"""Annual and cumulative failure probability of a design, by FORM, SORM and sampling.

The annual probability of year t is Pf(t) - Pf(t - 1). Given survival to t - 1, it is that over 1 - Pf(t - 1).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from rotorlife.distributions import Constant, Distribution
from rotorlife.fatigue.iec.design_equation import FatigueModel
from rotorlife.flags import Flag
from rotorlife.flags.reliability import (
    APPROXIMATION_IN_DOUBT,
    MINER_SUM_CAN_BE_NEGATIVE,
    SAMPLING_DISAGREES,
    SAMPLING_IMPRECISE,
)
from rotorlife.reliability import FormResult, NoDesignPoint, cross_check, sorm
from rotorlife.reliability.checking import disagrees, flags_of
from rotorlife.reliability.conditional import sample_mean
from rotorlife.reliability.first_order import solve_form

_BATCH, _MAX_SAMPLES, _TARGET_COV = 4_000, 200_000, 0.03
_UNSETTLED_COV, _FEW_SURVIVE = 0.15, 0.1


@dataclass(frozen=True)
class Estimates:
    """A probability at each of several times, by the three methods."""

    form: np.ndarray
    sorm: np.ndarray
    sampled: np.ndarray
    std_error: np.ndarray

    def dispute(self, index: int) -> list[Flag]:
        """A flag if sampling does not confirm FORM at this time."""
        form, sampled, error = self.form[index], self.sampled[index], self.std_error[index]
        if not error < _UNSETTLED_COV * sampled:
            return [
                SAMPLING_IMPRECISE(
                    f"Sampling could not settle the annual pf ({sampled:.2g}, standard error {error:.2g})."
                )
            ]
        if disagrees(form, sampled, error):
            side = "unsafe" if form < sampled else "safe"
            return [
                SAMPLING_DISAGREES(
                    f"The annual pf is {sampled:.3g} by sampling and {form:.3g} by FORM, on the {side} side."
                )
            ]
        return []


@dataclass(frozen=True)
class Reliability:
    """Failure in, and by the end of, each of `years`. `design_point` belongs to the last of them."""

    years: np.ndarray
    annual: Estimates
    cumulative: Estimates
    design_point: FormResult
    flags: tuple[Flag, ...]
    log_survival: np.ndarray  # ln P(it survives the year, given that it reached the year), by FORM

    @property
    def beta_given_survival(self) -> np.ndarray:
        """Each year's reliability index for a part that has reached that year, by FORM."""
        return special.ndtri_exp(self.log_survival)

    @property
    def pf_given_survival(self) -> np.ndarray:
        """The probabilities of `beta_given_survival`."""
        return -np.expm1(self.log_survival)

    @property
    def sampled_given_survival(self) -> np.ndarray:
        """The same by sampling; NaN where too few parts reach the year."""
        reaching = 1 - (self.cumulative.sampled - self.annual.sampled)
        return np.minimum(self.annual.sampled / np.where(reaching > _FEW_SURVIVE, reaching, np.nan), 1.0)


def first_order(
    model: FatigueModel, total_factor: float, years: float, start: FormResult | None = None
) -> tuple[float, FormResult | None]:
    """Pf(years) by a local FORM search, with its design point if the limit state has one."""
    if years <= 0:
        return 0.0, None
    problem = model.problem(total_factor, years)
    try:
        found = solve_form(problem, start.u if start else None, search=False)
    except NoDesignPoint:  # bounded variables can rule out failure, or survival
        return float(problem.at_medians() < 0), None
    return found.pf, found


def assess(model: FatigueModel, total_factor: float, years: Sequence[float], seed: int = 1) -> Reliability:
    """The reliability, at increasing `years`, of a design whose safety factors multiply to `total_factor`."""
    problem = model.problem(total_factor, years[-1])
    check = cross_check(problem, seed=seed, target_cov=0.1, max_samples=8_000)
    form_pf, sorm_pf = {years[-1]: check.form_pf}, {years[-1]: check.sorm_pf}
    betas = {years[-1]: check.form.beta}
    centres, nearby = [point.u for point in check.form.design_points], check.form
    notes = [flag.led_by("Over the whole life: ") for flag in flags_of(check)]
    for time in sorted({*years[:-1], *(year - 1 for year in years)} - {years[-1]}, reverse=True):
        form_pf[time], found = first_order(model, total_factor, time, nearby)
        sorm_pf[time] = sorm(model.problem(total_factor, time), found).pf if found else form_pf[time]
        betas[time] = found.beta if found else -special.ndtri(form_pf[time])
        if found:
            centres.append(found.u)
            notes.extend(
                APPROXIMATION_IN_DOUBT(text) for text in found.warnings if text not in check.warnings
            )
            nearby = found
    ends = np.array([[form_pf[year], sorm_pf[year]] for year in years]).T
    starts = np.array([[form_pf[year - 1], sorm_pf[year - 1]] for year in years]).T
    if check.form.beta < 0:  # Most parts fail, and those lie about the origin.
        centres += [np.zeros(problem.dimension)] * len(centres)
    mean, error = _sample(model, total_factor, np.array(years), np.array(centres), seed)
    annual = Estimates(ends[0] - starts[0], ends[1] - starts[1], mean[0], error[0])
    cumulative = Estimates(ends[0], ends[1], mean[1], error[1])
    notes.extend(annual.dispute(-1))
    if model.negative_miner_sum > 0.1 * annual.form[-1]:
        notes.append(
            MINER_SUM_CAN_BE_NEGATIVE(
                f"miner_sum is negative with probability {model.negative_miner_sum:.2g}. That is failure in "
                f"the first year whatever the factors; prefer a lognormal or a Weibull."
            )
        )
    after, before = special.log_ndtr([[betas[year - back] for year in years] for back in (0, 1)])
    log_survival = np.minimum(after - np.where(before > -np.inf, before, 0.0), 0.0)
    flags = tuple(dict.fromkeys(notes))
    return Reliability(np.array(years), annual, cumulative, check.form, flags, log_survival)


def _sample(
    model: FatigueModel, total_factor: float, years: np.ndarray, centres: np.ndarray, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """Annual and cumulative pf, and their standard errors, by importance sampling about the design points.

    Few samples fail in one given year, so Delta is not sampled: each sample adds the probability that
    Delta lies between its Miner sums at the start and at the end of the year.
    """
    problem = model.problem(total_factor, years[-1])
    delta = model.miner_sum if isinstance(model.miner_sum, Distribution) else Constant(model.miner_sum)
    others = np.array([name != "miner_sum" for name in problem.random])

    def failing(points: np.ndarray) -> np.ndarray:
        u = np.zeros((len(points), problem.dimension))
        u[:, others] = points
        log_damage = model.log_annual_damage(total_factor, problem.to_physical(u))
        damage = np.exp(np.minimum(log_damage, 200.0))[:, None]
        by_end = delta.cdf(years * damage)
        return np.hstack([by_end - np.where(years > 1, delta.cdf((years - 1) * damage), 0.0), by_end])

    last = len(years) - 1
    found = sample_mean(
        failing,
        centres[:, others],
        np.random.default_rng(seed),
        batch=_BATCH,
        most=_MAX_SAMPLES,
        enough=lambda so_far: so_far.std_error[last] < _TARGET_COV * so_far.mean[last],
    )
    return found.mean.reshape(2, -1), found.std_error.reshape(2, -1)
