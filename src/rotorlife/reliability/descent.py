"""Local searches for the point of g = 0 nearest to the origin, where g is positive at the origin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rotorlife.reliability.geometry import FARTHEST, QuasiNewton, length, value_and_gradient
from rotorlife.reliability.problem import Function

SAME_POINT = 0.1  # Two points closer than this, in standard deviations, are one design point.
SLIGHT_TILT = 0.03  # Radians between u and the normal that a stalled search may keep; 0.05 % of beta.
_ON_SURFACE = 1e-4
_RIM = FARTHEST - 5
_BACKTRACK = 0.5 ** np.arange(1, 17).reshape(4, 4)  # Tried a row at a time.


@dataclass(frozen=True)
class Controls:
    """The settings of a local search. Lengths are in standard deviations."""

    tolerance: float
    max_iterations: int
    max_step: float


@dataclass(frozen=True, eq=False)
class Stop:
    """Where a local search ended."""

    u: np.ndarray
    gradient: np.ndarray
    converged: bool
    path: tuple[tuple[np.ndarray, float], ...] = ()  # Each iterate, and its distance from the surface.

    @property
    def radius(self) -> float:
        return length(self.u)


def descend(
    g: Function,
    u: np.ndarray,
    controls: Controls,
    known: Sequence[Stop] = (),
    first: tuple[float, np.ndarray] | None = None,
) -> Stop:
    """Sequential quadratic programming with a line search on |u|^2 / 2 + penalty |g|.

    The first step is Hasofer-Lind-Rackwitz-Fiessler's; later ones learn the curvature that makes that
    iteration oscillate. Returns one of `known` on coming near it. `first` is g and its gradient at u.
    """
    value, gradient = first or value_and_gradient(g, u)
    hessian = QuasiNewton(u.size)
    path: tuple[tuple[np.ndarray, float], ...] = ()
    landed: list[tuple[Stop, float]] = []  # The iterates on the surface, and their sideways misses.
    for _ in range(controls.max_iterations):
        slope = length(gradient)
        if slope == 0 or not abs(value) < 1e12 * slope:
            break
        normal, gap = gradient / slope, value / slope
        sideways = length(u - (u @ normal) * normal)
        path += ((u, gap),)
        if abs(gap) < controls.tolerance and sideways**2 < 0.1 * controls.tolerance:  # beta feels its square.
            return Stop(u - gap * normal, gradient, True, path)
        if abs(gap) < _ON_SURFACE:
            landed.append((Stop(u - gap * normal, gradient, True, path), sideways))
            if len(landed) > 2 and np.ptp([stop.radius for stop, _ in landed[-3:]]) < 0.1 * _ON_SURFACE:
                break
        if gap > 0 and length(u) > _RIM and gap - u @ normal > FARTHEST:  # The surface is out of reach.
            break
        for stop in known:
            if length(u - stop.u) < SAME_POINT:
                return stop
        step, multiplier = _step(hessian, u, normal, gap)
        step *= controls.max_step / max(length(step), controls.max_step)
        penalty = 2 * max(abs(multiplier), length(u))
        moved = _line_search(g, u, step, abs(value), penalty / slope)
        if moved is None:
            if not hessian.learned or abs(gap) < _ON_SURFACE:
                break
            hessian = QuasiNewton(u.size)
            continue
        u_next, value, gradient = moved
        # The change in the direction of the normal alone, so that g and exp(g) - 1 teach the same.
        turn = gradient / (length(gradient) or 1.0) - normal
        along = u_next - u
        if abs(along @ normal) < 0.7 * length(along):
            hessian.update(along, along + max(-(u_next @ normal), 0.0) * turn)
        u = u_next
    # Noise or a slight crease stops the iterates from settling, but not beta.
    nearest = min((stop.radius for stop, _ in landed), default=0.0)
    for stop, sideways in sorted(landed, key=lambda each: each[1]):
        if sideways < SLIGHT_TILT * stop.radius and stop.radius < nearest + _ON_SURFACE:
            return stop
    return Stop(u, gradient, False, path)


def _step(hessian: QuasiNewton, u: np.ndarray, normal: np.ndarray, gap: float) -> tuple[np.ndarray, float]:
    """The step to the best point of the linearised surface, and its Lagrange multiplier."""
    inward, across = hessian.inverse @ u, hessian.inverse @ normal
    multiplier = (gap - normal @ inward) / (normal @ across)
    return -inward - multiplier * across, multiplier


def _line_search(
    g: Function, u: np.ndarray, step: np.ndarray, miss: float, penalty: float
) -> tuple[np.ndarray, float, np.ndarray] | None:
    """The longest fraction of the step that lowers the merit, with g and its gradient there."""
    merit = u @ u / 2 + penalty * miss
    trial = u + step
    if length(trial) <= FARTHEST:
        value, gradient = value_and_gradient(g, trial)  # The whole step usually serves.
        if trial @ trial / 2 + penalty * abs(value) < merit and gradient.any():
            return trial, value, gradient
    for fractions in _BACKTRACK:
        trials = u + fractions[:, None] * step
        squares = np.sum(trials**2, axis=1)
        with np.errstate(over="ignore", invalid="ignore"):
            merits = squares / 2 + penalty * np.abs(g(trials))
        better = (merits < merit) & (squares <= FARTHEST**2)
        if better.any():
            trial = trials[np.argmin(np.where(better, merits, np.inf))]
            return trial, *value_and_gradient(g, trial)
    return None


def first_failure(g: Function, outer: np.ndarray) -> np.ndarray | None:
    """A failing point just past the first crossing on the way from the origin to `outer`, if there is one."""
    low, high = 0.0, 1.0
    for _ in range(2):
        fractions = np.linspace(low, high, 17)
        failing = g(fractions[1:, None] * outer) < 0
        if not failing.any():
            return None
        low, high = fractions[np.argmax(failing) :][:2]
    return high * outer


def creep(g: Function, failing: np.ndarray) -> Stop:
    """Move a failing point toward the origin without derivatives, for a surface with corners or jumps.

    A cross-entropy search that uses only the sign of g. Its radius is an upper bound on beta.
    """
    rng = np.random.default_rng(0)
    dimension = failing.size
    count = min(100 + 20 * dimension, 500)
    best, shape = failing, 0.5 * np.eye(dimension)
    for _ in range(200):
        steps = rng.standard_normal((count, dimension)) @ shape
        radii = np.linalg.norm(best + steps, axis=1)
        radii[~(g(best + steps) < 0)] = np.inf
        elite = np.argsort(radii)[: count // 8]
        elite = elite[np.isfinite(radii[elite])]
        covariance = 0.5 * shape.T @ shape + 0.5 * steps[elite].T @ steps[elite] / max(elite.size, 1)
        if elite.size and radii[elite[0]] < length(best):
            best = best + steps[elite[0]]
        if np.trace(covariance) < 1e-11:
            break
        shape = np.linalg.cholesky(covariance + 1e-12 * np.trace(covariance) * np.eye(dimension)).T
    return Stop(best, -best / (length(best) or 1.0), False)
