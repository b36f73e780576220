"""The transient with which a simulation begins."""

import numpy as np

_OPENING, _SETTLED = 0.05, 0.2  # of a record: the first 30 s of ten minutes, and from 120 s on
_FEWEST = 200  # samples


def opening_reach(load: np.ndarray, lowest: float, highest: float) -> float:
    """How far a load's opening leaves the range that it has once settled, as a share of that range.

    It is 0 unless the opening has the record's `lowest` or `highest` value.
    """
    if load.size < _FEWEST:
        return 0.0
    opening = load[: int(_OPENING * load.size)]
    low, high = opening.min(), opening.max()
    if low > lowest and high < highest:
        return 0.0
    settled = load[int(_SETTLED * load.size) :]
    least, most = settled.min(), settled.max()
    return float(max(high - most, least - low) / (most - least)) if most > least else 0.0
