"""FORM: the distance from the origin of standard normal space to the nearest failure."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rotorlife.errors import InputError
from rotorlife.reliability.descent import Controls
from rotorlife.reliability.geometry import FARTHEST, length, value_and_gradient
from rotorlife.reliability.problem import Counted, Problem
from rotorlife.reliability.results import DesignPoint, FormResult, NoDesignPoint, warn_unconverged
from rotorlife.reliability.search import MOST_POINTS, Search

Start = Mapping[str, float] | ArrayLike | None

_KEEP = 1e-3  # A further design point is kept if its probability is this fraction of the nearest one's,
_MENTION = 0.05  # and the further points get a warning if together they reach this fraction.


def form(
    problem: Problem,
    start: Start = None,
    *,
    search: bool = True,
    tolerance: float = 1e-6,
    max_iterations: int = 100,
    max_step: float = 5.0,
) -> FormResult:
    """The first-order reliability index (Hasofer and Lind 1974): beta = min |u| on g = 0, pf = Phi(-beta).

    Args:
        problem: The limit state and its variables.
        start: Where the search begins: a u, or values by name. By default, the medians.
        search: Whether to look for nearer and further design points, at several hundred evaluations of g.
        tolerance: How near to the design point the search stops, in standard deviations.
        max_iterations: Of each descent.
        max_step: The longest step, in standard deviations.

    Returns:
        beta, pf, the design point and the importance factors. beta is negative if the medians fail.
        A result that has not converged comes with a ConvergenceWarning.

    Raises:
        NoDesignPoint: If g is never seen to change sign.
    """
    result = solve_form(
        problem, start, search=search, tolerance=tolerance, max_iterations=max_iterations, max_step=max_step
    )
    if not result.converged:
        warn_unconverged(result.warnings)
    return result


def solve_form(
    problem: Problem,
    start: Start = None,
    *,
    search: bool = True,
    tolerance: float = 1e-6,
    max_iterations: int = 100,
    max_step: float = 5.0,
) -> FormResult:
    """`form`, for callers that pass on the result's warnings themselves."""
    require_uncertainty(problem)
    g, origin = Counted(problem), np.zeros(problem.dimension)
    value, gradient = value_and_gradient(g, origin)
    if np.isnan(value):
        raise InputError(f"The limit state is NaN at the medians, {problem.point(origin)}. Check g there.")
    g.sign = sign = -1.0 if value < 0 else 1.0  # If the origin fails, look for the nearest safe point.
    finder = Search(g, problem.dimension, abs(value), Controls(tolerance, max_iterations, max_step))
    if start is None or not finder.start_from(problem.to_normal(start)):
        finder.start_from(origin, (abs(value), sign * gradient))
    if not finder.found:
        finder.find_any()
    finder.settle_corner(refine=search)
    if not finder.found:
        missing, pf = ("failure", 0) if sign > 0 else ("safe", 1)
        raise NoDesignPoint(
            f"No {missing} region was found: the limit state kept its sign at every point tried, out to "
            f"{FARTHEST} standard deviations. There is no reliability index, and pf is {pf} as far as a "
            "search can tell. Check the sign of g (failure is g < 0) and the ranges of the variables."
        )
    notes = finder.try_others() if search else []
    return collect_result(problem, finder, sign, g.points, notes)


def require_uncertainty(problem: Problem) -> None:
    if not problem.dimension:
        raise NoDesignPoint("Every variable is a constant, so there is no probability. Give one a spread.")


def collect_result(
    problem: Problem, finder: Search, sign: float, evaluations: int, notes: list[str]
) -> FormResult:
    """The result of a search that ran on sign * g."""
    nearest = finder.found[0]
    converged = nearest.converged and nearest not in finder.corners
    shares = np.exp(
        [special.log_ndtr(-stop.radius) - special.log_ndtr(-nearest.radius) for stop in finder.found]
    )
    points = [
        DesignPoint(
            beta=sign * stop.radius,
            u=stop.u,
            point=problem.point(stop.u),
            gradient=sign * stop.gradient,
            curvatures=np.sort(sign * finder.curvatures[stop]) if stop in finder.curvatures else None,
        )
        for stop, share in zip(finder.found, shares, strict=True)
        if share >= _KEEP
    ]
    if shares[1:].sum() > _MENTION:
        count = f"at least {len(points)}" if len(finder.found) >= MOST_POINTS else len(points)
        notes.append(
            f"There are {count} design points (beta {', '.join(f'{point.beta:.3f}' for point in points)}). "
            "FORM's pf counts only the first; SORM and sampling count them all."
        )
    if not converged:
        notes.append(
            "FORM did not converge: the limit state has a corner, a jump or noise near the design point. "
            "beta is the distance to the nearest sign change that was found; rely on sampling."
        )
    return FormResult(
        **vars(points[0]),
        importance=problem.importance(nearest.gradient / length(nearest.gradient)),
        others=tuple(points[1:]),
        converged=converged,
        evaluations=evaluations,
        warnings=tuple(notes),
        path=tuple((u, sign * gap) for u, gap in nearest.path),
    )
