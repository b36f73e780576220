"""Expectations over a standard normal variable u by the trapezoidal rule, for the moment-based models.

In u, the integrand of any power of a Weibull, Gumbel or normal variable is a hump of about the
same width, so one fixed step serves every shape and exponent, and results are smooth in both.
"""

import math
from typing import Any

import numpy as np

from rotorlife.distributions.base import LOG_ROOT_TWO_PI, Distribution, log_hazard
from rotorlife.distributions.sample_moments import Moments
from rotorlife.jit import kernel

# Lets LLVM vectorise sums, while NaN and infinity keep their meaning.
REORDER = {"reassoc", "contract", "arcp"}

_STEP = 0.075
# Every eighth node integrates a smooth function to about 1e-11. For a plain 8, numba would compile each
# kernel that takes a stride a second time.
COARSE: Any = np.int64(8)
NODES = np.arange(-128, 800) * _STEP
LOG_WEIGHTS = -0.5 * NODES**2 - LOG_ROOT_TWO_PI + math.log(_STEP)
COARSE_WEIGHTS = COARSE * np.exp(LOG_WEIGHTS[::COARSE])
LOG_HAZARDS = log_hazard(NODES)


@kernel
def node_count(power: float, stride: int) -> int:
    """How many nodes cover an integrand that grows as a unit exponential variable to this power."""
    top = math.sqrt(2 * power) + 6.6
    return int(min((top - NODES[0]) / _STEP, NODES.size - 1)) // stride + 1


@kernel
def stride_for(exponent: float) -> int:
    """Cutting off negative values leaves a kink, which only low powers feel: they get every node."""
    return COARSE if exponent >= 3 else 1


@kernel
def weibull_nodes(inverse_shape: float, stride: int, out: np.ndarray) -> None:
    """Fill ``out`` with the unit-mean Weibull at every stride-th node."""
    log_mean = math.lgamma(1 + inverse_shape)
    for i in range(out.size):
        out[i] = math.exp(inverse_shape * LOG_HAZARDS[i * stride] - log_mean)


@kernel
def log_sum_exp(terms: np.ndarray) -> float:
    """ln of the sum of exp(terms), without overflow."""
    largest = -np.inf
    for term in terms:
        largest = max(largest, term)
    total = 0.0
    for term in terms:
        if term > largest - 40:
            total += math.exp(term - largest)
    return largest + math.log(total)


@kernel
def log_mean_power(values: np.ndarray, stride: int, offset: float, slope: float, exponent: float) -> float:
    """ln E[max(offset + slope * value, 0)^exponent] from values at every stride-th node (overwritten)."""
    for i in range(values.size):
        load = offset + slope * values[i]
        values[i] = exponent * math.log(load) + LOG_WEIGHTS[i * stride] if load > 0 else -np.inf
    return log_sum_exp(values) + math.log(stride)


def as_columns(*values: object) -> tuple[tuple[int, ...], list[np.ndarray]]:
    """The broadcast shape, and each argument as a fresh flat array: one signature, so one compilation."""
    arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values))
    return arrays[0].shape, [array.flatten() for array in arrays]


def moments_of(distribution: Distribution) -> Moments:
    """The four moments of one distribution, from its fractiles."""
    u = np.linspace(-12.0, 24.0, 7201)
    weight = np.exp(-0.5 * u * u)
    weight /= weight.sum()
    values = distribution.from_normal(u)
    mean = float(weight @ values)
    std = math.sqrt(weight @ (values - mean) ** 2)
    reduced = (values - mean) / std
    return Moments(mean, std, round(float(weight @ reduced**3), 12) + 0.0, float(weight @ reduced**4))
