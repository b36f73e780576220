"""The compiled loops of rainflow counting. Callers allocate, which keeps compilation short.

Where a load turns is too irregular for a processor to predict, so the loops that see most of the
points have no branches: they write or set a bit always, whatever a comparison's result.
"""

from typing import Any

import numpy as np
from numba import boolean
from numba.extending import intrinsic

from rotorlife.jit import kernel

# Unsigned indices spare numba its test for negative ones.
ZERO, ONE, TWO, THREE = (np.uint64(k) for k in range(4))
WORD, ALL_BITS = np.uint64(64), np.uint64(2**64 - 1)


@intrinsic
def _lowest_bit(_: Any, word: Any) -> Any:
    """The place of the lowest bit that is set, which is one instruction."""
    return word(word), lambda context, builder, _, given: builder.cttz(
        given[0], context.get_constant(boolean, True)
    )


@kernel
def turning_points(series: np.ndarray, points: np.ndarray) -> int:
    """Write the peaks, valleys and ends of a series to `points`, and return their number.

    A flat stretch is one point. Returns -1 if a sample is NaN or infinite. The directions of 64 steps
    are gathered as the bits of a word, so that only the turns are visited one by one.
    """
    last = np.uint64(series.size) - ONE
    flat = broken = 0
    points[0] = series[0]
    found, rose = ONE, np.uint64(series[min(ONE, last)] > series[0])
    for block in range((last + WORD - ONE) // WORD):
        start = np.uint64(block) * WORD
        count, rises = min(WORD, last - start), ZERO
        for step in range(count):
            before, after = series[start + step], series[start + step + ONE]
            rises |= np.uint64(after > before) << step
            flat += after == before
            broken += not abs(before) < np.inf
        turns = (rises ^ (rises << ONE | rose)) & (ALL_BITS >> (WORD - count))
        rose = rises >> (WORD - ONE)
        while turns:
            points[found] = series[start + _lowest_bit(turns)]
            found += ONE
            turns &= turns - ONE
    if broken or not abs(series[last]) < np.inf:
        return -1
    if last:
        points[found] = series[last]
        found += ONE
    return _without_flats(points, found) if flat else int(np.int64(found))


@kernel
def _without_flats(points: np.ndarray, size: np.uint64) -> int:
    """A flat step was taken as a fall, so one within a rise left two equal points that are no turns."""
    previous, last = points[0], ZERO
    direction = 0
    for index in range(ONE, size):
        value = points[index]
        sign = int(value > previous) - int(value < previous)
        last += np.uint64((sign != 0) & (sign != direction))
        direction = sign if sign else direction
        points[last] = previous = value
    return int(np.int64(last)) + 1


@kernel
def close_cycles(points: np.ndarray, ranges: np.ndarray, means: np.ndarray) -> tuple[int, int]:
    """The four-point rule: a range no larger than both its neighbours is a closed cycle.

    Writes the closed cycles, and after them the ranges of the residue, which is left at the start of
    `points`. Returns the number of closed cycles and the residue's length.
    """
    size, closed = np.uint64(points.size), ZERO
    while size > 32:  # the order in which cycles are taken out does not change which there are
        before = size
        size, closed = _sweep(points, size, ranges, means, closed)
        if np.uint64(8) * (before - size) < before:
            break
    height = ZERO
    for index in range(size):
        newest = points[index]
        while height >= THREE:
            oldest, start, end = points[height - THREE], points[height - TWO], points[height - ONE]
            inner = abs(end - start)
            if (inner > abs(newest - end)) | (inner > abs(start - oldest)):
                break
            ranges[closed], means[closed] = inner, 0.5 * start + 0.5 * end
            closed += ONE
            height -= TWO
        points[height] = newest
        height += ONE
    for index in range(ONE, height):
        start, end = points[index - ONE], points[index]
        ranges[closed + index - ONE], means[closed + index - ONE] = abs(end - start), 0.5 * start + 0.5 * end
    return int(np.int64(closed)), int(np.int64(height))


@kernel
def _sweep(
    points: np.ndarray, size: np.uint64, ranges: np.ndarray, means: np.ndarray, closed: np.uint64
) -> tuple[np.uint64, np.uint64]:
    """Take out every cycle that is innermost now. Returns the new size, and the number closed so far."""
    start, end = points[1], points[2]
    before, inner = abs(start - points[0]), abs(end - start)
    kept, taken = ONE, ZERO  # `taken` is 1 while `start` is the end of a cycle
    for index in range(THREE, size):
        following = points[index]
        after = abs(following - end)
        closes = np.uint64((inner < before) & (inner <= after))  # one is strict, so no two share a point
        ranges[closed], means[closed] = inner, 0.5 * start + 0.5 * end
        closed += closes
        points[kept] = start
        kept += ONE - (closes | taken)
        start, end, before, inner, taken = end, following, inner, after, closes
    points[kept] = start
    kept += ONE - taken
    points[kept] = end
    return kept + ONE, closed
