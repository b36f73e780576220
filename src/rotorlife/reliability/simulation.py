"""Sampling estimates of pf, and the choice of a sampler that suits the problem."""

from contextlib import suppress
from typing import Literal, get_args

import numpy as np
from scipy import special

from rotorlife.errors import InputError
from rotorlife.reliability.first_order import require_uncertainty, solve_form
from rotorlife.reliability.problem import Counted, Problem
from rotorlife.reliability.results import (
    FormResult,
    InverseFormResult,
    NoDesignPoint,
    SimulationResult,
    warn_unconverged,
)
from rotorlife.reliability.samplers import ImportanceTally, Tally, clusters
from rotorlife.reliability.subset import SubsetRuns

Method = Literal["auto", "monte_carlo", "importance", "subset"]
Seed = int | np.random.Generator | np.random.SeedSequence | None

MAX_SAMPLES = 2_000_000
_FIRST_BATCH = 20_000
_LEVEL_SIZE = 2_000
_EXPLORE_FROM = 50_000  # A smaller budget goes wholly to sampling around the design points.


def simulate(
    problem: Problem,
    seed: Seed = 1,
    design: FormResult | None = None,
    *,
    method: Method = "auto",
    target_cov: float = 0.05,
    max_samples: int = MAX_SAMPLES,
    failures: int | None = None,
) -> SimulationResult:
    """Estimate pf = E[1(g < 0)] by sampling, until its COV is at most `target_cov` or the samples are spent.

    Args:
        problem: The limit state and its variables.
        seed: The same seed gives the same estimate.
        design: A result of `form` or `inverse_form`; the second makes failure g < value.
        method: "monte_carlo", "importance" (about the design points) or "subset" (Au and Beck 2001).
            "auto" uses crude Monte Carlo where failures are common. Otherwise it samples about the design
            points and about the failures of a subset simulation, which needs no FORM; and if that does not
            settle, it repeats the subset simulation.
        target_cov: The standard error over pf at which sampling stops.
        max_samples: The most evaluations of g.
        failures: Asks instead for crude Monte Carlo up to this many failures.

    Returns:
        pf and its standard error. A result that misses its target comes with a ConvergenceWarning.
    """
    result = run_simulation(problem, seed, design, method, target_cov, max_samples, failures)
    if not result.converged:
        warn_unconverged(result.warnings)
    return result


