"""Moments of a cubic distortion of a standardised parent variable Z (Lange 1996, eq. 3.7 and 3.8).

With p(x) = x + a x^2 + b x^3, the direct form is Y = p(Z) and the inverse form is Z = p(Y). The direct
form is integrated over the normal variable behind Z. The inverse form is integrated over Y itself,
whose density stays smooth where p is nearly flat and Y(Z) does not.

A parent is the tuple (kind, inverse_shape, cov); the last two describe a Weibull. For the other kinds,
they are a power of a unit exponential variable that bounds the tail, and the COV of a similar Weibull.
"""

import math

import numpy as np

from rotorlife.distributions.base import LOG_ROOT_TWO_PI, log_hazard
from rotorlife.distributions.quadrature import (
    COARSE_WEIGHTS,
    NODES,
    REORDER,
    log_sum_exp,
    weibull_nodes,
)
from rotorlife.jit import kernel

WEIBULL, GUMBEL, GAUSSIAN = 0, 1, 2
Parent = tuple[int, float, float]
# Mean, standard deviation, skewness, kurtosis; then d(skewness)/da, /db and d(kurtosis)/da, /db.
Evaluation = tuple[float, float, float, float, float, float, float, float]

_GUMBEL_SCALE = math.pi / math.sqrt(6)
_GUMBEL_NODES = (-log_hazard(-NODES) - np.euler_gamma) / _GUMBEL_SCALE
_LOWEST_LOG_HAZARD = -30.0

POINTS = 64
_roots, _weights = np.polynomial.legendre.leggauss(POINTS)
_LOG_ROOTS, _WEIGHTS_OVER_ROOTS = np.log((_roots + 1) / 2), _weights / (_roots + 1)

# Rows of the work array.
PARENT, FRACTIONS, FRACTION_WEIGHTS, _VALUES, _MASS, _RATE_A, _RATE_B = range(7)
WORK_SHAPE = (7, NODES.size)


@kernel
def parent_nodes(parent: Parent, stride: int, out: np.ndarray) -> None:
    """Fill ``out`` with Z at every stride-th node of the normal variable."""
    kind, inverse_shape, cov = parent
    if kind == WEIBULL:
        weibull_nodes(inverse_shape, stride, out)
    for i in range(out.size):
        if kind == WEIBULL:
            out[i] = (out[i] - 1) / cov
        else:
            out[i] = _GUMBEL_NODES[i * stride] if kind == GUMBEL else NODES[i * stride]


@kernel
def spread_points(parent: Parent, work: np.ndarray) -> None:
    """Gauss-Legendre points on 0..1, crowded at 0 enough to tame a Weibull's density at its lower end."""
    power = math.hypot(1.0, 4 * parent[1]) if parent[0] == WEIBULL else 1.0
    for i in range(POINTS):
        work[FRACTIONS, i] = math.exp(power * _LOG_ROOTS[i])
        work[FRACTION_WEIGHTS, i] = power * work[FRACTIONS, i] * _WEIGHTS_OVER_ROOTS[i]


@kernel
def cubic_root(a: float, b: float, z: float) -> float:
    """The root of p(x) = z on the rising branch through the origin; its end, should z lie below that."""
    if b > 0 and a * a <= 3.000000001 * b and abs(a) < 1e3 * b:
        shift, slope = a / (3 * b), max(1 - a * a / (3 * b), 0.0) / (3 * b)
        half = (z + shift * (1 - 2 * a * shift / 3)) / (2 * b)
        cardano = math.copysign((abs(half) + math.sqrt(half * half + slope**3)) ** (1 / 3), half)
        x = cardano - slope / cardano - shift if cardano != 0 else -shift
    else:
        x = 2 * z / (1 + math.sqrt(max(1 + 4 * a * z, 0.0))) if z * a > 0 else z
        if b > 0:
            x = math.copysign(min(abs(x), (abs(z) / b) ** (1 / 3)), z)
    for _ in range(60):
        rate = 1 + x * (2 * a + 3 * b * x)
        if rate < 1e-7:
            break
        step = (x * (1 + x * (a + b * x)) - z) / rate
        x -= step
        if abs(step) <= 1e-13 * abs(x):
            break
    return x


