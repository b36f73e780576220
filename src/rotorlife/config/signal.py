"""How one load is read from the records, calibrated and counted."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from rotorlife.config.base import KeyMistake, Name, Section, one_or_more
from rotorlife.config.cross_section import SECTION_LOADS, Gauges, Rose
from rotorlife.errors import InputError
from rotorlife.records.expression import parse

if TYPE_CHECKING:
    from rotorlife.records.calibration import Calibration

Pair = Annotated[list[Name], Field(min_length=2, max_length=2)]
Row = Annotated[list[float], Field(min_length=2, max_length=2)]


def _in_utc(given: Any) -> datetime:
    """A time without a zone is compared as it stands with records' times that have none."""
    try:
        moment = datetime.fromisoformat(str(given).strip())
    except ValueError:
        raise ValueError("write the date as 2024-06-01, or as 2024-06-01 14:30:00") from None
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


Moment = Annotated[datetime, BeforeValidator(_in_utc)]


class CrossTalk(Section):
    """Two gauges that each feel both loads. The channel takes the matrix's row of its own `column`."""

    columns: Pair = Field(description="The two signals, such as `[flap_strain, edge_strain]`.")
    matrix: Annotated[list[Row], Field(min_length=2, max_length=2)] = Field(
        description="`[[a, b], [c, d]]`, rows and columns in the order of `columns`."
    )
    gives: Literal["loads", "signals"] = Field(
        "loads", description="`loads`: loads = matrix x signals. `signals`: the reverse, and it is inverted."
    )
    zero: Row = Field([0.0, 0.0], description="The signals at zero load, subtracted first.")

    @model_validator(mode="after")
    def _regular(self) -> Self:
        (a, b), (c, d) = self.matrix
        if abs(a * d - b * c) <= 1e-9 * (abs(a * d) + abs(b * c)):
            raise ValueError("the matrix is singular, so it cannot separate two loads; check its entries")
        if self.columns[0] == self.columns[1]:
            raise ValueError("`columns` must be two different columns")
        return self

    def weights(self, column: str) -> dict[str, float]:
        """What each signal is multiplied by in the load of `column`."""
        (a, b), (c, d) = self.matrix
        scale = a * d - b * c
        rows = self.matrix if self.gives == "loads" else [[d / scale, -b / scale], [-c / scale, a / scale]]
        return dict(zip(self.columns, rows[self.columns.index(column)], strict=True))


class Change(Section):
    """A calibration that holds from a date on. Keys that are left out keep their value."""

    date: Moment = Field(description="When it starts, such as `2024-06-01` or `2024-06-01 14:30:00`.")
    gain: float | None = Field(None, description="The new gain.")
    offset: float | None = Field(None, description="The new offset.")
    cross_talk: CrossTalk | None = Field(None, description="The new cross-talk matrix.")


class Goodman(Section):
    """Ranges are scaled to one mean load by (ultimate - |mean|) / (ultimate - |the cycle's mean|)."""

    ultimate: float = Field(gt=0, description="The ultimate load, in the load's unit.")
    mean: float = Field(0, description="The mean load that ranges are referred to.")

    @model_validator(mode="after")
    def _below_ultimate(self) -> Self:
        if abs(self.mean) >= self.ultimate:
            raise ValueError("`mean` must be smaller in size than `ultimate`")
        return self


