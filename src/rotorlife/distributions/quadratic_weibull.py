"""The three-moment quadratic Weibull (Lange 1996, eq. 4.12 and 4.13).

W is the unit-mean Weibull with the data's COV, and the variable is a linear function of Y:

    direct branch, more skewed than W:    Y = (1 - t) W + t W^2
    inverse branch, less skewed:          W = (1 - t) Y + t Y^2

The thesis's epsilon is t / (1 - t), so t from 0 to 1 spans the whole reach. ``bend`` is t on the
direct branch and -t on the inverse, which makes the skewness rise steadily with it.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rotorlife.distributions.base import Distribution, Values
from rotorlife.distributions.quadrature import (
    COARSE,
    COARSE_WEIGHTS,
    NODES,
    REORDER,
    as_columns,
    log_mean_power,
    node_count,
    stride_for,
    weibull_nodes,
)
from rotorlife.distributions.sample_moments import check_moments
from rotorlife.distributions.weibull import Weibull, shape_from_cov
from rotorlife.jit import kernel

# Beyond these the parent keeps its shape, and only its spread follows the COV.
PARENT_COVS = (1e-4, 30.0)


@dataclass(frozen=True)
class QuadraticWeibull(Distribution):
    """A Weibull W bent to a given skewness (Lange 1996, eq. 4.12 and 4.13). Made by ``fit``.

    X is linear in Y, where Y = W + epsilon W^2 for data more skewed than W, and W = Y + epsilon Y^2
    for the rest. ``skewness`` is the model's own, which outside its reach is not the one asked for.
    """

    mean: Values
    std: Values
    skewness: Values
    parent: Weibull
    bend: Values
    bent_mean: Values
    bent_std: Values

    @classmethod
    def fit(cls, mean: Values, cov: Values, skewness: Values) -> "QuadraticWeibull":
        """The model with these moments, or with the nearest skewness that it can reach.

        Args:
            mean: Positive, in the unit of X.
            cov: The standard deviation over the mean; positive.
            skewness: E[(X - mean)^3] / std^3.
        """
        check_moments("quadratic Weibull", ("mean", "COV"), mean=mean, COV=cov, skewness=skewness)
        parent = Weibull(1.0, np.clip(cov, *PARENT_COVS))
        shape, columns = as_columns(1 / parent.shape, skewness)
        bend, bent_mean, bent_std, reached = (row.reshape(shape)[()] for row in _solve(*columns))
        return cls(mean, mean * cov, reached, parent, bend, bent_mean, bent_std)

    def from_normal(self, u: ArrayLike) -> Values:
        w, t = self.parent.from_normal(u), np.abs(self.bend)
        y = np.where(self.bend >= 0, _parabola(w, t), _root(w, t))
        return (self.mean + self.std * (y - self.bent_mean) / self.bent_std)[()]

    def to_normal(self, x: ArrayLike) -> Values:
        return self.parent.to_normal(self._unbend(x)[1])

    def pdf(self, x: ArrayLike) -> Values:
        (y, w), t = self._unbend(x), np.abs(self.bend)
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = np.where(self.bend >= 0, 1 / (1 - t + 2 * t * w), 1 - t + 2 * t * y)
            return np.where(y > 0, self.parent.pdf(w) * slope * self.bent_std / self.std, 0.0)[()]

    def _unbend(self, x: ArrayLike) -> tuple[Values, Values]:
        y = self.bent_mean + self.bent_std * (np.asarray(x, dtype=float) - self.mean) / self.std
        y, t = np.clip(y, 0.0, 1e150), np.abs(self.bend)
        return y, np.where(self.bend >= 0, _root(y, t), _parabola(y, t))


def _parabola(x: Values, t: Values) -> Values:
    return x * (1 - t + t * x)


def _root(x: Values, t: Values) -> Values:
    return 2 * x / np.maximum(1 - t + np.sqrt((1 - t) ** 2 + 4 * t * x), 1e-300)


def log_power_moment(centre: Values, std: Values, cov: Values, skewness: Values, exponent: Values) -> Values:
    """ln E[max(S, 0)^exponent], where S is the model of this COV and skewness moved to mean ``centre``."""
    inverse_shape = 1 / shape_from_cov(np.clip(cov, *PARENT_COVS))
    shape, (inverse_shape, skewness, centre, std, exponent) = as_columns(
        inverse_shape, skewness, centre, std, exponent
    )
    bend, bent_mean, bent_std, _ = _solve(inverse_shape, skewness)
    slope = std / bent_std
    return _log_power_moments(inverse_shape, bend, centre - slope * bent_mean, slope, exponent).reshape(shape)


@kernel(fastmath=REORDER)
def _bend(parent: np.ndarray, bend: float, out: np.ndarray, rate: np.ndarray) -> None:
    """Y and dY/d(bend) at the parent's values."""
    t = abs(bend)
    if bend >= 0:
        for i in range(parent.size):
            rate[i] = parent[i] * (parent[i] - 1)
            out[i] = parent[i] * (1 - t + t * parent[i])
    else:
        for i in range(parent.size):
            root = math.sqrt((1 - t) ** 2 + 4 * t * parent[i])
            out[i] = 2 * parent[i] / (1 - t + root)
            rate[i] = out[i] * (out[i] - 1) / root


