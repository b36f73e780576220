"""Resampling with replacement, of blocks of records or of single cycles (Efron and Tibshirani 1986)."""

from collections.abc import Iterator

import numpy as np

from rotorlife.jit import kernel
from rotorlife.load_model.damage_fit import DamageFit
from rotorlife.load_model.fitting import Fit, bin_moments
from rotorlife.load_model.pooling import PooledRecords
from rotorlife.load_model.power_sums import ORDERS
from rotorlife.surfaces.bins import sum_by
from rotorlife.surfaces.resampling import draw, draws, stream_seeds

BATCH = 50  # resamples that are refitted together


def by_record(bins: PooledRecords, seeds: np.ndarray, blocks: np.ndarray | None = None) -> np.ndarray:
    """The bins' moments (resamples, bins, 4) when records, or their `blocks`, are drawn with replacement."""
    sums = [bins.totals(weights)[0] for weights in _weights(seeds, len(bins.records), blocks)]
    return bin_moments(np.concatenate(sums))


def refit_by_record(
    fit: Fit, seeds: np.ndarray, blocks: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The surfaces' coefficients for the same resamples as `by_record`, and whether each converged."""
    parts = [fit.refit(weights) for weights in _weights(seeds, len(fit.cells.records), blocks)]
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def refit_damage(fit: DamageFit, seeds: np.ndarray) -> np.ndarray:
    """The damage surface's coefficients for the same resamples."""
    return np.concatenate([fit.refit(weights) for weights in _weights(seeds, fit.blocks.max() + 1, None)])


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


def _weights(seeds: np.ndarray, size: int, blocks: np.ndarray | None) -> Iterator[np.ndarray]:
    """How often each of `size` items is drawn, a batch of resamples at a time."""
    for start in range(0, len(seeds), BATCH):
        batch = seeds[start : start + BATCH]
        yield draws(batch, size) if blocks is None else draws(batch, blocks.max() + 1)[:, blocks]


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
