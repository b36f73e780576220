"""Where the records are, and which of them are fit for use."""

from __future__ import annotations

import codecs
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from rotorlife.config.base import Bearing, Name, Section, one_or_more
from rotorlife.config.decision import Decision
from rotorlife.config.signal import Moment, Pair
from rotorlife.errors import InputError
from rotorlife.readers import plugin
from rotorlife.readers.names import matching_files
from rotorlife.readers.runs import one_for_each_record
from rotorlife.readers.units import wind_factor

if TYPE_CHECKING:
    from rotorlife.readers.source import ReadOptions
    from rotorlife.records.screening import Screen

Names = Annotated[list[Name], Field(min_length=1)]


def as_list(given: str | list[str] | None) -> list[str]:
    """A key that takes one name or several, as a list."""
    return [] if given is None else [given] if isinstance(given, str) else list(given)


class Files(Section):
    """The keys that say how files are written, for when they do not say so themselves."""

    files: Name | Names = Field(description="A glob, such as `data/**/*.csv`, or a list of globs.")
    missing: list[float | str] = Field(
        [], description="Numbers or words that stand for a missing sample, such as `[-999, ERR]`."
    )
    date_order: Literal["auto", "dmy", "mdy", "ymd"] = Field(
        "auto", description="How to read a date such as 01/02/2024. `auto` never guesses."
    )
    time_unit: Literal["auto", "s", "ms", "us", "ns", "min", "h", "d", "excel", "matlab"] = Field(
        "auto",
        description="Unit of a numeric time column; `excel` and `matlab` are serial days. `auto` is the unit "
        "that the file states, else seconds.",
    )
    epoch: Moment | None = Field(
        None,
        description="What a time column's numbers count from, such as LabVIEW's `1904-01-01`. By default "
        "large ones are Unix time, and small ones have no date.",
    )
    header_line: int | None = Field(
        None,
        ge=1,
        le=100_000,
        description="The line, from 1, that has the names, for when the guess is wrong.",
    )
    decimal: Literal["auto", ".", ","] = Field("auto", description="The decimal mark of text files.")
    encoding: str | None = Field(None, description="Code page of text files that are not Unicode.")
    reader: Name | None = Field(
        None,
        description="Your own reader, as `my_reader.py` or `package.module`. Its function is `read`, or the "
        "one named after a colon.",
    )

    _lists = one_or_more("missing")

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            return name and codecs.lookup(name).name + b"".decode(name)
        except LookupError:
            raise ValueError(f"'{name}' is not an encoding; try utf-8, cp1252, cp1251 or shift_jis") from None

    def reader_version(self) -> str:
        """What changes with the source of `reader`, or "" without one."""
        return plugin.version(self.reader)

    def read_options(self) -> ReadOptions:
        """These keys as the readers take them."""
        from rotorlife.readers.source import ReadOptions

        return ReadOptions(
            tuple(self.missing),
            self.date_order,
            self.time_unit,
            self.decimal,
            self.encoding,
            epoch=self.epoch.timestamp() if self.epoch else None,
            header_line=self.header_line,
            reader=self.reader,
        )


class MastConfig(Files):
    """Wind from other files than the loads, matched by date and time."""

    time: Name | Pair = Field(description="The time column, or `[date, time of day]`.")
    wind: Name | Pair = Field(description="Wind speed in m/s, or its components `[u, v]`.")
    wind_std: Name | None = Field(
        None, description="Standard deviation of the wind. Give it when rows are statistics, not samples."
    )
    stamp: Literal["auto", "start", "middle", "end"] = Field(
        "auto",
        description="Where in its period a row of statistics is stamped. `auto` is `end` for a Campbell "
        "logger's table, what a Windographer export states, and else `start`.",
    )
    shift_seconds: float = Field(
        0, description="Added to the mast's times, for a clock or zone that differs."
    )
    min_coverage: float = Field(0.9, gt=0, le=1, description="Share of a record that the mast must cover.")


