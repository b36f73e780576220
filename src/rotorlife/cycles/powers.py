"""The compiled loop of `equivalent_ranges`. The order of every sum is the same on all processors."""

import numpy as np

from rotorlife.jit import kernel

_BITS = 6  # a whole exponent of so many is taken by squaring


@kernel
def sum_relative_powers(
    ranges: np.ndarray,
    counts: np.ndarray,
    offsets: np.ndarray,
    exponents: np.ndarray,
    largest: np.ndarray,
    sums: np.ndarray,
    terms: np.ndarray,
) -> None:
    """Write each record's `largest` range, and its `sums` of n (r / largest)^m, which cannot overflow.

    `terms` is room for the longest record.
    """
    for record in range(largest.size):
        start, end = offsets[record], offsets[record + 1]
        own, weights, top = ranges[start:end], counts[start:end], 0.0
        for at in range(own.size):
            top = own[at] if own[at] > top else top
        largest[record], scale = top, 1 / (top if top > 1e-300 else 1e-300)
        for row in range(exponents.size if own.size else 0):
            whole = int(exponents[row])
            if whole == exponents[row] and not whole >> _BITS:
                for at in range(own.size):
                    term, square = weights[at], own[at] * scale
                    for bit in range(_BITS):
                        term = term * square if whole >> bit & 1 else term
                        square *= square
                    terms[at] = term
            else:
                for at in range(own.size):
                    terms[at] = weights[at] * (own[at] * scale) ** exponents[row]
            left = own.size
            while left > 1:  # the second half is added to the first
                half = left >> 1
                folded = terms[left - half : left]
                for at in range(half):
                    terms[at] += folded[at]
                left -= half
            sums[row, record] = terms[0]
