"""Sampling checks for designs whose load is costly and whose resistance is independent of it.

pf is the mean of F_R(L e^level) over the load's variables alone. That is smooth, so a few hundred points
suffice, and the same points serve designs of every size.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from rotorlife.distributions import Distribution
from rotorlife.reliability import Problem, SimulationResult

_BATCH, _MOST, _TARGET_COV = 200, 2000, 0.05
_METHOD = "importance sampling of the load, with the resistance integrated"


def sample_over_load(
    log_load: Problem,
    resistance: Distribution,
    levels: Sequence[float],
    centres: Sequence[np.ndarray],
    seed: int,
) -> list[SimulationResult]:
    """P(ln R - ln L < level) for each level, sampling around each one's design point.

    The g of `log_load` is ln L. A centre gives the first of its standard normal variables; the rest are zero.
    """
    means = np.array([np.pad(centre, (0, log_load.dimension - len(centre))) for centre in centres])
    rng = np.random.default_rng(seed)
    terms = np.empty((0, len(levels)))
    # Around a design point it is the rarer outcome that is sampled well, and that may be survival.
    mostly_fails = _failing(log_load, resistance, levels, np.zeros((1, log_load.dimension)))[0] > 0.5
    while len(terms) < _MOST:
        own = np.arange(len(means) * -(-_BATCH // len(means))) % len(means)
        u = means[own] + rng.standard_normal((len(own), log_load.dimension))
        log_ratio = logsumexp(u @ means.T - (means**2).sum(axis=1) / 2, axis=1) - np.log(len(means))
        rarer = np.abs(mostly_fails - _failing(log_load, resistance, levels, u))
        terms = np.vstack([terms, rarer * np.exp(-log_ratio)[:, None]])
        pf = np.abs(mostly_fails - terms.mean(axis=0))
        error = terms.std(axis=0, ddof=1) / np.sqrt(len(terms))
        if np.all(error <= _TARGET_COV * pf):
            break
    results = []
    seen = np.where(mostly_fails, len(terms), np.count_nonzero(terms, axis=0))
    for estimate, std_error, failures in zip(pf, error, seen, strict=True):
        converged = bool(failures and std_error <= _TARGET_COV * estimate)
        notes = (
            ()
            if converged
            else (f"Sampling did not reach a COV of {_TARGET_COV:.0%} in {len(terms)} points.",)
        )
        results.append(
            SimulationResult(
                float(min(estimate, 1)),
                float(std_error),
                _METHOD,
                len(terms),
                int(failures),
                converged,
                notes,
            )
        )
    return results


def _failing(
    log_load: Problem, resistance: Distribution, levels: Sequence[float], u: np.ndarray
) -> np.ndarray:
    """P(R < L e^level) at each point (rows) for each level (columns)."""
    with np.errstate(over="ignore"):
        return np.asarray(resistance.cdf(np.exp(np.minimum(log_load.evaluate(u)[:, None] + levels, 700))))