@kernel(fastmath=REORDER)
def _moments(y: np.ndarray, rate: np.ndarray, count: int) -> tuple[float, float, float, float]:
    """Mean, standard deviation and skewness of Y, and the skewness's derivative by the bend."""
    mean = 0.0
    for i in range(count):
        mean += COARSE_WEIGHTS[i] * y[i]
    m2 = m3 = r0 = r1 = r2 = 0.0
    for i in range(count):
        d, weight = y[i] - mean, COARSE_WEIGHTS[i]
        m2 += weight * d * d
        m3 += weight * d * d * d
        r0 += weight * rate[i]
        r1 += weight * rate[i] * d
        r2 += weight * rate[i] * d * d
    std = math.sqrt(m2)
    skewness = m3 / (m2 * std)
    return mean, std, skewness, 3 * (r2 / m2 - r0 - skewness * r1 / std) / std


@kernel
def _solve(inverse_shape: np.ndarray, skewness: np.ndarray) -> np.ndarray:
    """Rows of bend, and Y's mean, standard deviation and skewness, by Newton's method in a bracket."""
    out = np.empty((4, skewness.size))
    parent, y, rate = np.empty(NODES.size), np.empty(NODES.size), np.empty(NODES.size)
    for j in range(skewness.size):
        count = node_count(6 * inverse_shape[j], COARSE)
        weibull_nodes(inverse_shape[j], COARSE, parent[:count])
        bend, low, high = 0.0, -2.0, 2.0
        for _ in range(200):
            _bend(parent[:count], bend, y, rate)
            out[0, j] = bend
            out[1, j], out[2, j], out[3, j], slope = _moments(y, rate, count)
            error = skewness[j] - out[3, j]
            if abs(error) < 1e-11 * (1 + abs(out[3, j])) or bend == math.copysign(1.0, error):
                break
            low, high = (bend, high) if error > 0 else (low, bend)
            bend = min(max(bend + error / slope, -1.0), 1.0)
            if not low < bend < high:
                bend = (max(low, -1.0) + min(high, 1.0)) / 2
            if bend == out[0, j]:
                break
    return out


@kernel
def _log_power_moments(
    inverse_shape: np.ndarray, bend: np.ndarray, offset: np.ndarray, slope: np.ndarray, exponent: np.ndarray
) -> np.ndarray:
    out = np.empty(bend.size)
    parent, y, rate = np.empty(NODES.size), np.empty(NODES.size), np.empty(NODES.size)
    for j in range(bend.size):
        stride = stride_for(exponent[j])
        count = node_count((2 if bend[j] > 0 else 1) * exponent[j] * inverse_shape[j], stride)
        weibull_nodes(inverse_shape[j], stride, parent[:count])
        _bend(parent[:count], bend[j], y, rate)
        out[j] = log_mean_power(y[:count], stride, offset[j], slope[j], exponent[j])
    return out
