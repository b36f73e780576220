"""Constant life diagrams: the life of a cycle, from its stress amplitude and its mean stress.

Tension is positive, and both static strengths are positive numbers. In `log_life`, `amplitude` and `mean`
list the cycles, and `scale` multiplies both. `scale` and a diagram's parameters are numbers, or columns of
shape (n, 1) that give n results for each cycle.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rotorlife.distributions.base import Values
from rotorlife.materials.sn_curve import LN10, SnCurve, mean_per_amplitude

# A mean stress at the static strength leaves no life. This much is kept so that its logarithm is finite.
_LEAST_MARGIN = 1e-9


class Diagram(Protocol):
    """What the calibration needs of a material."""

    def log_life(self, amplitude: np.ndarray, mean: np.ndarray, scale: Values = 1.0) -> np.ndarray:
        """ln N of each cycle."""


@dataclass(frozen=True)
class SingleCurve:
    """One S-N curve for every mean stress."""

    curve: SnCurve

    def log_life(self, amplitude: np.ndarray, mean: np.ndarray, scale: Values = 1.0) -> np.ndarray:
        return self.curve.log_life(scale * amplitude)


@dataclass(frozen=True)
class Goodman:
    """Straight lines from the curve for zero mean stress (R = -1) to the two static strengths."""

    curve: SnCurve
    tensile_strength: Values
    compressive_strength: Values

    def log_life(self, amplitude: np.ndarray, mean: np.ndarray, scale: Values = 1.0) -> np.ndarray:
        strength = np.where(mean > 0, self.tensile_strength, self.compressive_strength)
        return self.curve.log_life(scale * amplitude / _margin(scale * np.abs(mean), strength))


@dataclass(frozen=True)
class PiecewiseLinear:
    """Straight lines between the points of equal life on curves of one slope, keyed by R value.

    The outermost lines end at the static strengths, on the axis of zero amplitude.
    """

    curves: Mapping[float, SnCurve]
    tensile_strength: Values
    compressive_strength: Values

    def log_life(self, amplitude: np.ndarray, mean: np.ndarray, scale: Values = 1.0) -> np.ndarray:
        rays, curves = self._rays()
        sectors = np.searchsorted(rays, mean / amplitude)
        columns, lives = [], []
        for sector in np.unique(sectors):
            (inside,) = np.nonzero(sectors == sector)
            a, m = scale * amplitude[inside], scale * mean[inside]
            if sector == 0:
                life = curves[0].log_life(a / _margin(rays[0] * a - m, self.compressive_strength))
            elif sector == len(rays):
                life = curves[-1].log_life(a / _margin(m - rays[-1] * a, self.tensile_strength))
            else:
                # The cycle is a sum of two cycles, one on each neighbouring ray, with these amplitudes.
                left, right = rays[sector - 1], rays[sector]
                parts = (right * a - m) / (right - left), (m - left * a) / (right - left)
                life = _life_between(curves[sector - 1], curves[sector], *parts)
            columns.append(inside)
            lives.append(life)
        result = np.empty((*np.broadcast_shapes(*(life.shape[:-1] for life in lives)), len(amplitude)))
        for inside, life in zip(columns, lives, strict=True):
            result[..., inside] = life
        return result

    def corners(self, cycles: float) -> tuple[np.ndarray, np.ndarray]:
        """Mean stress and amplitude of the corners of one line of constant life, from compression."""
        rays, curves = self._rays()
        amplitude = np.array([curve.amplitude(cycles) for curve in curves])
        mean = np.concatenate([[-self.compressive_strength], rays * amplitude, [self.tensile_strength]])
        return mean, np.pad(amplitude, 1)

    def _rays(self) -> tuple[np.ndarray, list[SnCurve]]:
        r_values = sorted(self.curves, key=mean_per_amplitude)
        return mean_per_amplitude(r_values), [self.curves[r_value] for r_value in r_values]


def _margin(static_stress: np.ndarray, strength: Values) -> np.ndarray:
    return np.maximum(1 - static_stress / strength, _LEAST_MARGIN)


def _life_between(left: SnCurve, right: SnCurve, on_left: np.ndarray, on_right: np.ndarray) -> np.ndarray:
    """The ln N at which on_left / S_left(N) + on_right / S_right(N) = 1."""
    tiny = np.finfo(float).tiny
    alone_left = LN10 * left.log10_k - left.exponent * np.log(np.maximum(on_left, tiny))
    alone_right = LN10 * right.log10_k - right.exponent * np.log(np.maximum(on_right, tiny))
    # The sum's logarithm is convex and nearly straight in ln N, so Newton's method from above cannot fail.
    log_life = np.minimum(alone_left, alone_right)
    for _ in range(50):
        first = np.exp((log_life - alone_left) / left.exponent)
        second = np.exp((log_life - alone_right) / right.exponent)
        total = first + second
        step = total * np.log(total) / (first / left.exponent + second / right.exponent)
        log_life = log_life - step
        if np.abs(step).max() < 1e-6:  # the next would be of the order of its square
            break
    return log_life
