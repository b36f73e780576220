"""Resampling with replacement, of whole records or of single cycles (Efron and Tibshirani 1986).

Each resample has a seed of its own, so it is the same whichever job draws it.
"""

import numpy as np

from rotorlife.jit import kernel
from rotorlife.moments.bins import sum_by
from rotorlife.moments.cells import Cells
from rotorlife.moments.fitting import Fit, bin_moments
from rotorlife.moments.power_sums import ORDERS

BLOCK = 50  # resamples that are refitted together


def resample_seeds(seed: int, first: int, stop: int) -> np.ndarray:
    """The seeds of the resamples from `first` up to `stop`."""
    return np.random.SeedSequence(seed).generate_state(stop, np.uint64)[first:]


def by_record(bins: Cells, seeds: np.ndarray) -> np.ndarray:
    """The bins' moments (resamples, bins, 4) when the campaign's records are drawn with replacement."""
    sums = [bins.totals(_draws(block, len(bins.records)))[0] for block in _blocks(seeds)]
    return bin_moments(np.concatenate(sums))


def refit_by_record(fit: Fit, seeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The surfaces' coefficients for the same resamples as `by_record`, and whether each converged."""
    parts = [fit.refit(_draws(block, len(fit.cells.records))) for block in _blocks(seeds)]
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def influence(values: np.ndarray, seeds: np.ndarray, records: int) -> np.ndarray:
    """How much one more copy of each record moves a statistic, from its values in the resamples by record."""
    pairs = zip(_blocks(values - values.mean()), _blocks(seeds), strict=True)
    return np.sum([part @ _draws(block, records) for part, block in pairs], axis=0) / len(values)


def by_cycle(excess: np.ndarray, counts: np.ndarray, seeds: np.ndarray, stream: int = 0) -> np.ndarray:
    """One bin's moments (resamples, 4) when its cycles are drawn with replacement. Half cycles weigh half.

    Bins with different `stream` numbers are resampled independently.
    """
    if not len(excess):
        return np.full((len(seeds), 4), np.nan)
    own_seeds = seeds + np.uint64(stream * 0xD1B54A32D192ED03 % 2**64)
    return bin_moments(_cycle_sums(np.ascontiguousarray(excess), counts.astype(np.float32), own_seeds))


def moment_std(moments: np.ndarray, bins: Cells | None = None) -> np.ndarray:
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


@kernel(inline="always")
def _bits(seed: np.uint64, position: int) -> np.uint64:
    """Word `position` of the SplitMix64 sequence (Steele, Lea and Flood 2014), which is quick."""
    z = seed + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel
def _draw(seed: np.uint64, times: np.ndarray) -> None:
    """Set how often each item is drawn in one resample. A word gives two draws, made a batch at a time."""
    size, picks, half = np.uint64(len(times)), np.empty(256, np.uint32), np.uint64(32)
    times[:] = 0
    for start in range(0, len(times), 256):
        for k in range(128):
            word = _bits(seed, start // 2 + k)
            picks[k] = ((word >> half) * size) >> half
            picks[k + 128] = ((word & np.uint64(0xFFFFFFFF)) * size) >> half
        for k in range(min(256, len(times) - start)):
            times[picks[k]] += 1


@kernel
def _draws(seeds: np.ndarray, size: int) -> np.ndarray:
    """How often each of `size` items is drawn in each resample."""
    times = np.empty((len(seeds), size), np.uint8)
    for resample in range(len(seeds)):
        _draw(seeds[resample], times[resample])
    return times


@kernel(fastmath={"reassoc", "nsz"})
def _cycle_sums(excess: np.ndarray, counts: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """Tallying the draws, then summing in order, is twice as fast as looking up each drawn cycle."""
    sums, times = np.empty((len(seeds), ORDERS)), np.empty(len(excess), np.uint8)
    for resample in range(len(seeds)):
        _draw(seeds[resample], times)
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
