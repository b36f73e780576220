"""The two compiled loops of rainflow counting. Callers allocate, which keeps compilation short."""

import numpy as np

from rotorlife.jit import kernel

# Unsigned indices spare numba its test for negative ones.
ZERO, ONE, TWO, THREE = (np.uint64(k) for k in range(4))


@kernel
def turning_points(series: np.ndarray, points: np.ndarray) -> int:
    """Write the peaks, valleys and ends of a series to `points`, and return their number.

    A flat stretch is one point. Returns -1 if a sample is NaN or infinite.
    """
    size = np.uint64(series.size)
    previous = points[0] = series[0]
    first = ONE
    while first < size and series[first] == previous:
        first += ONE
    finite = abs(previous) < np.inf
    if first == size:
        return 1 if finite else -1
    rising = series[first] > previous
    last = ONE
    for index in range(first, size):  # no branches: turns are too irregular to predict
        value = series[index]
        rises = (value > previous) | (rising & (value >= previous))
        last += np.uint64(rises ^ rising)
        points[last] = value
        finite &= abs(value) < np.inf
        rising, previous = rises, value
    return np.int64(last) + 1 if finite else -1


@kernel
def close_cycles(points: np.ndarray, ranges: np.ndarray, means: np.ndarray) -> tuple[int, int]:
    """The four-point rule: a range no larger than both its neighbours is a closed cycle.

    Returns the number of cycles written, and the length of the residue left at the start of `points`.
    """
    closed = height = ZERO
    for index in range(np.uint64(points.size)):
        newest = points[index]
        while height >= THREE:
            oldest, start, end = points[height - THREE], points[height - TWO], points[height - ONE]
            inner = abs(end - start)
            if (inner > abs(newest - end)) | (inner > abs(start - oldest)):
                break
            ranges[closed] = inner
            means[closed] = 0.5 * start + 0.5 * end
            closed += ONE
            height -= TWO
        points[height] = newest
        height += ONE
    return int(np.int64(closed)), int(np.int64(height))
