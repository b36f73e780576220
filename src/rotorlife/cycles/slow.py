"""Cycles slower than a record, which counting record by record cuts apart."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from rotorlife.cycles.counting import Cycles, rainflow


def _joined(parts: Sequence[Cycles]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    ranges, means, counts = (
        np.concatenate([np.empty(0), *(getattr(part, name) for part in parts)])
        for name in ("ranges", "means", "counts")
    )
    return ranges, means, counts


@dataclass(frozen=True, eq=False)
class SlowCycles(Cycles):
    """The cycles of consecutive records' residues, counted end to end.

    They take the place of `replaced`, the cycles that the same residues gave record by record.
    `records` is the number of records that have a neighbour, in `runs` unbroken runs.
    """

    replaced: Cycles = field(default_factory=lambda: Cycles(*_joined([])))
    records: int = 0
    runs: int = 0

    def added_damage(self, sn_exponent: float, scale: float = 1.0) -> float:
        """What counting across records adds to the sum of n (r / scale)^m."""
        gained, lost = (np.sum(c.counts * (c.ranges / scale) ** sn_exponent) for c in (self, self.replaced))
        return float(gained - lost)


def slow_cycles(runs: Iterable[Sequence[np.ndarray]], residue: str = "half") -> SlowCycles:
    """Count across records. Each run holds the residues of consecutive records, in order of time.

    A cycle that closed within a record closes in the whole run too, so the closed cycles of the
    records together with these are exactly those of the run counted as one series.
    """
    linked = [run for run in runs if len(run) > 1]
    across = [rainflow(np.concatenate(run), residue) for run in linked]
    within = [rainflow(points, residue) for run in linked for points in run]
    return SlowCycles(
        *_joined(across), replaced=Cycles(*_joined(within)), records=len(within), runs=len(linked)
    )
