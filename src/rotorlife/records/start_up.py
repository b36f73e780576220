"""The transient with which a simulation begins."""

import numpy as np

from rotorlife.jit import kernel

_OPENING, _SETTLED = 0.05, 0.2  # of a record: the first 30 s of ten minutes, and from 120 s on
_FEWEST = 200  # samples


@kernel
def opening_reach(load: np.ndarray, lowest: float, highest: float) -> float:
    """How far a load's opening leaves the range that it has once settled, as a share of that range.

    It is 0 unless the opening has the record's `lowest` or `highest` value.
    """
    if load.size < _FEWEST:
        return 0.0
    low, high = _extremes(load[: int(_OPENING * load.size)])
    if low > lowest and high < highest:
        return 0.0
    least, most = _extremes(load[int(_SETTLED * load.size) :])
    return max(high - most, least - low) / (most - least) if most > least else 0.0


@kernel
def _extremes(values: np.ndarray) -> tuple[float, float]:
    low = high = values[0]
    for value in values:
        low = value if value < low else low
        high = value if value > high else high
    return low, high
