"""Importance sampling of a mean, about design points.

A probability of failure is the mean, over some of the variables, of the probability given those. That is
smooth, so few points suffice, and the same costly points serve designs of every size.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rotorlife.reliability.problem import Function
from rotorlife.reliability.results import SimulationResult
from rotorlife.reliability.samplers import Mixture

_METHOD = "importance sampling of the conditional probability"


@dataclass(frozen=True)
class SampledMean:
    """Means and their standard errors, from `count` points of which `nonzero` added to each."""

    mean: np.ndarray
    std_error: np.ndarray
    count: int
    nonzero: np.ndarray


def sample_mean(
    values: Function,
    centres: np.ndarray,
    rng: np.random.Generator,
    *,
    batch: int,
    most: int,
    enough: Callable[[SampledMean], bool],
) -> SampledMean:
    """E[values(U)] for standard normal U, as the mean of values(u) phi(u) / h(u) over points drawn from h.

    Args:
        values: From points (n, dimension) to (n, quantities).
        centres: Of the `Mixture` h, as (centres, dimension).
        rng: The source of the points.
        batch: Points at a time.
        most: The count at which to stop, whatever the error.
        enough: Whether to stop sooner.
    """
    mixture = Mixture(centres, np.ones(len(centres)))
    count, total, length, nonzero = 0, np.zeros(1), np.zeros(1), np.zeros(1, dtype=int)
    while True:
        u = mixture.draw(batch, rng)
        terms = values(u) * np.exp(mixture.log_weights(u))[:, None]
        count, total, nonzero = count + batch, total + terms.sum(axis=0), nonzero + (terms != 0).sum(axis=0)
        length = np.hypot(length, np.hypot.reduce(terms, axis=0))  # their squares could underflow
        scatter = 1 - (total / np.where(length > 0, length, 1.0)) ** 2 / count
        error = length * np.sqrt(np.maximum(scatter, 0.0) / count / (count - 1))
        found = SampledMean(total / count, error, count, nonzero)
        if count >= most or enough(found):
            return found


def sample_failure(
    rarer: Function,
    mostly_fails: np.ndarray,
    centres: np.ndarray,
    rng: np.random.Generator,
    *,
    batch: int,
    most: int,
    target_cov: float,
) -> list[SimulationResult]:
    """The pf of each of several designs, from one sample; the other arguments are `sample_mean`'s.

    About a design point it is the rarer outcome that is sampled well. So `rarer` gives each design's
    probability of failure at the points, or of survival where the design `mostly_fails`.
    """

    def pf(found: SampledMean) -> np.ndarray:
        return np.abs(mostly_fails - np.minimum(found.mean, 1.0))

    def precise(found: SampledMean) -> np.ndarray:
        return (pf(found) > 0) & (found.std_error <= target_cov * pf(found))

    found = sample_mean(rarer, centres, rng, batch=batch, most=most, enough=lambda x: bool(precise(x).all()))
    failures = np.where(mostly_fails, found.count, found.nonzero)
    note = f"Sampling did not reach a COV of {target_cov:.0%} in {found.count} points."
    return [
        SimulationResult(
            float(value), float(error), _METHOD, found.count, int(seen), bool(met), () if met else (note,)
        )
        for value, error, seen, met in zip(pf(found), found.std_error, failures, precise(found), strict=True)
    ]
