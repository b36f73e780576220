"""Least squares whose coefficients vary with the wind speed, each fitted to the records near it."""

from collections.abc import Callable

import numpy as np

_NODES = 40
_WIDTH = 1.0  # m/s: the least standard deviation of the kernel
_NEIGHBOURS = (10, 60)  # records within two widths: a quarter of the campaign, between these
# A uniform cubic B-spline: from four neighbouring values to the coefficients of t^3, t^2, t and 1.
_CUBIC = np.array([[-1, 3, -3, 1], [3, -6, 3, 0], [-3, 0, 3, 0], [1, 4, 1, 0]]) / 6

Curve = Callable[[np.ndarray], np.ndarray]
Plane = Callable[[np.ndarray, np.ndarray], np.ndarray]  # of V and sigma
Terms = Callable[[np.ndarray, np.ndarray], list[np.ndarray]]


class Neighbours:
    """Gaussian kernels in the wind speed, which widen where records are few, at evenly spaced nodes."""

    def __init__(self, speed: np.ndarray, counts: np.ndarray, emphasis: np.ndarray) -> None:
        self.speed, self._weight = speed, counts * emphasis
        self._nodes = np.linspace(speed.min(), speed.max() + 1e-6, _NODES)
        self._cell = np.rint(np.interp(speed, self._nodes, np.arange(_NODES))).astype(int)
        distance = np.abs(self._nodes - self._nodes[:, None])
        order, wanted = np.argsort(distance, kind="stable"), np.clip(counts.sum() / 4, *_NEIGHBOURS)
        short = np.bincount(self._cell, counts, _NODES)[order].cumsum(axis=1) < wanted
        reach = np.sort(distance)[np.arange(_NODES), np.minimum(short.sum(axis=1), _NODES - 1)]
        self._kernel = np.exp(-0.5 * (distance / np.maximum(reach / 2, _WIDTH)[:, None]) ** 2)
        self._total = self._kernel @ np.bincount(self._cell, self._weight, _NODES)
        squares = self._kernel**2 @ np.bincount(self._cell, counts * emphasis**2, _NODES)
        self.records = self._total**2 / squares  # the number that each node's weights amount to

    def average(self, values: np.ndarray) -> np.ndarray:
        """At each node."""
        return self._kernel @ np.bincount(self._cell, self._weight * values, _NODES) / self._total

    def curve(self, at_nodes: np.ndarray) -> Curve:
        """A cubic B-spline, level beyond the nodes. Inverse FORM would stall at the corners of a polygon."""
        padded = at_nodes[np.clip(np.arange(-2, _NODES + 3), 0, _NODES - 1)]
        pieces = _CUBIC @ [padded[k : k + _NODES + 2] for k in range(4)]
        first, step = self._nodes[0], self._nodes[1] - self._nodes[0]

        def spline(speed: np.ndarray) -> np.ndarray:
            place = np.clip((speed - first) / step, -1, _NODES) + 1
            piece = place.astype(int)
            t, (a, b, c, d) = place - piece, pieces.take(piece, axis=1, mode="clip")
            return ((a * t + b) * t + c) * t + d

        return spline

    def equations(self, observed: np.ndarray, columns: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The normal equations of least squares at each node: their matrices, and their right sides."""
        normal = np.empty((_NODES, len(columns), len(columns)))
        for i, j in zip(*np.triu_indices(len(columns)), strict=True):
            normal[:, i, j] = normal[:, j, i] = self.average(columns[i] * columns[j])
        return normal, np.column_stack([self.average(column * observed) for column in columns])

    def plane(self, terms: Terms, normal: np.ndarray, right: np.ndarray) -> Plane:
        """The sum of the terms, with the coefficients that solve the equations."""
        slopes = [self.curve(each) for each in solved(normal, right).T]

        def total(speed: np.ndarray, sigma: np.ndarray) -> np.ndarray:
            first, *rest = (b(speed) * x for b, x in zip(slopes, terms(speed, sigma), strict=True))
            return sum(rest, first)

        return total


def solved(normal: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The coefficients at each node."""
    return np.linalg.solve(normal, right[..., None])[..., 0]
