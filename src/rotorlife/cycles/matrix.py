"""Range-mean matrices of groups of records, filled a block of cycles at a time."""

import numpy as np

from rotorlife.jit import kernel


class CycleMatrix:
    """Cycles by group, class of range and class of mean; the classes are of equal width.

    Counts are whole and half cycles, whose sums are exact, so the order of the blocks does not matter.
    """

    def __init__(self, groups: int, range_edges: np.ndarray, mean_edges: np.ndarray) -> None:
        self.range_edges, self.mean_edges = range_edges, mean_edges
        self.counts = np.zeros((groups, len(range_edges) - 1, len(mean_edges) - 1))

    def add(
        self,
        groups: np.ndarray,
        offsets: np.ndarray,
        ranges: np.ndarray,
        means: np.ndarray,
        counts: np.ndarray,
    ) -> None:
        """Add records; the k-th has the cycles from offsets[k] to offsets[k + 1]. Group -1 is left out."""
        add_cycles(self.counts, self.range_edges, self.mean_edges, groups, offsets, ranges, means, counts)

    def weighted(self, weights: np.ndarray) -> np.ndarray:
        """The sum of the groups' matrices, each times its weight."""
        total = np.zeros(self.counts.shape[1:])
        for weight, counts in zip(weights, self.counts, strict=True):  # in a fixed order, unlike BLAS
            total += weight * counts
        return total


def equal_classes(low: float, high: float, classes: int) -> np.ndarray:
    """The edges of so many classes from low to high, or around low if the two are equal."""
    return np.linspace(low, high if high > low else low + max(abs(low), 1.0), classes + 1)


@kernel
def add_cycles(
    matrix: np.ndarray,
    range_edges: np.ndarray,
    mean_edges: np.ndarray,
    groups: np.ndarray,
    offsets: np.ndarray,
    ranges: np.ndarray,
    means: np.ndarray,
    counts: np.ndarray,
) -> None:
    """`CycleMatrix.add`, on its `counts`."""
    _, rows, columns = matrix.shape
    range_low, per_range = range_edges[0], rows / (range_edges[-1] - range_edges[0])
    mean_low, per_mean = mean_edges[0], columns / (mean_edges[-1] - mean_edges[0])
    for record in range(len(groups)):
        group = groups[record]
        if group < 0:
            continue
        for k in range(offsets[record], offsets[record + 1]):
            row = min(max(int((ranges[k] - range_low) * per_range), 0), rows - 1)
            column = min(max(int((means[k] - mean_low) * per_mean), 0), columns - 1)
            matrix[group, row, column] += counts[k]
