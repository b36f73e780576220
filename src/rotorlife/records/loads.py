"""A channel's load in one record, from columns that are each screened as what they are."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from rotorlife.records.calibration import Calibration, Columns
from rotorlife.records.screening import LARGEST, Screen, Screened, bridge, screen
from rotorlife.records.statistics import summarise

_MAY_REST = "; if it is no gauge and may rest, list it under `auxiliary`"


@dataclass(frozen=True)
class RecordLoads:
    """One record's columns, `step` seconds apart. Each is screened once, however many channels use it."""

    columns: Columns
    step: float
    limits: Screen
    _screened: dict[tuple[str, float | None], Screened] = field(default_factory=dict)

    def load(self, calibration: Calibration) -> Screened:
        """The load, with the first problem of its columns or of itself."""
        if calibration.column is not None:
            return self._column(calibration.column, calibration)
        used = {name: self._column(name, calibration) for name in calibration.weights}
        problem = next((each.problem for each in used.values() if each.problem), "")
        if calibration.formula and not calibration.check and problem.startswith(("flat line", "clipping")):
            problem += _MAY_REST
        first, *_ = used.values()
        if not all(each.summary for each in used.values()):
            return Screened(first.values, None, 0, problem)
        values = {name: each.values for name, each in used.items()}
        load = calibration.load(values)
        if calibration.formula and not np.isfinite(load).all():
            when = np.argmin(np.isfinite(load)) * self.step
            cause = f"expression: it has no value at {when:.2f} s; look for a division by zero or a root"
            return Screened(load, None, 0, problem or cause)
        summary = summarise(load)
        if not (summary and summary.min > -LARGEST and summary.max < LARGEST):
            return Screened(load, None, 0, f"calibration: it gives loads beyond {LARGEST:g}; check the gain")
        if calibration.check and self.limits.enabled:
            problem = problem or calibration.check(values)
        if calibration.formula and not problem:  # a glitch of an angle matters only as it shows here
            spikes_only = replace(self.limits, flat_seconds=math.inf, clip_samples=None)
            problem = screen(load, self.step, spikes_only, "expression").problem
        return Screened(load, summary, max(each.bridged for each in used.values()), problem)

    def _column(self, name: str, calibration: Calibration) -> Screened:
        turn = calibration.angles.get(name, 0.0 if name in calibration.auxiliary else None)
        if (name, turn) not in self._screened:
            given = self.columns[name]
            found = screen(given, self.step, self.limits if turn is None else self._gaps_only, name)
            if turn and found.bridged:
                found = found._replace(values=bridge_angle(given, turn))
            self._screened[name, turn] = found
        return self._screened[name, turn]

    @property
    def _gaps_only(self) -> Screen:
        return replace(self.limits, enabled=False)


def bridge_angle(values: np.ndarray, turn: float) -> np.ndarray:
    """Fill NaN the short way round, so that between 359 and 1 degrees lies 360, and not 180."""
    known = ~np.isnan(values)
    unwrapped = values.copy()
    unwrapped[known] = np.unwrap(values[known], period=turn)
    # Each filled sample goes on from the last known one, in case the angle is also used as a number.
    last = np.maximum.accumulate(np.where(known, np.arange(values.size), np.argmax(known)))
    return np.where(known, values, values[last] + bridge(unwrapped) - unwrapped[last])
