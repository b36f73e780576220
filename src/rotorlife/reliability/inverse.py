"""Inverse FORM: the level of g that is undercut with a given first-order probability."""

from typing import NamedTuple

import numpy as np

from rotorlife.errors import InputError
from rotorlife.reliability.descent import SLIGHT_TILT, Controls, Stop
from rotorlife.reliability.first_order import Start, collect_result, require_uncertainty
from rotorlife.reliability.geometry import FARTHEST, QuasiNewton, length, probe_directions, value_and_gradient
from rotorlife.reliability.problem import Counted, Function, Problem
from rotorlife.reliability.results import DesignPoint, FormResult, InverseFormResult, warn_unconverged
from rotorlife.reliability.search import MOST_POINTS, Search

_BACKTRACK = 0.4 ** np.arange(1, 13).reshape(4, 3)  # Tried a row at a time.


class _Minimum(NamedTuple):
    u: np.ndarray
    value: float
    gradient: np.ndarray
    converged: bool


def inverse_form(
    problem: Problem,
    beta: float,
    start: Start = None,
    *,
    search: bool = True,
    tolerance: float = 1e-6,
    max_iterations: int = 100,
) -> InverseFormResult:
    """The level of g that is undercut with pf = Phi(-beta): value = min g on |u| = beta.

    This is inverse FORM (Winterstein et al. 1993): `form` gives the limit state g - value the index beta.

    Args:
        problem: The function g and its variables.
        beta: The target reliability index. If it is negative, the value is the maximum on the sphere.
        start: A u, or values by name; only its direction counts.
        search: Whether to look for a lower minimum elsewhere on the sphere and for further design points,
            at several hundred evaluations of g.
        tolerance: The angle between u and the gradient at which the search stops, in radians.
        max_iterations: Of each descent.

    Returns:
        `value` in the unit of g, with the design point and the importance factors.
    """
    require_uncertainty(problem)
    if not abs(beta) <= FARTHEST:
        raise InputError(f"beta must be from -{FARTHEST} to {FARTHEST}, not {beta:g}. Check the target pf.")
    sign, radius = -1.0 if beta < 0 else 1.0, abs(beta)
    g = Counted(problem, sign=sign)
    direction = np.zeros(problem.dimension) if start is None else problem.to_normal(start)
    if not direction.any():
        direction = -value_and_gradient(g, direction)[1]
    if not direction.any():
        direction, search = np.ones(problem.dimension), True
    controls = Controls(tolerance, max_iterations, max_step=5.0)
    best = _minimise(g, radius * direction / length(direction), controls)
    if radius and (search or not best.converged or problem.dimension == 1):
        best = _from_lowest_probe(g, best, controls)
    if np.isnan(best.value):
        raise InputError(f"The limit state is NaN at {problem.point(best.u)}. Check g there.")
    others: tuple[DesignPoint, ...] = ()
    notes: tuple[str, ...] = ()
    curvatures = None
    if search and radius and best.converged:
        best, checked, notes = _search(g, best, controls)
        if checked:
            others, curvatures = checked.others, checked.curvatures
    if not best.converged:
        notes = (
            f"Inverse FORM did not converge at beta {beta:.3f}: the limit state is not smooth and finite "
            "near the design point. The value is the most extreme one found, and may not be the true one.",
        )
        warn_unconverged(notes)
    return InverseFormResult(
        beta=float(beta),
        u=best.u,
        point=problem.point(best.u),
        gradient=sign * best.gradient,
        curvatures=curvatures,
        importance=problem.importance(best.gradient / (length(best.gradient) or 1.0)),
        others=others,
        converged=best.converged,
        evaluations=g.points,
        warnings=notes,
        value=sign * best.value,
    )


