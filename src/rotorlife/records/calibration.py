"""From gauges' signals to a load."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rotorlife.records.rejection import Rejected

Columns = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Calibration:
    """load = sum of weight x column, plus `offset`, from the time `start` on (seconds from 1970).

    A `formula` of the columns takes the place of that sum. `angles` gives a full turn of each column that is
    one, and those and the `auxiliary` columns may be constant. `check` says what is wrong between columns.
    """

    weights: Mapping[str, float]
    offset: float = 0.0
    start: float = -np.inf
    formula: Callable[[Columns], np.ndarray] | None = None
    angles: Mapping[str, float] = field(default_factory=dict)
    auxiliary: Sequence[str] = ()
    check: Callable[[Columns], str] | None = None

    @classmethod
    def sum(cls, terms: Iterable[tuple[float, "Calibration"]]) -> "Calibration":
        """The sum of factor x load, of loads that have no formula."""
        weights: dict[str, float] = {}
        offset = 0.0
        for factor, term in terms:
            weights |= {name: weights.get(name, 0.0) + factor * w for name, w in term.weights.items()}
            offset += factor * term.offset
        return cls(weights, offset)

    @classmethod
    def calculated(
        cls, expression: Callable[[Columns], np.ndarray], inputs: Mapping[str, "Calibration"]
    ) -> "Calibration":
        """An expression of these inputs, by the names that it uses."""
        return cls(
            {column: 1.0 for each in inputs.values() for column in each.weights},
            formula=lambda columns: expression({name: each.load(columns) for name, each in inputs.items()}),
        )

    def scaled(self, gain: float, offset: float) -> "Calibration":
        """gain x this load + offset."""
        if formula := self.formula:
            return replace(self, formula=lambda columns: gain * formula(columns), offset=offset)
        weights = {name: gain * weight for name, weight in self.weights.items()}
        return replace(self, weights=weights, offset=offset + gain * self.offset)

    @cached_property
    def column(self) -> str | None:
        """The column that is the load as it stands, if one is."""
        plain = list(self.weights.values()) == [1] and not (self.offset or self.formula or self.check)
        return next(iter(self.weights)) if plain else None

    def load(self, columns: Columns) -> np.ndarray:
        """The load. A column that needs no calibration is returned itself."""
        if self.formula:
            return self.formula(columns) + self.offset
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
