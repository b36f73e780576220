"""The draws of every bootstrap. Each resample has a seed of its own, so it is the same in any job."""

import numpy as np

from rotorlife.jit import kernel


def resample_seeds(seed: int, first: int, stop: int) -> np.ndarray:
    """The seeds of the resamples from `first` up to `stop`."""
    return np.random.SeedSequence(seed).generate_state(stop, np.uint64)[first:]


def stream_seeds(seeds: np.ndarray, stream: int) -> np.ndarray:
    """Seeds for one part of the same resamples. Parts with different `stream` numbers are independent."""
    return seeds + np.uint64(stream * 0xD1B54A32D192ED03 % 2**64)


@kernel(inline="always")
def _bits(seed: np.uint64, position: int) -> np.uint64:
    """Word `position` of the SplitMix64 sequence (Steele, Lea and Flood 2014), which is quick."""
    z = seed + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel
def draw(seed: np.uint64, times: np.ndarray, count: int) -> None:
    """Set how often each item comes in `count` draws. A word gives two draws, made a batch at a time."""
    size, picks, half = np.uint64(len(times)), np.empty(256, np.uint32), np.uint64(32)
    times[:] = 0
    for start in range(0, count, 256):
        for k in range(128):
            word = _bits(seed, start // 2 + k)
            picks[k] = ((word >> half) * size) >> half
            picks[k + 128] = ((word & np.uint64(0xFFFFFFFF)) * size) >> half
        for k in range(min(256, count - start)):
            times[picks[k]] += 1


def draws(seeds: np.ndarray, size: int, strata: np.ndarray | None = None) -> np.ndarray:
    """How often each of `size` items is drawn, with replacement, in each resample: (resamples, size).

    `strata` labels the items, and each stratum is then drawn from on its own. One of n items gets n - 1
    draws, which makes the variance of its mean unbiased however small it is (Rao and Wu 1988).
    """
    if strata is None:
        return _tallies(seeds, size, size)
    times = np.empty((len(seeds), size), np.uint8)
    for stream, label in enumerate(np.unique(strata)):
        (items,) = np.nonzero(strata == label)
        times[:, items] = _tallies(stream_seeds(seeds, stream), len(items), max(len(items) - 1, 1))
    return times


@kernel
def _tallies(seeds: np.ndarray, size: int, count: int) -> np.ndarray:
    times = np.empty((len(seeds), size), np.uint8)
    for resample in range(len(seeds)):
        draw(seeds[resample], times[resample], count)
    return times
