"""The reliability of a part, year by year, after an operating history.

With T the history's length, the damage at an age t is that of the history up to T, and then grows at the
rate of the coming years. P(t) is the probability that it has reached the part's capacity, by FORM, and

    annual pf given survival = (P(t) - P(t - 1)) / (1 - P(t - 1))
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtri

from rotorlife.distributions import Distribution, Normal
from rotorlife.fatigue.life_margin import designs_by_life
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.fatigue.service_life import Detail, log_rates_at
from rotorlife.reliability import FormResult, Problem

HISTORY = "history"  # the variable of the doubt that the history has beyond the load model's at the site

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Past:
    """What the history did: ln of its mean sum of range^m per second, over so many `years`."""

    years: float
    log_rate: float
    extra_std: float = 0.0  # of that logarithm


@dataclass(frozen=True)
class RemainingLife:
    """A detail after a history, and then under the `load` of a site; or, if `as_before`, the history's.

    The past and the future share the errors of the loads. The site's wind is in doubt only for the future.
    """

    load: LifetimeLoad
    detail: Detail
    past: Past
    as_before: bool = False

    def problem(self, years: float) -> Problem:
        """Failure by this age."""
        margin = self.detail.margin(years)
        extra: dict[str, Distribution] = {HISTORY: Normal(0.0, 1.0)} if self.past.extra_std else {}
        return Problem(
            lambda **x: margin(log_rate=self._log_mean_rate(years, x), **x),
            {**self.load.variables, **extra, **self.detail.variables},
            {**self.load.correlation, **self.detail.correlation},
        )

    def miner_sum(self, years: float) -> float:
        """At this age, with the loads at their estimates and the part's variables at their medians."""
        problem = self.problem(years)
        x = problem.to_physical(np.zeros((1, problem.dimension)))
        spans = [
            (min(years, self.past.years), self._log_past(x)),
            (max(years - self.past.years, 0), self._log_future(x)),
        ]
        with np.errstate(over="ignore"):
            annual = [x["miner_sum"] * np.exp(-self.detail.log_life(rate, x)) for _, rate in spans]
        return sum(span * each.item() for (span, _), each in zip(spans, annual, strict=True) if span)

    def designs(self, ages: Sequence[float]) -> dict[float, FormResult | None]:
        """FORM at each of these rising ages; None where the part always fails, or never does."""
        return designs_by_life({years: self.problem(years) for years in ages}, _TOLERANCE)

    def beta(self, years: float, design: FormResult | None) -> float:
        """The reliability index of surviving to this age."""
        if design:
            return design.beta
        return np.inf if self.problem(years).at_medians() > 0 else -np.inf

    def _log_mean_rate(self, years: float, x: Mapping[str, np.ndarray]) -> np.ndarray:
        if years <= self.past.years or self.as_before:
            return self._log_past(x)
        share = self.past.years / years
        return np.logaddexp(np.log(share) + self._log_past(x), np.log1p(-share) + self._log_future(x))

    def _log_past(self, x: Mapping[str, np.ndarray]) -> np.ndarray:
        size = len(x["sn_exponent"])
        known = {name: np.full(size, each.mean) for name, each in self.load.site.variables.items()}
        error = log_rates_at(self.load, {**x, **known}) - self._log_nominal
        return self.past.log_rate + error + self.past.extra_std * x.get(HISTORY, 0.0)

    def _log_future(self, x: Mapping[str, np.ndarray]) -> np.ndarray:
        return self._log_past(x) if self.as_before else log_rates_at(self.load, x)

    @cached_property
    def _log_nominal(self) -> float:
        return float(self.load.log_damage_rate()[0])


def annual_beta(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """The index of failing in a year given survival to its start, from those of surviving to its two ends."""
    with np.errstate(invalid="ignore"):
        pf = -np.expm1(np.minimum(log_ndtr(after) - log_ndtr(before), 0.0))
    return np.where(np.isneginf(after), -np.inf, -ndtri(pf))


def first_below(ages: np.ndarray, betas: np.ndarray, target: float) -> float:
    """The age at which the annual index first falls below the target; NaN if it never does."""
    (below,) = np.nonzero(betas < target)
    if not below.size:
        return np.nan
    at = int(below[0])
    if at == 0 or not np.isfinite(betas[at - 1 : at + 1]).all():
        return float(ages[max(at - 1, 0)])
    finite = np.isfinite(betas)
    curve = PchipInterpolator(np.log(ages[finite]), betas[finite] - target)
    return float(np.exp(brentq(curve, *np.log(ages[at - 1 : at + 1]))))
