"""The bias and scatter of Miner's rule, from variable-amplitude tests."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rotorlife.distributions import Lognormal
from rotorlife.errors import InputError
from rotorlife.materials.censored import regress
from rotorlife.materials.diagrams import Diagram

MIN_TESTS = 3
_FEW_TESTS = 10


@dataclass(frozen=True)
class MinerFit:
    """The Miner sum at failure. A mean below 1 says that Miner's rule overstates life."""

    distribution: Lognormal
    failures: int
    runouts: int
    warnings: tuple[str, ...]


def miner_sums(
    diagram: Diagram,
    spectrum: tuple[np.ndarray, np.ndarray, np.ndarray],
    peak_stress: np.ndarray,
    cycles: np.ndarray,
) -> np.ndarray:
    """The Miner sum of each test, which repeated a spectrum for so many `cycles` in all.

    `spectrum` is the ranges, means and counts of one pass, in any unit. Each test scales it so that its
    greatest absolute stress is the test's `peak_stress`.
    """
    ranges, means, counts = spectrum
    scale = np.abs(peak_stress)[:, None] / np.max(np.abs(means) + ranges / 2)
    return cycles * (np.exp(-diagram.log_life(ranges / 2, means, scale)) @ counts) / counts.sum()


def fit_miner(sums: ArrayLike, runout: ArrayLike = False) -> MinerFit:
    """A lognormal by maximum likelihood. A run-out's sum is known only to have been exceeded."""
    sums = np.asarray(sums, dtype=float)
    stopped = np.broadcast_to(np.asarray(runout, dtype=bool), sums.shape)
    failures = int(np.count_nonzero(~stopped))
    if not np.all(np.isfinite(sums) & (sums > 0)):
        raise InputError("Miner sums must be positive numbers")
    if failures < MIN_TESTS or np.ptp(sums[~stopped]) == 0:
        raise InputError(
            f"too few variable-amplitude tests: the scatter of Miner's rule needs {MIN_TESTS} failures with "
            f"different sums, and there are {len(np.unique(sums[~stopped]))}. Add tests, or state miner_sum"
        )
    fit = regress(np.ones((len(sums), 1)), np.log(sums), stopped)
    mean = float(np.exp(fit.coefficients[0] + fit.std**2 / 2))
    warnings = []
    if failures < _FEW_TESTS:
        warnings.append(f"only {failures} variable-amplitude failures, so the Miner sum is poorly known")
    if not 0.02 < mean < 20:
        warnings.append(
            f"the mean Miner sum is {mean:.2g}, far from 1; check that the tests and the curves use one unit "
            "of stress, and that lives are in cycles and not in passes"
        )
    distribution = Lognormal(mean, mean * np.sqrt(np.expm1(fit.std**2)))
    return MinerFit(distribution, failures, int(stopped.sum()), tuple(warnings))
