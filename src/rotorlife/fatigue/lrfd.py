"""Load and resistance factors for fatigue by FORM: chapter 4 of Lange (1996).

Failure is L >= R (eq. 4.7), both in cycles x range^m. The limit state is taken as ln R - ln L, whose
level is the logarithm of the design's size, so one limit state serves every target. The budget's
factors X and Miner sum Delta make it ln(Delta R) - ln(L prod X^m); the nominal values leave both out.
"""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from rotorlife.distributions import Constant, Distribution
from rotorlife.errors import InputError
from rotorlife.fatigue.budget import Budget, log_load_factor, log_rates
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.reliability import (
    CrossCheck,
    FormResult,
    NoDesignPoint,
    Problem,
    SimulationResult,
    cross_check,
    form,
    inverse_form,
)
from rotorlife.reliability.conditional import sample_failure
from rotorlife.units import SECONDS_PER_YEAR

NOMINAL_RESISTANCE_U = -2.0  # the 2.3 % fractile, section 4.6.1
_TOLERANCE = 1e-4
_TINY = 1e-300
_BATCH, _MOST_SAMPLES, _TARGET_COV = 200, 2000, 0.05


@dataclass(frozen=True)
class DesignFactors:
    """A design of one size, with its design point."""

    level: float  # it fails when ln R - ln L is below this
    check: CrossCheck
    gamma_load: float
    phi_resistance: float


class LimitState:
    """The fatigue load over a service life against a resistance."""

    def __init__(
        self,
        load: LifetimeLoad,
        resistance: Distribution | float,
        life_years: Distribution | float,
        budget: Budget | None = None,
    ) -> None:
        self.budget = budget or Budget()
        self.load = self.budget.on(load).economical()
        self.nominal = replace(self.load, site=load.site)
        self.resistance = resistance if isinstance(resistance, Distribution) else Constant(resistance)
        self.life_years = life_years if isinstance(life_years, Distribution) else Constant(life_years)
        self.problem = self._problem()

    @cached_property
    def log_nominal_load(self) -> float:
        """ln L without the budget, and with every other variable at its mean: eq. 4.19."""
        return float(self.nominal.log_damage_rate()[0] + np.log(self.life_years.mean * SECONDS_PER_YEAR))

    def log_alternative_nominal_load(self, wind_speed: float) -> float:
        """Eq. 4.21: every cycle of the life has the mean range at this wind speed and the mean turbulence."""
        model, nodes = self.nominal.load_model, self.nominal.site.climate().nodes()
        rate = (model.values(nodes.wind_speed, nodes.turbulence)["cycle_rate"] * nodes.weight).sum()
        turbulence = (nodes.turbulence * nodes.weight).sum() / nodes.weight.sum()
        mean_range = model.threshold + model.values(np.array(wind_speed), turbulence)["mean"]
        return float(
            self.load.exponent * np.log(mean_range) + np.log(rate * self.life_years.mean * SECONDS_PER_YEAR)
        )

    def designs(
        self,
        target_pf: Sequence[float],
        levels: Sequence[float] = (),
        seed: int = 1,
        like: DesignFactors | None = None,
    ) -> list[DesignFactors]:
        """One design sized for each target, then one for each given level; all checked by one sample.

        A level so far off that the design always fails, or never does, has no design point and is left out.
        `like` is a design under a similar load. If a search found it only one design point, that point is
        followed, and the costly search is not repeated.
        """
        found: list[tuple[float, FormResult]] = []
        known = like.check.form if like else None
        start = known.u if known and known.converged and not known.others else None
        for target in target_pf:
            beta = float(-ndtri(target))
            if self.resistance.from_normal(-max(beta, -NOMINAL_RESISTANCE_U)) <= 0:
                raise InputError(
                    f"design.resistance is zero or negative too often for a pf of {target:g}, or for a "
                    "nominal value at its 2.3 % fractile. Use a weibull or lognormal, or a smaller spread."
                )
            if (
                isinstance(miner_sum := self.budget.miner_sum, Distribution)
                and miner_sum.from_normal(-beta) <= 0
            ):
                raise InputError(
                    f"uncertainty.miner_sum is zero or negative too often for a pf of {target:g}. "
                    "Use a lognormal or a weibull."
                )
            sized = inverse_form(self.problem, beta, start, search=start is None, tolerance=_TOLERANCE)
            found.append((sized.value, sized))
            start = sized.u
        for level in levels:
            with contextlib.suppress(NoDesignPoint):
                found.append((level, form(self._problem(level), search=False, tolerance=_TOLERANCE)))
        samples = self._sample([level for level, _ in found], [result.u for _, result in found], seed)
        return [
            DesignFactors(
                level, cross_check(self.problem, result, sampled=sampled), *self._factors(level, result)
            )
            for (level, result), sampled in zip(found, samples, strict=True)
        ]

    def _sample(self, levels: list[float], points: list[np.ndarray], seed: int) -> list[SimulationResult]:
        """pf as the mean of F_R(L e^level / Delta) over all the other variables, about the design points."""
        log_load = Problem(lambda **x: self._log_needed(x), self._variables, self.load.correlation)
        centres = np.array(points)[:, int("resistance" in self.problem.random) :]

        def failing(u: np.ndarray) -> np.ndarray:
            with np.errstate(over="ignore"):
                needed = np.exp(np.minimum(log_load.evaluate(u)[:, None] + levels, 700))
                return np.asarray(self.resistance.cdf(needed))

        mostly_fails = failing(np.zeros((1, log_load.dimension)))[0] > 0.5
        return sample_failure(
            lambda u: np.abs(mostly_fails - failing(u)),
            mostly_fails,
            centres,
            np.random.default_rng(seed),
            batch=_BATCH,
            most=_MOST_SAMPLES,
            target_cov=_TARGET_COV,
        )

    def _factors(self, level: float, result: FormResult) -> tuple[float, float]:
        """gamma_L = L* / L_nom and phi_R = Delta* R* / R_nom (eq. 4.20); the level is ln(Delta* R* / L*)."""
        resistance = max(result.point["resistance"] * result.point["miner_sum"], _TINY)
        with np.errstate(over="ignore"):
            gamma_load = np.exp(np.log(resistance) - level - self.log_nominal_load)
        return float(gamma_load), float(resistance / self.resistance.from_normal(NOMINAL_RESISTANCE_U))

    def _problem(self, level: float = 0.0) -> Problem:
        def margin(resistance: np.ndarray, **point: np.ndarray) -> np.ndarray:
            return np.log(np.maximum(resistance, _TINY)) - self._log_needed(point) - level

        return Problem(margin, {"resistance": self.resistance, **self._variables}, self.load.correlation)

    @property
    def _variables(self) -> dict[str, Distribution | float]:
        """All but the resistance."""
        own = {"life_years": self.life_years, "miner_sum": self.budget.miner_sum}
        return {**own, **self.budget.load, **self.load.variables}

    def _log_needed(self, x: Mapping[str, np.ndarray]) -> np.ndarray:
        """ln(L / Delta), with L of eq. 4.18 under the budget's factors."""
        seconds, miner_sum = (
            np.maximum(each, _TINY) for each in (x["life_years"] * SECONDS_PER_YEAR, x["miner_sum"])
        )
        log_rate = log_rates(self.load, x) + self.load.exponent * log_load_factor(self.budget.load, x)
        return log_rate + np.log(seconds) - np.log(miner_sum)
