"""SORM: FORM corrected for the curvature of the limit state, and joined over its design points."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from rotorlife.distributions.base import LOG_ROOT_TWO_PI
from rotorlife.reliability.first_order import form
from rotorlife.reliability.geometry import curvatures
from rotorlife.reliability.problem import Problem
from rotorlife.reliability.results import DesignPoint, FormResult, SormResult

_SPREAD = 1.25  # The three formulas share their asymptote, so a wider ratio means that it is far off.


def sorm(problem: Problem, design: FormResult | None = None) -> SormResult:
    """Second-order probabilities by Breitung (1984), Hohenbichler and Rackwitz (1988) and Tvedt (1983).

    Breitung's is pf = Phi(-beta) prod (1 + beta kappa_i)^(-1/2), over the principal curvatures kappa_i at
    the design point. For a negative beta the formulas give the safe side, and pf is its complement.

    Args:
        problem: The limit state and its variables.
        design: A result of `form` or `inverse_form` for this problem; without it, FORM is run.

    Returns:
        The three probabilities, each joined over all the design points; NaN where one does not apply.
    """
    design = design or form(problem)
    sign = -1.0 if design.beta < 0 else 1.0
    points = design.design_points
    bends = [_curvatures(problem, point) for point in points]
    if not design.converged:
        bends[0] = np.full(problem.dimension, np.nan)[1:]
    tails = np.array(
        [_tails(abs(point.beta), sign * bend) for point, bend in zip(points, bends, strict=True)]
    )
    # A further point at which a formula fails still counts, to first order.
    tails[1:] = np.where(
        np.isnan(tails[1:]), [[special.ndtr(-abs(p.beta))] for p in points[1:]] or 0, tails[1:]
    )
    joined = np.array([_union(column, points) for column in tails.T])
    notes = list(design.warnings if not design.converged else ())
    if np.isnan(joined[0]):
        notes.append(
            "SORM does not apply: at the design point the limit state is not smooth, or bends toward the "
            "origin as sharply as the sphere of radius beta. Rely on sampling."
        )
    elif np.isnan(joined).any() or joined.max() > _SPREAD * joined.min():
        notes.append("The three SORM formulas disagree, because the curvature is strong. Rely on sampling.")
    breitung, hohenbichler, tvedt = (joined if sign > 0 else 1 - joined).tolist()
    beta = float(-sign * special.ndtri(joined[0]))
    return SormResult(breitung, hohenbichler, tvedt, beta, bends[0], design, tuple(notes))


def _curvatures(problem: Problem, point: DesignPoint) -> np.ndarray:
    if point.curvatures is not None:
        return point.curvatures
    return curvatures(problem.evaluate, point.u, point.gradient)[0]


def _tails(beta: float, bends: np.ndarray) -> np.ndarray:
    """The three estimates of the probability beyond a paraboloid at a distance beta >= 0."""

    def factor(weight: float) -> float:
        terms = 1 + weight * bends
        return float(np.exp(-0.5 * np.log(terms).sum())) if (terms > 1e-3).all() else np.nan

    mills = np.exp(-0.5 * beta**2 - LOG_ROOT_TWO_PI - special.log_ndtr(-beta))  # phi(beta) / Phi(-beta)
    breitung = tvedt = factor(beta)
    if not np.isnan(breitung):
        complex_factor = np.exp(-0.5 * np.log(1 + (beta + 1j) * bends).sum()).real
        tvedt += (beta - mills) * (breitung - factor(beta + 1) + (beta + 1) * (breitung - complex_factor))
    tails = special.ndtr(-beta) * np.array([breitung, factor(mills), tvedt])
    return np.where((tails >= 0) & (tails < 1), tails, np.nan)


def _union(tails: np.ndarray, points: Sequence[DesignPoint]) -> float:
    """Ditlevsen's upper bound for half-spaces of these probabilities; exact for two."""
    total = tails[0]
    for i in range(1, len(points)):
        total += tails[i] - max(
            _both(tails[i], tails[j], points[i].alpha @ points[j].alpha) for j in range(i)
        )
    return float(np.minimum(total, 1.0))


def _both(first: float, second: float, correlation: float) -> float:
    """The probability of two half-spaces at once, by Plackett's integral over the correlation."""
    if not (first > 0 and second > 0):
        return 0.0
    h, k = special.ndtri([first, second])
    nodes, weights = np.polynomial.legendre.leggauss(32)
    span = np.arcsin(np.clip(correlation, -1 + 1e-9, 1 - 1e-9))
    angles = span * (nodes + 1) / 2
    density = np.exp(-(h * h + k * k - 2 * h * k * np.sin(angles)) / (2 * np.cos(angles) ** 2))
    return float(np.clip(first * second + span / (4 * np.pi) * (weights @ density), 0, min(first, second)))
