"""From gauges' signals to a load."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rotorlife.records.rejection import Rejected


@dataclass(frozen=True)
class Calibration:
    """load = sum of weight x column, plus `offset`, from the time `start` on (seconds from 1970)."""

    weights: Mapping[str, float]
    offset: float = 0.0
    start: float = -np.inf

    def load(self, columns: Mapping[str, np.ndarray]) -> np.ndarray:
        """The load. A column that needs no calibration is returned itself."""
        terms = [
            columns[name] if weight == 1 else weight * columns[name] for name, weight in self.weights.items()
        ]
        total = sum(terms[1:], terms[0])
        return total + self.offset if self.offset else total


def in_force(calibrations: Sequence[Calibration], first: float | None, last: float) -> Calibration:
    """The one of `calibrations`, in order of time, for samples from `first` (None if undated) to `last`."""
    if len(calibrations) == 1:
        return calibrations[0]
    if first is None:
        raise Rejected("calibration", "it changes on a date, and this record's time has no date")
    if any(first < calibration.start < last for calibration in calibrations):
        raise Rejected("calibration", "it changes during this record")
    return [calibration for calibration in calibrations if calibration.start <= first][-1]
