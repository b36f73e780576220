"""What the turbine does besides producing: standstill, starts, stops and other events."""

from typing import Self

from pydantic import Field, model_validator

from rotorlife.config.base import Name, Section
from rotorlife.config.records import Names, as_list
from rotorlife.state_names import GAPS, PARKED, PRODUCTION, SLOW_CYCLES, START, STOP, TOTAL


class Running(Section):
    """The signal that tells a running turbine from a standing one."""

    column: Name = Field(description="Rotor speed, power or a status flag.")
    above: float = Field(description="The turbine runs while the column is greater than this.")


class SampledRunning(Running):
    """The signal that tells a running turbine from a standing one, judged sample by sample."""

    hold_seconds: float = Field(
        5, ge=0, description="A shorter spell above or below the limit is no start or stop."
    )


class Event(Section):
    """Something that happens so many times a year."""

    files: Name | Names | None = Field(
        None, description="A glob or a list of globs. Each file is one occurrence, and may be short."
    )
    per_year: float | None = Field(None, ge=0, description="Occurrences a year; by default as observed.")


class StatesConfig(Section):
    """Sorts the records into production, standstill and events, and adds up their damage."""

    running: SampledRunning | None = Field(
        None, description="Finds `parked` records, and those with a `start` or a `stop`."
    )
    parked_files: Name | Names | None = Field(None, description="A glob or globs: files of standstill.")
    events: dict[Name, Event] = Field({}, description="Events under any name, with their files or rates.")
    availability: float | None = Field(
        None,
        gt=0,
        le=1,
        description="The share of the time between cut-in and cut-out that is production, not standstill. "
        "By default as `running` observes it, or else 1.",
    )
    slow_cycles: bool = Field(True, description="Add the cycles that span consecutive records.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for name, event in self.events.items():
            if name in (PRODUCTION, PARKED, SLOW_CYCLES, TOTAL, GAPS):
                raise ValueError(f"events.{name}: the results use that name for something else; rename it")
            if not event.files and not (self.running and name in (START, STOP)):
                raise ValueError(f"events.{name}: give its `files`; `running` finds only `start` and `stop`")
            if event.per_year is None and not self.running:
                raise ValueError(f"events.{name}: give `per_year`; without `running` no rate is observed")
        return self

    def globs(self) -> dict[str, list[str]]:
        """The patterns of each state that is told by file."""
        given = {PARKED: self.parked_files} | {name: event.files for name, event in self.events.items()}
        return {name: as_list(files) for name, files in given.items() if files}

    def for_collect(self) -> "StatesConfig":
        """This section without the figures that only weigh the records, so that they can change freely."""
        events = {name: Event(files=each.files, per_year=0) for name, each in self.events.items()}
        return StatesConfig(running=self.running, parked_files=self.parked_files, events=events)