class RecordsConfig(Files):
    """The files of a campaign, their time and their wind."""

    time: Name | Pair | None = Field(
        None, description="The time column (seconds, a clock or a date), or `[date, time of day]`."
    )
    sample_rate: float | None = Field(
        None,
        ge=1e-3,
        le=1e7,
        description="In Hz. Replaces `time`, or spaces samples whose stamps are rounded or coarse.",
    )
    wind: Name | Pair | None = Field(None, description="Wind speed in m/s, or its components `[u, v]`.")
    mast: MastConfig | None = Field(None, description="Wind from separate files, in place of `wind`.")
    units: dict[Name, Name] = Field(
        {},
        description="The unit that the config expects of a column, such as `{flap: kN-m}`. Files that state "
        "another are converted.",
    )
    detrend: bool = Field(False, description="Remove the wind's linear trend before taking its turbulence.")
    skip_seconds: float = Field(
        0, ge=0, le=1e7, description="Seconds to drop from the start of each file: a simulation's start-up."
    )
    segment_seconds: float = Field(600, ge=0.01, le=1e7, description="The length of a record.")
    min_seconds: Literal["auto"] | Annotated[float, Field(gt=0)] = Field(
        "auto",
        description="Shorter records are rejected. `auto` is 90 % of `segment_seconds`, or of the longest "
        "record when none is that long.",
    )
    max_seconds: Annotated[float, Field(gt=0)] | None = Field(
        None, description="A lone file up to this long is one record. By default 110 % of `segment_seconds`."
    )
    join: Literal["auto"] | bool = Field(
        "auto",
        description="Join consecutive files. `auto` joins undated ones only if no two in a folder overlap.",
    )
    archived: bool | Name | Names = Field(
        False,
        description="Whether files that were counted and are gone still count, from their stored cycles: "
        "`true`, or globs for those that do.",
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.time is None and self.sample_rate is None:
            raise ValueError("give `time` (a column) or `sample_rate` (in Hz)")
        if (self.wind is None) == (self.mast is None):
            raise ValueError("give either `wind` (a column, or [u, v]) or `mast` (separate files)")
        if self.mast and self.time is None:
            raise ValueError("a mast is matched by date and time, so give `time`")
        if self.mast and self.mast.wind_std and self.detrend:
            raise ValueError("`detrend` needs the wind's samples, and this mast has only its statistics")
        if self.min_seconds != "auto" and self.min_seconds > self.segment_seconds:
            raise ValueError("`min_seconds` cannot be more than `segment_seconds`")
        if self.max_seconds and not self.segment_seconds <= self.max_seconds < 2 * self.segment_seconds:
            raise ValueError("`max_seconds` must be from `segment_seconds` to under twice that")
        for name in as_list(self.wind):
            if wind_factor(self.units.get(name, "m/s")) != 1:
                raise ValueError(
                    f"the wind is used in m/s, so take '{name}' out of `units`. A wind is converted if its "
                    f"file states its unit, as in '{name} [km/h]'"
                )
        return self

    def matching(self, keep: Callable[[list[str]], list[str]] = list) -> list[str]:
        """A file for each record that `files` matches and `keep` lets through, by name; at least one."""
        patterns = as_list(self.files)
        if paths := one_for_each_record(keep(matching_files(patterns))):
            return paths
        raise InputError(
            f"records.files: no file matches {', '.join(map(repr, patterns))}. "
            f"Correct the pattern; it is relative to the working directory, {os.getcwd()}."
        )

    def for_count(self) -> dict[str, Any]:
        """This section without what only the collect step uses, so that changing that counts nothing."""
        keys = self.model_dump(mode="json", exclude={"files", "archived", "mast", "min_seconds", "join"})
        return (
            keys | {"files": "*"} | ({"mast": {"files": "*", "time": "*", "wind": "*"}} if self.mast else {})
        )


class Filter(Section):
    """Keeps the records whose statistic is within limits."""

    column: Name | None = Field(None, description="A column. Leave it out for `wind_speed` and `turbulence`.")
    statistic: Literal["mean", "std", "min", "max", "wind_speed", "turbulence"] = Field(
        "mean", description="What is compared with the limits."
    )
    above: float | None = Field(None, description="Keep records whose statistic is greater than this.")
    below: float | None = Field(None, description="Keep records whose statistic is less than this.")
    sector: Annotated[list[Bearing], Field(min_length=2, max_length=2)] | None = Field(
        None, description="`[from, to]` in degrees, clockwise, for the vector mean of a direction."
    )
    source: Literal["records", "mast"] = Field("records", description="Which files have the column.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.column is None) != (self.statistic in ("wind_speed", "turbulence")):
            raise ValueError("give a `column`, or else a `statistic` of wind_speed or turbulence")
        if (self.sector is None) == (self.above is None and self.below is None):
            raise ValueError("give `above` and/or `below`, or else a `sector`")
        if self.sector and (self.statistic != "mean" or self.sector[0] == self.sector[1]):
            raise ValueError("a `sector` takes a direction `column` and two different bearings")
        if self.above is not None and self.below is not None and self.above >= self.below:
            raise ValueError("`above` must be less than `below`, or no record can pass")
        return self

    @property
    def measure(self) -> str:
        """The statistic that is compared."""
        return "direction" if self.sector else self.statistic


class QualityConfig(Section):
    """Which records are rejected: by their own samples, against their peers, or by your decision."""

    screen: bool = Field(
        True, description="Check for spikes, error codes, dropouts, flat lines and clipping."
    )
    peers: bool = Field(True, description="With `screen`, also compare each record with those in like wind.")
    duplicates: bool = Field(True, description="Reject a record that repeats another's samples.")
    max_missing: float = Field(0.02, ge=0, lt=1, description="Greatest share of samples that may be bridged.")
    max_gap_seconds: float = Field(2, ge=0, description="The longest gap that is bridged.")
    spike_steps: float = Field(8, gt=1, description="A spike's jumps exceed this many mean steps nearby.")
    spike_stds: float = Field(2, gt=0, description="A spike's jumps exceed this many standard deviations.")
    wind_spike_stds: float = Field(
        8, gt=0, description="The same for the wind, where small spikes are harmless."
    )
    flat_seconds: float = Field(5, gt=0, description="A load that is constant for this long is a flat line.")
    wind_flat_seconds: float = Field(60, gt=0, description="The same for the wind.")
    clip_samples: int = Field(8, ge=2, description="This many samples piled up at an extreme are clipping.")
    filters: list[Filter] = Field([], description="Conditions that a record must meet.")
    exclude: list[Decision] = Field([], description="Records or spans of time to leave out.")
    reinstate: list[Decision] = Field([], description="Records or spans that you have found to be sound.")

    _lists = one_or_more("exclude", "reinstate")

    def for_count(self) -> dict[str, Any]:
        """This section without what only the collect step uses, so that changing that counts nothing."""
        needed = sorted({(f.column, f.measure == "direction") for f in self.record_filters()})
        filters = [
            {"column": name} | ({"sector": [0, 1]} if angle else {"above": 0}) for name, angle in needed
        ]
        later = {"duplicates", "peers", "exclude", "reinstate"}
        return self.model_dump(mode="json", exclude=later) | {"filters": filters}

    def with_channels(self, counted: dict[str, list[str]]) -> Self:
        """The same, with decisions on a channel applied to each of those that it is `counted` as."""

        def spread(decision: Decision) -> Decision:
            names = [each for name in decision.channels for each in counted.get(name, [name])]
            return decision.model_copy(update={"channels": names})

        changed = {key: list(map(spread, getattr(self, key))) for key in ("exclude", "reinstate")}
        return self.model_copy(update=changed)

    def record_filters(self) -> list[Filter]:
        """The filters on columns of the records' own files."""
        return [each for each in self.filters if each.column and each.source == "records"]

    def screens(self) -> tuple[Screen, Screen]:
        """The limits for a load's signal, and those for the wind."""
        from rotorlife.records.screening import Screen

        shared = (self.screen, self.max_missing, self.max_gap_seconds, self.spike_steps)
        return (
            Screen(*shared, self.spike_stds, self.flat_seconds, self.clip_samples),
            Screen(*shared, self.wind_spike_stds, self.wind_flat_seconds, None, wind=True),
        )
