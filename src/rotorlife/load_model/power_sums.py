"""All that the fit needs of a record's cycles: a few sums, so that resampling records is cheap."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rotorlife.jit import kernel

ORDERS = 5  # sums of the powers 0 to 4
EVEN_EXPONENTS = (2, 4, 6, 8, 10, 12, 14)


@dataclass(frozen=True)
class RecordSums:
    """One channel's records. Ranges are in units of `scale`, so that no power of them overflows."""

    wind_speed: np.ndarray
    turbulence: np.ndarray
    seconds: np.ndarray
    sums: np.ndarray  # [record, k]: sum of count x (excess over the threshold)^k
    damage: np.ndarray  # sum of count x range^exponent over all cycles
    kept_damage: np.ndarray  # the same over the cycles above the threshold
    threshold: float  # in the load's unit
    scale: float
    exponent: float

    def __len__(self) -> int:
        return len(self.seconds)

    @property
    def dropped_share(self) -> float:
        """The share of the counted damage in ranges up to the threshold."""
        total = self.damage.sum()
        return max(1 - float(self.kept_damage.sum() / total), 0.0) if self.threshold and total else 0.0

    def subset(self, rows: np.ndarray) -> "RecordSums":
        """The records that an index or mask picks."""
        arrays: dict[str, Any] = {key: item[rows] for key, item in vars(self).items() if np.ndim(item)}
        return replace(self, **arrays)


@kernel
def sum_powers(
    offsets: np.ndarray,
    ranges: np.ndarray,
    counts: np.ndarray,
    scale: float,
    thresholds: np.ndarray,
    exponent: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sums over the cycles of each record, which lie between consecutive `offsets`.

    For each of the increasing `thresholds`: the power sums of the excess, and the damage above it.
    Last, the damage of all cycles for each of EVEN_EXPONENTS.
    """
    records = len(offsets) - 1
    sums = np.zeros((records, len(thresholds), ORDERS))
    kept = np.zeros((records, len(thresholds)))
    even = np.zeros((records, len(EVEN_EXPONENTS)))
    whole = int(exponent)
    for record in range(records):
        for cycle in range(offsets[record], offsets[record + 1]):
            size, count = ranges[cycle] / scale, counts[cycle]
            term = count
            for k in range(len(EVEN_EXPONENTS)):
                term *= size * size
                even[record, k] += term
            if ranges[cycle] <= thresholds[0]:
                continue
            damage = count * (size**whole if whole == exponent else size**exponent)
            for level in range(len(thresholds)):
                excess = (ranges[cycle] - thresholds[level]) / scale
                if excess <= 0:
                    break
                kept[record, level] += damage
                term = count
                for k in range(ORDERS):
                    sums[record, level, k] += term
                    term *= excess
    return sums, kept, even
