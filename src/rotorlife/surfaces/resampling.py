"""The draws of every bootstrap. Each resample has a seed of its own, so it is the same in any job."""

import numpy as np

from rotorlife.jit import kernel


def resample_seeds(seed: int, first: int, stop: int) -> np.ndarray:
    """The seeds of the resamples from `first` up to `stop`."""
    return np.random.SeedSequence(seed).generate_state(stop, np.uint64)[first:]


@kernel(inline="always")
def _bits(seed: np.uint64, position: int) -> np.uint64:
    """Word `position` of the SplitMix64 sequence (Steele, Lea and Flood 2014), which is quick."""
    z = seed + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel
def draw(seed: np.uint64, times: np.ndarray) -> None:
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
def draws(seeds: np.ndarray, size: int) -> np.ndarray:
    """How often each of `size` items is drawn in each resample."""
    times = np.empty((len(seeds), size), np.uint8)
    for resample in range(len(seeds)):
        draw(seeds[resample], times[resample])
    return times
