"""Resampling with replacement, of whole records or of single cycles (Efron and Tibshirani 1986)."""

import numpy as np

from rotorlife.jit import kernel
from rotorlife.load_model.fitting import Fit, bin_moments
from rotorlife.load_model.pooling import PooledRecords
from rotorlife.load_model.power_sums import ORDERS
from rotorlife.surfaces.bins import sum_by
from rotorlife.surfaces.resampling import draw, draws, stream_seeds

BLOCK = 50  # resamples that are refitted together


def by_record(bins: PooledRecords, seeds: np.ndarray) -> np.ndarray:
    """The bins' moments (resamples, bins, 4) when the campaign's records are drawn with replacement."""
    sums = [bins.totals(draws(block, len(bins.records)))[0] for block in _blocks(seeds)]
    return bin_moments(np.concatenate(sums))


def refit_by_record(fit: Fit, seeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The surfaces' coefficients for the same resamples as `by_record`, and whether each converged."""
    parts = [fit.refit(draws(block, len(fit.cells.records))) for block in _blocks(seeds)]
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def influence(values: np.ndarray, seeds: np.ndarray, records: int) -> np.ndarray:
    """How much one more copy of each record moves a statistic, from its values in the resamples by record."""
    pairs = zip(_blocks(values - values.mean()), _blocks(seeds), strict=True)
    return np.sum([part @ draws(block, records) for part, block in pairs], axis=0) / len(values)


def by_cycle(excess: np.ndarray, counts: np.ndarray, seeds: np.ndarray, stream: int = 0) -> np.ndarray:
    """One bin's moments (resamples, 4) when its cycles are drawn with replacement. Half cycles weigh half.

    Bins with different `stream` numbers are resampled independently.
    """
    if not len(excess):
        return np.full((len(seeds), 4), np.nan)
    own_seeds = stream_seeds(seeds, stream)
    return bin_moments(_cycle_sums(np.ascontiguousarray(excess), counts.astype(np.float32), own_seeds))


def moment_std(moments: np.ndarray, bins: PooledRecords | None = None) -> np.ndarray:
    """Standard deviations (bins, 4) over the resamples in which a bin has that moment.

    Give `bins` after `by_record`: a bin with cycles from one record says nothing of their scatter.
    """
    known = np.isfinite(moments)
    count = known.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.where(known, moments, 0).sum(axis=0) / count
        std = np.sqrt(np.where(known, (moments - mean) ** 2, 0).sum(axis=0) / (count - 1))
    std[count < 2] = np.nan
    if bins is not None:
        std[sum_by(bins.index, 1.0 * (bins.records.sums[:, 0] > 0), len(bins)) < 2] = np.nan
    return std


def _blocks(values: np.ndarray) -> list[np.ndarray]:
    return [values[start : start + BLOCK] for start in range(0, len(values), BLOCK)]


@kernel(fastmath={"reassoc", "nsz"})
def _cycle_sums(excess: np.ndarray, counts: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """Tallying the draws, then summing in order, is twice as fast as looking up each drawn cycle."""
    sums, times = np.empty((len(seeds), ORDERS)), np.empty(len(excess), np.uint8)
    for resample in range(len(seeds)):
        draw(seeds[resample], times, len(times))
        s0 = s1 = s2 = s3 = s4 = 0.0
        for cycle in range(len(excess)):
            count, x = times[cycle] * counts[cycle], excess[cycle]
            first, square = count * x, x * x
            s0 += count
            s1 += first
            s2 += first * x
            s3 += first * square
            s4 += first * x * square
        sums[resample] = s0, s1, s2, s3, s4
    return sums
