"""Cycles slower than a record, which counting record by record cuts apart."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count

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
    `turns` has the two records that each cycle turns in.
    """

    replaced: Cycles = field(default_factory=lambda: Cycles(*_joined([])))
    records: int = 0
    runs: int = 0
    turns: np.ndarray = field(default_factory=lambda: np.empty((2, 0), int))

    def added_damage(self, sn_exponent: float, scale: float = 1.0) -> float:
        """What counting across records adds to the sum of n (r / scale)^m."""
        gained, lost = (np.sum(c.counts * (c.ranges / scale) ** sn_exponent) for c in (self, self.replaced))
        return float(gained - lost)

    def added_by_record(self, damage: Callable[[np.ndarray], np.ndarray], size: int) -> np.ndarray:
        """The same for any `damage` of one cycle of a range, shared among the `size` records.

        Each cycle's part goes to the two records in which it turns.
        """
        gained, lost = (each.counts * damage(each.ranges) for each in (self, self.replaced))
        kept = max(1 - lost.sum() / gained.sum(), 0.0) if gained.any() else 0.0
        return np.bincount(self.turns.ravel(), np.tile(kept * gained / 2, 2), size)


def slow_cycles(
    runs: Iterable[Sequence[np.ndarray]], residue: str = "half", numbers: Iterable[int] | None = None
) -> SlowCycles:
    """Count across records. Each run holds the residues of consecutive records, in order of time.

    A cycle that closed within a record closes in the whole run too, so the closed cycles of the
    records together with these are exactly those of the run counted as one series. The records are
    known by their `numbers`, which by default count up from 0.
    """
    across, within, turns = [], [], [np.empty((2, 0), int)]
    numbers = count() if numbers is None else iter(numbers)
    for run in runs:
        own = np.array([next(numbers) for _ in run])
        if len(run) > 1:
            across.append(rainflow(points := np.concatenate(run), residue))
            within += [rainflow(each, residue) for each in run]
            turns.append(np.repeat(own, [len(each) for each in run])[turning_points(across[-1], points)])
    return SlowCycles(
        *_joined(across),
        replaced=Cycles(*_joined(within)),
        records=len(within),
        runs=len(across),
        turns=np.hstack(turns),
    )


def turning_points(cycles: Cycles, points: np.ndarray) -> np.ndarray:
    """Where among `points` each cycle has its valley and its peak, found by their values."""
    order = np.argsort(points, kind="stable")
    between = points[order[:-1]] / 2 + points[order[1:]] / 2
    return order[np.searchsorted(between, cycles.means + np.outer([-0.5, 0.5], cycles.ranges))]