class Signal(Section):
    """How one load is read from the records and counted."""

    column: Name | None = Field(None, description="The column's name, or its number counted from 1.")
    expression: Name | None = Field(
        None, description="In place of `column`: arithmetic on columns, such as `a * cosd(yaw) - b`."
    )
    auxiliary: list[Name] = Field(
        [], description="Columns of the expression that may be constant, such as a temperature."
    )
    rose: Rose | None = Field(None, description="In place of `column`: the worst bearing round a section.")
    gauges: Gauges | None = Field(None, description="Strain gauges round a section, turned into its loads.")
    gain: float = Field(1, description="load = gain x signal + offset.")
    offset: float = Field(0, description="In the load's unit.")
    cross_talk: CrossTalk | None = Field(None, description="A 2 x 2 matrix, applied before the gain.")
    changes: list[Change] = Field([], description="Later calibrations, each from its date.")
    residue: Literal["half", "closed", "none"] = Field(
        "half", description="Count unclosed ranges as half cycles, close them as if repeated, or drop them."
    )
    counter: Literal["exact", "fatpack"] = Field(
        "exact", description="`fatpack` first rounds each record to `classes` levels, losing small cycles."
    )
    classes: int = Field(64, ge=2, le=1_000_000, description="Load classes of the fatpack counter.")
    racetrack: float = Field(
        0, ge=0, description="Width of the racetrack filter in the load's unit; 0 is off."
    )
    goodman: Goodman | None = Field(None, description="Corrects each range for its mean.")

    _lists = one_or_more("auxiliary")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = [key for key in ("column", "expression", "rose") if getattr(self, key)]
        if not given:
            raise KeyMistake("column", "this key is required; add it, or else an `expression` or a `rose`")
        if len(given) > 1:
            raise ValueError(f"give `{given[0]}` or `{given[1]}`, not both")
        try:
            inputs = self._inputs()
        except InputError as error:
            raise KeyMistake("expression", str(error)) from None
        if stray := [name for name in self.auxiliary if not self.expression or name not in inputs]:
            raise KeyMistake("auxiliary", f"'{stray[0]}' is not a column of this channel's `expression`")
        if self.gauges and set(inputs).isdisjoint(SECTION_LOADS):
            raise ValueError(f"the channel uses none of what its `gauges` give: {', '.join(SECTION_LOADS)}")
        if self.rose and not self.gauges and "columns" not in self.rose.model_fields_set:
            raise KeyMistake("rose", "give its two `columns`, or give the channel `gauges`")
        stages: list[Signal | Change] = [self, *self.changes]
        if self.gauges and any(stage.cross_talk for stage in stages):
            raise ValueError("give `gauges` or `cross_talk`, not both")
        if any(stage.gain == 0 for stage in stages):
            raise ValueError("a `gain` of 0 leaves no load")
        if any(stage.cross_talk and set(inputs).isdisjoint(stage.cross_talk.columns) for stage in stages):
            raise ValueError(f"`cross_talk.columns` must include the channel's own column, '{inputs[0]}'")
        if len({change.date for change in self.changes}) < len(self.changes):
            raise ValueError("two `changes` have the same date; merge them")
        return self

    def calibrations(self) -> tuple[Calibration, ...]:
        """The channel's calibrations in order of time."""
        gain, offset, talk = self.gain, self.offset, self.cross_talk
        stages = [self._signal(talk).scaled(gain, offset)]
        for change in sorted(self.changes, key=lambda change: change.date):
            gain = gain if change.gain is None else change.gain
            offset = offset if change.offset is None else change.offset
            talk = change.cross_talk or talk
            stages.append(replace(self._signal(talk).scaled(gain, offset), start=change.date.timestamp()))
        return tuple(stages)

    def _inputs(self) -> list[str]:
        if self.expression:
            return parse(self.expression).columns
        return self.rose.columns if self.rose else [str(self.column)]

    def _signal(self, talk: CrossTalk | None) -> Calibration:
        """The signal before its gain. Gauges and cross-talk come first, then the expression or the rose."""
        from rotorlife.records.calibration import Calibration

        ring = self.gauges.build() if self.gauges else None
        known = dict(zip(SECTION_LOADS, ring.loads(), strict=True)) if ring else {}
        if talk:
            for column in talk.columns:
                row = talk.weights(column)
                at_zero = sum(w * z for w, z in zip(row.values(), talk.zero, strict=True))
                known[column] = Calibration({name: w for name, w in row.items() if w}, -at_zero)
        inputs = {name: known.get(name) or Calibration({name: 1.0}) for name in self._inputs()}
        if self.expression:
            expression = parse(self.expression)
            signal = Calibration.calculated(expression, inputs)
            signal = replace(signal, angles=expression.angles, auxiliary=self.auxiliary)
        elif self.rose:
            (angle,) = map(math.radians, self.rose.angles())  # a rose is counted a bearing at a time
            signal = Calibration.sum(zip((math.cos(angle), math.sin(angle)), inputs.values(), strict=True))
        else:
            (signal,) = inputs.values()
        return replace(signal, check=ring.disagreement) if ring else signal