def _minimise(g: Function, u: np.ndarray, controls: Controls) -> _Minimum:
    """Quasi-Newton steps along the sphere through u. The first is the advanced mean value step."""
    radius = length(u)
    value, gradient = value_and_gradient(g, u)
    if radius == 0 or u.size == 1:
        return _Minimum(u, value, gradient, bool(np.isfinite(value)))
    hessian = QuasiNewton(u.size)
    history: list[tuple[float, float]] = []  # g and the tilt at each iterate.
    for _ in range(controls.max_iterations):
        slope = length(gradient)
        if slope == 0:
            break
        tilt = _tilt(u, gradient / slope)
        if length(tilt) < controls.tolerance:
            return _Minimum(u, value, gradient, True)
        history.append((value, length(tilt)))
        step = _tilt(u, -radius * (hessian.inverse @ tilt))
        step *= radius / max(length(step), radius)
        stalled = len(history) > 3 and history[-4][0] - value < 1e-6 * slope
        moved = None if stalled else _line_search(g, u, step, value)
        if moved is None:  # Noise or a slight crease stops the iterates from settling, but not the value.
            least = min(angle for reached, angle in history if reached - value <= 1e-4 * slope)
            return _Minimum(u, value, gradient, least < SLIGHT_TILT)
        change = _tilt(moved[0], moved[2] / (length(moved[2]) or 1.0)) - tilt
        hessian.update((moved[0] - u) / radius, change)
        u, value, gradient = moved
    return _Minimum(u, value, gradient, False)


def _tilt(u: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """The part of a vector that lies along the sphere at u."""
    return vector - u * (u @ vector) / (u @ u)


def _onto_sphere(u: np.ndarray, radius: float) -> np.ndarray:
    return u * (radius / np.linalg.norm(u, axis=-1, keepdims=True))


def _line_search(
    g: Function, u: np.ndarray, step: np.ndarray, value: float
) -> tuple[np.ndarray, float, np.ndarray] | None:
    """A lower point along the step, with g and its gradient there."""
    trial = _onto_sphere(u + step, length(u))
    reached, gradient = value_and_gradient(g, trial)  # The whole step usually serves.
    if reached < value:
        return trial, reached, gradient
    for fractions in _BACKTRACK:
        trials = _onto_sphere(u + fractions[:, None] * step, length(u))
        values = g(trials)
        if (values < value).any():
            trial = trials[np.nanargmin(values)]
            return trial, *value_and_gradient(g, trial)
    return None


def _from_lowest_probe(g: Function, best: _Minimum, controls: Controls) -> _Minimum:
    probes = length(best.u) * probe_directions(best.u.size, 24)
    values = g(probes)
    lowest = np.argsort(values)[0]
    if best.converged and not values[lowest] < best.value:
        return best
    other = _minimise(g, probes[lowest], controls)
    return best if best.value <= other.value or np.isnan(other.value) else other


def _search(
    g: Counted, best: _Minimum, controls: Controls
) -> tuple[_Minimum, FormResult | None, tuple[str, ...]]:
    """Run FORM's global search on g - value. A nearer design point leads to a lower minimum on the sphere."""
    radius, at_origin = length(best.u), g(np.zeros((1, best.u.size)))[0]
    for _ in range(MOST_POINTS):
        if not (at_origin > best.value and best.u @ best.gradient < 0):
            break
        finder = Search(_above(g, best.value), best.u.size, at_origin - best.value, controls)
        finder.found = [start := Stop(best.u, best.gradient, True)]
        notes = finder.try_others()
        nearest = finder.found[0]
        if nearest.radius > radius - 1e-4:
            finder.found.sort(key=lambda stop: stop is not start)
            checked = collect_result(g.problem, finder, g.sign, g.points, notes)
            return best, checked, checked.warnings
        lower = _minimise(g, _onto_sphere(nearest.u, radius), controls)
        if not lower.value < best.value:
            break
        best = lower
    note = "g is more extreme inside the sphere than on it, so the value does not have the index asked for."
    return best, None, (note,)


def _above(g: Function, level: float) -> Function:
    return lambda u: g(u) - level
