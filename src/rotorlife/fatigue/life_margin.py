"""The limit state "life falls short of its target", and its probability over a range of targets."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from rotorlife.distributions import Distribution
from rotorlife.reliability import CrossCheck, FormResult, NoDesignPoint, Problem, cross_check
from rotorlife.reliability.first_order import solve_form
from rotorlife.reliability.geometry import FARTHEST


def cliffs(variables: Mapping[str, Distribution | float], factors: Iterable[str]) -> dict[str, float]:
    """Those of the factors that can be zero or less, with their standard deviations."""
    return {
        name: float(variable.std)
        for name in factors
        if isinstance(variable := variables.get(name), Distribution) and variable.to_normal(0.0) > -FARTHEST
    }


def life_margin(
    log_ratio: Callable[..., np.ndarray],
    variables: Mapping[str, Distribution | float],
    factors: Iterable[str],
) -> Callable[..., np.ndarray]:
    """A limit state with the sign of `log_ratio`, which is ln(life / target) of the variables by keyword.

    Life is proportional to each of `factors`. If one can be zero or less, as a normal S-N coefficient can,
    the logarithm has a cliff there, often right beside the design point. So those factors are taken out,
    and their product is compared with the product needed, through asinh: a logarithm that passes zero.
    """
    scales = cliffs(variables, factors)
    if not scales:
        return log_ratio

    def margin(**values: np.ndarray) -> np.ndarray:
        scaled = np.array([values[name] / scale for name, scale in scales.items()])
        product = np.where((scaled > 0).all(axis=0), 1.0, -1.0) * np.abs(scaled).prod(axis=0)
        fixed = {name: np.full(product.shape, scale) for name, scale in scales.items()}
        log_needed = np.maximum(-log_ratio(**{**values, **fixed}), -700.0)
        return np.arcsinh(product) - np.logaddexp(log_needed, 0.5 * np.logaddexp(0.0, 2 * log_needed))

    return margin


@dataclass(frozen=True)
class LifeReliability:
    """The probability of failing within one life. With no `check`, pf is 0 or 1 and there is no beta."""

    years: float
    check: CrossCheck | None
    certain_pf: float = np.nan
    warnings: tuple[str, ...] = ()

    def row(self) -> dict[str, float | str]:
        """As a row of a table."""
        check = self.check
        return {
            "years": self.years,
            "beta": check.form.beta if check else np.nan,
            "pf_form": check.form_pf if check else self.certain_pf,
            "pf_sorm": check.sorm_pf if check else self.certain_pf,
            "pf_sampled": check.sampled_pf if check else np.nan,
            "pf_sampled_std": check.sampled_std_error if check else np.nan,
            "warnings": " ".join(self.warnings),
        }


def assess(
    problem: Problem,
    years: float,
    seed: int,
    *,
    max_samples: int,
    target_cov: float = 0.05,
    max_step: float = 5.0,
) -> LifeReliability:
    """FORM, SORM and sampling for one target life; where FORM has no answer, the reason."""
    try:
        design = solve_form(problem, max_step=max_step)
    except NoDesignPoint:
        return certain(problem, years)
    check = cross_check(problem, design, seed, target_cov=target_cov, max_samples=max_samples)
    return LifeReliability(years, check, warnings=check.warnings)


def designs_by_life(
    problems: Mapping[float, Problem], tolerance: float, search_last: bool = False
) -> dict[float, FormResult | None]:
    """FORM at each of these rising lives; None where the part always fails, or never does.

    The search is costly: once it has shown a single design point, that is followed from life to life.
    """
    found: dict[float, FormResult | None] = {}
    last = None
    for years, problem in problems.items():
        start = last.u if last and last.converged and not last.others else None
        if search_last and len(found) == len(problems) - 1:
            start = None
        try:
            last = solve_form(problem, start, search=start is None, tolerance=tolerance)
        except NoDesignPoint:
            last = None
        found[years] = last
    return found


def certain(problem: Problem, years: float) -> LifeReliability:
    """The result for a problem that has no design point."""
    fails = problem.at_medians() < 0
    outcome = "falls short of" if fails else "reaches"
    cause = (
        f"No {'safe' if fails else 'failure'} region was found: the life {outcome} the target for all "
        f"values tried, out to {FARTHEST} standard deviations"
        if problem.dimension
        else f"Nothing is uncertain, and the life {outcome} the target"
    )
    return LifeReliability(years, None, float(fails), (f"{cause}. pf is {fails:d}, with no beta.",))
