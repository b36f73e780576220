"""Damage-equivalent ranges of many records at once, and the Goodman correction."""

from collections.abc import Sequence

import numpy as np

from rotorlife.errors import InputError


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
    from rotorlife.cycles.powers import sum_relative_powers  # numba takes a while to import

    ranges, counts, powers = (np.ascontiguousarray(each, float) for each in (ranges, counts, exponents))
    offsets = np.ascontiguousarray(offsets, np.int64)
    sizes = np.diff(offsets, prepend=0, append=min(ranges.size, counts.size))
    if sizes.min() < 0:
        raise InputError("the offsets must not decrease, and must lie within the ranges and the counts")
    largest, sums = np.zeros(offsets.size - 1), np.zeros((powers.size, offsets.size - 1))
    sum_relative_powers(ranges, counts, offsets, powers, largest, sums, np.empty(sizes[1:-1].max(initial=0)))
    return largest, largest * sums ** (1 / powers)[:, None]
