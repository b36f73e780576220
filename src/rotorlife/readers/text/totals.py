"""A spreadsheet's totals and subtotals, known by their values where they have no label."""

import numpy as np

_SUMMED = 20  # rows that are not zero; the next after fewer may equal their sum by chance
_OUT = 1.2  # a total is this many times as large as the rows above it, or it could pass for one of them
_CLOSE = 1e-3


def rows_of_totals(values: np.ndarray) -> list[int]:
    """The rows that stand out, and are the sum of all those above, or of those since the last such row."""
    if values.size <= _SUMMED:
        return []
    sizes = np.abs(values)
    if not np.isfinite(sizes[top := int(sizes.argmax())]):
        values = np.where(np.isfinite(values), values, 0.0)
        top = int((sizes := np.abs(values)).argmax())
    # A grand total may follow a subtotal, so the row before does not count.
    if top < _SUMMED or sizes[top] <= _OUT * sizes[top - _SUMMED : top - 1].max():
        return []
    above = np.lib.stride_tricks.sliding_window_view(sizes[:-2], _SUMMED - 1).max(axis=1)
    out = _SUMMED + np.flatnonzero(sizes[_SUMMED:] > _OUT * above)
    out = out[np.cumsum(values != 0)[out] > _SUMMED]
    found: list[int] = []
    sums, first, totals = np.append(0.0, np.cumsum(values)), 0, 0.0
    for row in out.tolist():
        since, whole = sums[row] - sums[first], sums[row]
        miss = min(abs(values[row] - each) for each in (since, whole - totals, whole))
        if miss < _CLOSE * sizes[row] and sizes[row] > _OUT * sizes[first:row].max(initial=0.0):
            found.append(row)
            first, totals = row + 1, totals + values[row]
    return found
