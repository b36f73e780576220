"""Bins of wind speed and turbulence intensity (Lange 1996, section 4.3.1)."""

from collections.abc import Sequence

import numpy as np


def bin_edges(values: np.ndarray, binning: int | Sequence[float]) -> np.ndarray:
    """The given edges, or those of so many equal bins from the least value to the greatest."""
    if not isinstance(binning, int):
        return np.asarray(binning, dtype=float)
    low, high = float(np.min(values)), float(np.max(values))
    return np.linspace(low, high, binning + 1) if high > low else np.array([low, high])


def bin_index(values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Each value's bin, or -1 outside the edges. A bin holds its lower edge; the last holds both."""
    index = np.minimum(np.searchsorted(edges, values, side="right") - 1, len(edges) - 2)
    return np.where((values < edges[0]) | (values > edges[-1]), -1, index)


def occupied_bins(
    wind_speed: np.ndarray,
    turbulence: np.ndarray,
    wind_bins: int | Sequence[float],
    turbulence_bins: int | Sequence[float],
) -> np.ndarray:
    """Each record's bin, or -1 outside; only bins with records are numbered, by wind then turbulence."""
    turbulence_edges = bin_edges(turbulence, turbulence_bins)
    row = bin_index(wind_speed, bin_edges(wind_speed, wind_bins))
    column = bin_index(turbulence, turbulence_edges)
    inside = (row >= 0) & (column >= 0)
    number = np.full(len(row), -1)
    number[inside] = np.unique((row * len(turbulence_edges) + column)[inside], return_inverse=True)[1]
    return number


def sum_by(index: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """Sums of the rows of `values` that share an index; rows with index -1 are left out."""
    totals = np.zeros((size, *values.shape[1:]))
    np.add.at(totals, index[index >= 0], values[index >= 0])
    return totals