@kernel
def _densities(
    parent: Parent, a: float, b: float, order: float, floor: float, work: np.ndarray
) -> tuple[float, float]:
    """Place the points on the range of Y above ``floor`` that matters to its moment of this order.

    Leaves Y, dZ/dY and the log of Z's density in the work array. Returns the range's ends.
    """
    kind, inverse_shape, cov = parent
    top = (math.sqrt(2 * order * inverse_shape) + 6) ** 2 / 2
    scale = math.gamma(1 + inverse_shape)
    least = math.exp(inverse_shape * _LOWEST_LOG_HAZARD)
    if kind == WEIBULL:
        z_low, z_high = (least / scale - 1) / cov, (top**inverse_shape / scale - 1) / cov
    elif kind == GUMBEL:
        z_low, z_high = -3.1, top / _GUMBEL_SCALE
    else:
        z_low, z_high = -8.0, math.sqrt(2 * top)
    low, high = cubic_root(a, b, z_low), cubic_root(a, b, z_high)
    # Expanding p about the lower end keeps small distances from a Weibull's bound exact.
    c1, c2 = max(1 + low * (2 * a + 3 * b * low), 0.0), a + 3 * b * low
    start = min(max(floor, low), high)
    shape = 1 / inverse_shape
    constant = math.log(shape * cov * scale)
    for i in range(POINTS):
        d = start - low + (high - start) * work[FRACTIONS, i]
        rise = d * (c1 + d * (c2 + b * d))
        work[_VALUES, i] = low + d
        work[_RATE_A, i] = max(c1 + d * (2 * c2 + 3 * b * d), 0.0)
        if kind == WEIBULL:
            log_w = math.log(least + rise * cov * scale)
            work[_MASS, i] = constant + (shape - 1) * log_w - math.exp(shape * log_w)
        elif kind == GUMBEL:
            reduced = (z_low + rise) * _GUMBEL_SCALE + np.euler_gamma
            work[_MASS, i] = math.log(_GUMBEL_SCALE) - reduced - math.exp(-reduced)
        else:
            work[_MASS, i] = -0.5 * (z_low + rise) ** 2 - LOG_ROOT_TWO_PI
    return start, high


@kernel(fastmath=REORDER)
def evaluate(parent: Parent, inverse: bool, a: float, b: float, count: int, work: np.ndarray) -> Evaluation:
    """Y's moments and their derivatives. ``work`` holds ``count`` parent_nodes and the spread_points."""
    if inverse:
        count = POINTS
        _densities(parent, a, b, 4.0, -np.inf, work)
        for i in range(count):
            y, weight = work[_VALUES, i], math.exp(work[_MASS, i]) * work[FRACTION_WEIGHTS, i]
            work[_MASS, i] = weight * work[_RATE_A, i]
            work[_RATE_A, i], work[_RATE_B, i] = -weight * y * y, -weight * y * y * y
    else:
        for i in range(count):
            z, weight = work[PARENT, i], COARSE_WEIGHTS[i]
            work[_VALUES, i], work[_MASS, i] = z * (1 + z * (a + b * z)), weight
            work[_RATE_A, i], work[_RATE_B, i] = weight * z * z, weight * z * z * z
    total = mean = 0.0
    for i in range(count):
        total += work[_MASS, i]
        mean += work[_MASS, i] * work[_VALUES, i]
    mean /= total
    m2 = m3 = m4 = a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = 0.0
    for i in range(count):
        d, mass, by_a, by_b = work[_VALUES, i] - mean, work[_MASS, i], work[_RATE_A, i], work[_RATE_B, i]
        d2, d3 = d * d, d * d * d
        m2, m3, m4 = m2 + mass * d2, m3 + mass * d3, m4 + mass * d2 * d2
        a0, a1, a2, a3 = a0 + by_a, a1 + by_a * d, a2 + by_a * d2, a3 + by_a * d3
        b0, b1, b2, b3 = b0 + by_b, b1 + by_b * d, b2 + by_b * d2, b3 + by_b * d3
    variance = m2 / total
    std = math.sqrt(variance)
    skewness, kurtosis = m3 / (m2 * std), m4 / (m2 * variance)
    unit = 1 / (total * std)
    return (
        mean,
        std,
        skewness,
        kurtosis,
        3 * unit * (a2 / variance - a0 - skewness * a1 / std),
        3 * unit * (b2 / variance - b0 - skewness * b1 / std),
        4 * unit * (a3 / (variance * std) - skewness * a0 - kurtosis * a1 / std),
        4 * unit * (b3 / (variance * std) - skewness * b0 - kurtosis * b1 / std),
    )


@kernel
def inverse_log_mean_power(
    parent: Parent, a: float, b: float, offset: float, slope: float, exponent: float, work: np.ndarray
) -> float:
    """ln E[max(offset + slope * Y, 0)^exponent] for the inverse form. ``work`` holds the spread_points."""
    low, high = _densities(parent, a, b, exponent, -offset / slope, work)
    largest = offset + slope * high
    for i in range(POINTS):
        load = max(offset + slope * work[_VALUES, i], 0.0) / largest
        work[_MASS, i] += exponent * math.log(load) + math.log(work[FRACTION_WEIGHTS, i] * work[_RATE_A, i])
    return log_sum_exp(work[_MASS, :POINTS]) + math.log(high - low) + exponent * math.log(largest)
