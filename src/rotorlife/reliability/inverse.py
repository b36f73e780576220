"""Inverse FORM: the level of g that is undercut with a given first-order probability."""

import numpy as np

from rotorlife.errors import InputError
from rotorlife.reliability.descent import SAME_POINT
from rotorlife.reliability.first_order import Start, require_uncertainty
from rotorlife.reliability.geometry import FARTHEST, bfgs_update, length, probe_directions, value_and_gradient
from rotorlife.reliability.problem import Counted, Function, Problem
from rotorlife.reliability.results import InverseFormResult, warn_unconverged

_BACKTRACK = 0.4 ** np.arange(1, 13).reshape(4, 3)  # Tried a row at a time.

# u, g there, its gradient, and whether the search converged.
_Minimum = tuple[np.ndarray, float, np.ndarray, bool]


def inverse_form(
    problem: Problem,
    beta: float,
    start: Start = None,
    *,
    search: bool = True,
    tolerance: float = 1e-6,
    max_iterations: int = 100,
) -> InverseFormResult:
    """The minimum of g on the sphere of radius beta; for a negative beta, the maximum.

    FORM gives the limit state g - value the index beta. `start` is a u, or values by name; only its
    direction counts. `search=False` skips the probes for a lower minimum elsewhere on the sphere, which
    cost about 4 evaluations a variable and 30 more. `tolerance` is an angle, in radians.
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
    best = _minimise(g, radius * direction / length(direction), tolerance, max_iterations)
    if radius and (search or not best[3]):
        best = _look_elsewhere(g, best, tolerance, max_iterations)
    u, value, gradient, converged = best
    if np.isnan(value):
        raise InputError(f"The limit state is NaN at {problem.point(u)}. Check g there.")
    notes: tuple[str, ...] = ()
    if not converged:
        notes = (
            f"Inverse FORM did not converge at beta {beta:.3f}: the limit state is not smooth and finite "
            "near the design point. The value is the most extreme one found, and may not be the true one.",
        )
        warn_unconverged(notes)
    return InverseFormResult(
        beta=float(beta),
        u=u,
        point=problem.point(u),
        gradient=sign * gradient,
        curvatures=None,
        importance=problem.importance(gradient / (length(gradient) or 1.0)),
        others=(),
        converged=converged,
        evaluations=g.points,
        warnings=notes,
        value=sign * value,
    )


def _minimise(g: Function, u: np.ndarray, tolerance: float, max_iterations: int) -> _Minimum:
    """Quasi-Newton steps along the sphere through u. The first is the advanced mean value step."""
    radius = length(u)
    value, gradient = value_and_gradient(g, u)
    if radius == 0 or u.size == 1:
        return u, value, gradient, bool(np.isfinite(value))
    hessian = np.eye(u.size)
    for _ in range(max_iterations):
        slope = length(gradient)
        if slope == 0:
            break
        tilt = _tilt(u, gradient / slope)
        if length(tilt) < tolerance:
            return u, value, gradient, True
        step = _tilt(u, -radius * np.linalg.solve(hessian, tilt))
        step *= radius / max(length(step), radius)
        trial = _onto_sphere(u + step, radius)
        moved = (trial, *value_and_gradient(g, trial))
        if not moved[1] < value:
            shorter = _backtrack(g, u, step, value)
            if (
                shorter is None
            ):  # Noise in g hides any further gain, which is of the order of the tilt squared.
                return u, value, gradient, length(tilt) < 2e-3
            moved = (shorter, *value_and_gradient(g, shorter))
        change = _tilt(moved[0], moved[2] / (length(moved[2]) or 1.0)) - tilt
        hessian = bfgs_update(hessian, (moved[0] - u) / radius, change)
        u, value, gradient = moved
    return u, value, gradient, False


def _tilt(u: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """The part of a vector that lies along the sphere at u."""
    return vector - u * (u @ vector) / (u @ u)


def _onto_sphere(u: np.ndarray, radius: float) -> np.ndarray:
    return u * (radius / np.linalg.norm(u, axis=-1, keepdims=True))


def _backtrack(g: Function, u: np.ndarray, step: np.ndarray, value: float) -> np.ndarray | None:
    for fractions in _BACKTRACK:
        trials = _onto_sphere(u + fractions[:, None] * step, length(u))
        values = g(trials)
        if (values < value).any():
            return trials[np.nanargmin(values)]
    return None


def _look_elsewhere(g: Function, best: _Minimum, tolerance: float, max_iterations: int) -> _Minimum:
    """Restart from probes that are lower than the minimum, or that lie in another valley."""
    u, radius = best[0], length(best[0])
    directions = probe_directions(u.size, 24)
    nearby = _onto_sphere(u + min(SAME_POINT, radius / 2) * directions[: u.size + 4], radius)  # For a saddle.
    probes = np.vstack([radius * directions, -u, nearby])
    values = g(probes)
    distant = np.flatnonzero(probes @ u < 0.5 * radius**2)
    distant = distant[np.argsort(values[distant])[:6]]
    turned = g(_onto_sphere(probes[distant] + 0.3 * u, radius))
    starts = [*distant[turned > values[distant]][:2]]
    if np.isnan(best[1]) or (values < best[1]).any():
        starts.append(np.argsort(values)[0])
    for index in starts:
        other = _minimise(g, probes[index], tolerance, max_iterations)
        if np.isnan(best[1]) or other[1] < best[1] - 1e-9 * length(best[2]):
            best = other
    return best
