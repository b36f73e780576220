"""Derivatives of a limit state in standard normal space, each from one call on a batch of points.

Steps are in standard deviations, so no result depends on the units of the variables or of g.
"""

import math
from functools import cache

import numpy as np

from rotorlife.reliability.problem import Function

GRADIENT_STEP = 1e-4
CURVATURE_STEP = 2e-3
_WIDE_STEP = 1.0
FARTHEST = 37.5  # Phi(-37.5) is the smallest probability that a float holds in full.
_MOST_NUMBERS = 2_000_000  # In one batch of points.


def length(vector: np.ndarray) -> float:
    """The Euclidean norm, which does not overflow for a g in huge units."""
    return math.hypot(*vector.tolist())


@cache
def _stencil(dimension: int) -> np.ndarray:
    steps = GRADIENT_STEP * np.eye(dimension)
    return np.vstack([np.zeros(dimension), steps, -steps])


@cache
def _pairs(size: int) -> tuple[np.ndarray, ...]:
    return np.triu_indices(size)


def value_and_gradient(g: Function, u: np.ndarray) -> tuple[float, np.ndarray]:
    """By central differences. The gradient is zero where it cannot be formed."""
    values = g(u + _stencil(u.size))
    if not np.isfinite(values).all():
        return float(values[0]), np.zeros(u.size)
    return float(values[0]), (values[1 : u.size + 1] - values[u.size + 1 :]) / (2 * GRADIENT_STEP)


def curvatures(g: Function, u: np.ndarray, gradient: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Principal curvatures of the level surface through u, ascending, and their directions as rows.

    Positive means that the surface bends into the side where g is lower. NaN if g is not finite nearby.
    Noise or a crease looks like a huge curvature that changes with the step; then the surface is taken over
    a wide span, which is what decides the probability.
    """
    principal, axes = _curvatures(g, u, gradient, CURVATURE_STEP)
    strong = np.abs(principal) * max(length(u), 1.0) > 0.2
    if strong.any():
        steps = 4 * CURVATURE_STEP * axes[strong]
        again = _second_differences(g, u, steps) / length(gradient) / (4 * CURVATURE_STEP) ** 2
        if not (np.abs(again / principal[strong] - 1) < 0.1).all():
            return _curvatures(g, u, gradient, _WIDE_STEP)
    return principal, axes


def _second_differences(g: Function, u: np.ndarray, steps: np.ndarray) -> np.ndarray:
    values = g(u + np.concatenate([np.zeros((1, u.size)), steps, -steps]))
    if not np.isfinite(values).all():
        return np.full(len(steps), np.nan)
    return (values[1:] - values[0]).reshape(2, -1).sum(axis=0)


def _curvatures(
    g: Function, u: np.ndarray, gradient: np.ndarray, step: float
) -> tuple[np.ndarray, np.ndarray]:
    size, slope = u.size - 1, length(gradient)
    if size == 0 or slope == 0:
        return np.full(size, np.nan), np.zeros((size, u.size))
    mirror = gradient / slope
    mirror[-1] += np.copysign(1.0, mirror[-1])
    tangents = (np.eye(u.size) - np.outer(mirror, mirror) / abs(mirror[-1]))[:-1]  # Householder.
    i, j = _pairs(size)
    # Pair (i, j) gives H_ii + 2 H_ij + H_jj; the diagonal pairs give 4 H_ii.
    sums = np.empty(i.size)
    batch = max(1, _MOST_NUMBERS // (2 * u.size))
    for start in range(0, i.size, batch):
        part = slice(start, start + batch)
        steps = step / 2 * (tangents[i[part]] + tangents[j[part]])
        sums[part] = _second_differences(g, u, steps) / slope / (step / 2) ** 2
    if not np.isfinite(sums).all():
        return np.full(size, np.nan), tangents
    diagonal = sums[i == j] / 4
    hessian = np.zeros((size, size))
    hessian[i, j] = hessian[j, i] = (sums - diagonal[i] - diagonal[j]) / 2
    principal, axes = np.linalg.eigh(hessian)
    return principal, axes.T @ tangents


@cache
def probe_directions(dimension: int, scattered: int) -> np.ndarray:
    """Unit vectors: both ways along each axis and the main diagonal, and a fixed scatter of others."""
    if dimension == 1:
        return np.array([[1.0], [-1.0]])
    scatter = np.random.default_rng(0).standard_normal((scattered // 2, dimension))
    half = np.vstack([np.eye(dimension), np.ones(dimension), scatter])
    half /= np.linalg.norm(half, axis=1, keepdims=True)
    return np.vstack([half, -half])


class QuasiNewton:
    """A Hessian learned from steps by BFGS with Powell's damping, starting from the identity."""

    def __init__(self, dimension: int) -> None:
        self.matrix = self.inverse = np.eye(dimension)
        self.learned = False

    def update(self, step: np.ndarray, change: np.ndarray) -> None:
        """Learn from a step and the change of the gradient over it."""
        pushed = self.matrix @ step
        expected, seen = float(step @ pushed), float(step @ change)
        if not expected > 1e-20 or not abs(seen) < 1e6 * expected:
            return
        if seen < 0.2 * expected:
            share = 0.8 * expected / (expected - seen)
            change, seen = share * change + (1 - share) * pushed, 0.2 * expected
        updated = self.matrix + change[:, None] * (change / seen) - pushed[:, None] * (pushed / expected)
        values, axes = np.linalg.eigh(updated)
        values = np.minimum(np.maximum(values, 0.01), 1e6)  # Flat ridges would make it singular.
        self.matrix, self.inverse, self.learned = axes * values @ axes.T, axes / values @ axes.T, True
