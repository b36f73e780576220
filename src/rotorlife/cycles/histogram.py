"""Cycle counts in classes about 1 % wide. Counts add exactly, in any order."""

import numpy as np

from rotorlife.jit import kernel

_PER_OCTAVE = 64
_OCTAVES = 20
CLASSES = _PER_OCTAVE * _OCTAVES

# A class is a float's exponent and leading six bits, which is much quicker than a logarithm.
_SHIFT = 52 - 6
_FIRST = (1023 - _OCTAVES) * _PER_OCTAVE
# Irrational, so that no edge falls on a digitised range and a change of units moves no cycle across one.
_HEADROOM = 1 + np.sqrt(2) / 1000


def class_edges(largest: float) -> np.ndarray:
    """The CLASSES + 1 edges, from zero to just above the largest range."""
    edges = ((np.arange(CLASSES + 1, dtype=np.int64) + _FIRST) << _SHIFT).view(float) * largest * _HEADROOM
    edges[0] = 0.0
    return edges


def class_centres(largest: float) -> np.ndarray:
    """The middle of each class."""
    edges = class_edges(largest)
    return np.minimum((edges[:-1] + edges[1:]) / 2, largest)


@kernel
def add_counts(
    totals: np.ndarray,
    groups: np.ndarray,
    offsets: np.ndarray,
    ranges: np.ndarray,
    counts: np.ndarray,
    largest: float,
) -> None:
    """Add each record's cycles, between consecutive `offsets`, to the row of `totals` for its group."""
    inverse = 1 / (largest * _HEADROOM)
    for record in range(len(groups)):
        row = totals[groups[record]]
        for cycle in range(offsets[record], offsets[record + 1]):
            index = (np.float64(ranges[cycle] * inverse).view(np.int64) >> _SHIFT) - _FIRST
            row[min(max(index, 0), CLASSES - 1)] += counts[cycle]
