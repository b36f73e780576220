"""Removal of the bias that small samples leave in normalised moments (Lange 1996, appendix A)."""

from collections.abc import Callable

import numpy as np

from rotorlife.distributions.base import Distribution
from rotorlife.distributions.quadrature import moments_of
from rotorlife.distributions.sample_moments import Moments, from_sample

LARGEST_SAMPLE = 5000  # Beyond it the bias is far below the sampling error.
_GRID = np.linspace(-6.0, 6.0, 1201)
_TOLERANCE = 2e-3


def simulated_moments(distribution: Distribution, size: int, seed: int = 1) -> Moments:
    """The average of eq. A.1-A.4 over many samples of this size."""
    return _average(distribution, _draw(size, seed))


def remove_bias(
    make: Callable[[Moments], Distribution], observed: Moments, size: int, fitted: int, seed: int = 1
) -> tuple[Moments, bool]:
    """The moments of the model whose samples of this size give, on average, the moments observed.

    ``make`` fits the model, which holds the first ``fitted`` moments. The flag is false if no such model
    was found. Every round uses the same random numbers, so the loop has a fixed point to settle on.
    """
    draws = _draw(size, seed)
    wanted = np.array(observed)[1:fitted]  # The mean has no bias.
    unit = np.array([observed.std, 1.0, observed.kurtosis])[: fitted - 1]
    moments = observed
    for _ in range(60):
        model = make(moments)
        shortfall = wanted - np.array(_average(model, draws))[1:fitted]
        if np.all(np.abs(shortfall) < _TOLERANCE * np.abs(unit)):
            return moments, True
        # Stepping from the model's own moments keeps the loop from running off beyond its reach.
        stepped = np.array(moments_of(model))[1:fitted] + shortfall
        moments = Moments(observed.mean, *stepped, *observed[fitted:])
    return moments, False


def _draw(size: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Normal samples, as a cell of the grid and a place in it: any model is then one table look-up."""
    sets = int(np.clip(400_000 // size, 200, 10_000))
    normal = np.random.default_rng(seed).standard_normal((sets, size))
    position = (np.clip(normal, _GRID[0], _GRID[-2]) - _GRID[0]) / (_GRID[1] - _GRID[0])
    return position.astype(int), position % 1


def _average(distribution: Distribution, draws: tuple[np.ndarray, np.ndarray]) -> Moments:
    table = distribution.from_normal(_GRID)
    samples = table[draws[0]] + np.diff(table)[draws[0]] * draws[1]
    with np.errstate(invalid="ignore"):
        return Moments(*(float(np.mean(moment)) for moment in from_sample(samples)))
