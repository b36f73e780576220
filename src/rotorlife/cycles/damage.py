"""Damage-equivalent ranges of many records at once, and the Goodman correction."""

from collections.abc import Sequence

import numpy as np

from rotorlife.errors import InputError

_CHUNK = 1 << 14  # cycles whose powers stay in the processor's cache


def goodman_ranges(ranges: np.ndarray, means: np.ndarray, ultimate: float, mean: float = 0.0) -> np.ndarray:
    """The ranges that do the same damage about `mean`, by Goodman's line to the `ultimate` load.

    With `mean` 0 this is the rule of Lange (1996, SAND96-1246, section 2.2.3): S / (1 - |S_m| / S_u).
    """
    margin = ultimate - np.abs(means, dtype=float)
    if margin.size and margin.min() <= 0:
        raise InputError(
            f"a cycle's mean load of {ultimate - margin.min():.6g} reaches the Goodman ultimate load of "
            f"{ultimate:.6g}; give `goodman.ultimate` in the load's unit"
        )
    return ranges * ((ultimate - abs(mean)) / margin)


def equivalent_ranges(
    ranges: np.ndarray, counts: np.ndarray, offsets: np.ndarray, exponents: Sequence[float]
) -> tuple[np.ndarray, np.ndarray]:
    """For each record, its largest range, and (sum of n r^m)^(1/m) for each exponent m.

    Record i has the cycles from offsets[i] to offsets[i + 1]. The second array is (exponents, records).
    """
    sizes = np.diff(offsets)
    largest, sums = np.zeros(sizes.size), np.zeros((len(exponents), sizes.size))
    filled = np.flatnonzero(sizes)
    for group in np.split(filled, np.flatnonzero(np.diff(offsets[filled] // _CHUNK)) + 1):
        if not group.size:
            continue
        span = slice(offsets[group[0]], offsets[group[-1] + 1])
        starts = offsets[group] - span.start
        largest[group] = np.maximum.reduceat(ranges[span], starts)
        # Relative to the largest, no power overflows whatever the load's unit.
        squares = [ranges[span] * np.repeat(1 / np.maximum(largest[group], 1e-300), sizes[group])]
        for row, exponent in enumerate(exponents):
            sums[row, group] = np.add.reduceat(_weighted_power(counts[span], squares, exponent), starts)
    return largest, largest * sums ** (1 / np.asarray(exponents, dtype=float))[:, None]


def _weighted_power(weights: np.ndarray, squares: list[np.ndarray], exponent: float) -> np.ndarray:
    """weights x^exponent. `squares` holds x, x^2, x^4, ..., and grows as it is needed."""
    if exponent != int(exponent):
        return weights * squares[0] ** exponent
    for bit in range(int(exponent).bit_length()):
        if bit == len(squares):
            squares.append(squares[-1] * squares[-1])
        if int(exponent) >> bit & 1:
            weights = weights * squares[bit]
    return weights