def run_simulation(
    problem: Problem,
    seed: Seed,
    design: FormResult | None,
    method: Method = "auto",
    target_cov: float = 0.05,
    max_samples: int = MAX_SAMPLES,
    failures: int | None = None,
) -> SimulationResult:
    """`simulate`, for callers that pass on the result's warnings themselves."""
    require_uncertainty(problem)
    if method not in get_args(Method):
        raise InputError(f"Unknown sampling method {method!r}. Choose from {', '.join(get_args(Method))}.")
    if not (target_cov > 0 and max_samples >= 100 and (failures is None or failures >= 1)):
        raise InputError("Sampling needs target_cov > 0, max_samples >= 100 and, if given, failures >= 1.")
    if failures and method not in ("auto", "monte_carlo"):
        raise InputError(f"Only crude Monte Carlo can run to a number of failures; {method} cannot.")
    level = problem.evaluate(design.u[None])[0] if isinstance(design, InverseFormResult) else 0.0
    g, rng, budget = Counted(problem, level), np.random.default_rng(seed), int(max_samples)
    sampler: Tally | SubsetRuns
    if failures:
        sampler = Tally(g, problem.dimension, rng)
        sampler.draw(budget, failures)
        return _result(sampler, sampler.count, sampler.failures == failures, f"{failures} failures")
    if method == "monte_carlo":
        sampler = Tally(g, problem.dimension, rng)
        sampler.run(target_cov, budget, _first_batch(budget))
    elif method == "importance":
        sampler = ImportanceTally(g, *_design_centres(design or solve_form(problem)), rng)
        sampler.run(target_cov, budget, _first_batch(budget))
    elif method == "subset":
        sampler = SubsetRuns(g, problem.dimension, rng, min(_LEVEL_SIZE, budget // 100))
        sampler.run(target_cov, budget)
    else:
        sampler = _choose_and_run(g, design, rng, target_cov, budget)
    return _result(sampler, g.points, sampler.reached(target_cov), f"a COV of {100 * target_cov:g} %")


def _first_batch(budget: int) -> int:
    return min(_FIRST_BATCH, budget // 4)


def _design_centres(design: FormResult) -> tuple[np.ndarray, np.ndarray]:
    if design.beta <= 0:  # The likeliest failure is the origin.
        return np.zeros((1, design.u.size)), np.ones(1)
    shares = special.softmax([special.log_ndtr(-point.beta) for point in design.design_points])
    return np.array([point.u for point in design.design_points]), _levelled(shares)


def _levelled(shares: np.ndarray) -> np.ndarray:
    """Shares are rough, and starving a region costs far more than favouring one."""
    return 0.7 * shares + 0.3 / len(shares)


def _choose_and_run(
    g: Counted, design: FormResult | None, rng: np.random.Generator, target_cov: float, budget: int
) -> Tally | SubsetRuns:
    dimension, first = g.problem.dimension, _first_batch(budget)
    explore = budget >= _EXPLORE_FROM
    crude = Tally(g, dimension, rng)
    if explore or design is None or design.pf > 0.2:
        crude.draw(first)
        if crude.needed(target_cov) <= min(budget / 2, 2 * first):
            crude.run(target_cov, budget, first)
            return crude
    if design is None:
        with suppress(NoDesignPoint):
            design = solve_form(g.problem)
    groups = [_design_centres(design)] if design else []
    subset = SubsetRuns(g, dimension, rng, min(_LEVEL_SIZE, budget // 25))
    if (explore or not groups) and subset.run_once((budget - g.points) // 2) and subset.failures:
        centres, shares = clusters(subset.failing, rng)
        groups.append((centres, _levelled(shares)))
    if not groups:
        crude.run(target_cov, crude.count + budget - g.points, first)
        return crude
    weighted = ImportanceTally(g, np.vstack([c for c, _ in groups]), np.hstack([s for _, s in groups]), rng)
    weighted.run(target_cov, (budget - g.points) // (4 if explore else 1), first)
    # Weights can look settled while they miss a region; the samplers that have none would show more.
    missed = subset.pf > 4 * weighted.pf or crude.pf - 4 * crude.std_error > weighted.pf
    if not explore or (weighted.reached(target_cov) and not missed):
        return weighted
    if crude.failures >= 10 and crude.needed(target_cov) < (budget - g.points) / 2:
        crude.run(target_cov, crude.count + budget - g.points, first)
        return crude
    subset.run(target_cov, subset.count + budget - g.points)
    if not (subset.pf and weighted.pf):
        return subset if subset.pf else weighted
    shows_more = subset.pf - 3 * subset.std_error > weighted.pf + 3 * weighted.std_error
    return (
        subset if shows_more or subset.std_error / subset.pf < weighted.std_error / weighted.pf else weighted
    )


def _result(sampler: Tally | SubsetRuns, samples: int, converged: bool, goal: str) -> SimulationResult:
    notes = []
    if not sampler.failures:
        bound = (
            f" pf is below {3 / sampler.count:.1e}, with 95 % confidence." if type(sampler) is Tally else ""
        )
        notes.append(f"Sampling found no failure in {samples:,} samples.{bound}")
    elif not converged:
        notes.append(
            f"Sampling did not reach {goal}: after {samples:,} samples it has {sampler.failures:,} failures "
            f"and a COV of {100 * sampler.std_error / (sampler.pf or np.nan):.0f} %."
        )
    if sampler.undefined > 1e-3 * sampler.total:
        notes.append(
            f"The limit state is NaN for {100 * sampler.undefined / sampler.total:.1f} % of the sampled pf; "
            "those points count as failures."
        )
    return SimulationResult(
        sampler.pf,
        sampler.std_error,
        sampler.method,
        samples,
        sampler.failures,
        bool(converged),
        tuple(notes),
    )
