"""A run's gathered tables, as the report reads them. A table that is absent is an empty one."""

import io
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from rotorlife.flags import NO_FACTORS
from rotorlife.state_names import PRODUCTION, SLOW_CYCLES
from rotorlife.tables.csv_file import read_csv

_NOT_SHOWN = ("joined", "sample_rate", "bridged", "wind_bridged")  # of the records
_SHORT_FOLDER = 8  # letters; one as short as `data/` is no burden, and may be part of another path


class RunTables:
    """A run's files, by name. In place of records.csv's content, which may be large, its path will do."""

    def __init__(self, files: Mapping[str, Any]) -> None:
        self._files = files
        self._tables: dict[str, pd.DataFrame] = {}
        self._parts: dict[str, dict[str, Any]] = {}  # the places of each channel's rows
        self.provenance: dict[str, Any] = json.loads(files["provenance.json"])
        self.config: dict[str, Any] = self.provenance["config"]
        self.channels = [
            Channel(self, name, place, keys)
            for place, (name, keys) in enumerate(self.config["channels"].items(), start=1)
        ]

    def table(self, name: str) -> pd.DataFrame:
        """All the rows of `name`.csv."""
        if name not in self._tables:
            if isinstance(content := self._files.get(f"{name}.csv", b""), Path):
                self._tables[name] = read_csv(content, without=_NOT_SHOWN)
            else:
                self._tables[name] = read_csv(io.BytesIO(content)) if content[:9].strip() else pd.DataFrame()
        return self._tables[name]

    @cached_property
    def folder(self) -> str:
        """The folder that all the records' names begin with, up to its last separator."""
        files = [str(each) for each in self.table("records").get("file", pd.Series(dtype=str)).unique()]
        first, last = min(files, default=""), max(files, default="")
        starts = (first[: at + 1] for at, letter in enumerate(first) if letter in "/\\")
        folder = max(filter(last.startswith, starts), key=len, default="")
        return folder if len(folder) > _SHORT_FOLDER else ""

    def without_folder(self, text: str) -> str:
        """The text with records named from their folder on. The page's heading gives that folder."""
        return text.replace(self.folder, "")

    def rows_of(self, name: str, channel: str) -> pd.DataFrame:
        """One channel's rows of a table; the channel "" has those that belong to none."""
        table = self.table(name)
        if name not in self._parts:
            self._parts[name] = table.groupby("channel").indices if "channel" in table else {}
        return table.take(self._parts[name].get(channel, []))


@dataclass(frozen=True)
class Channel:
    """One channel's part of the results."""

    results: RunTables
    name: str
    place: int  # in the config, from 1
    config: dict[str, Any]
    _picked: dict[tuple[object, ...], pd.DataFrame] = field(default_factory=dict, compare=False, repr=False)

    @property
    def unit(self) -> str:
        """The load's unit, for an axis or a heading."""
        return (self.config["unit"] or "load's unit").replace(" ", "\N{NO-BREAK SPACE}")

    @property
    def exponent(self) -> float:
        """The slope of the S-N curve."""
        return float(self.config["sn_exponent"])

    @cached_property
    def verdict(self) -> str:
        """On the factors of its selected load model."""
        return str(self.row("factors", selected=True).get("verdict", NO_FACTORS))

    @property
    def has_slow_cycles(self) -> bool:
        """Whether its lifetime loads hold the cycles that span records."""
        return bool(self.row("lifetime_states", state=SLOW_CYCLES))

    @cached_property
    def accepted(self) -> pd.DataFrame:
        """Its accepted records."""
        return self.table("records", status="accepted")

    @cached_property
    def production(self) -> pd.DataFrame:
        """Those of them that the load model is fitted to."""
        rows = self.accepted
        return rows[rows["state"] == PRODUCTION] if "state" in rows else rows

    def table(self, name: str, **equal: object) -> pd.DataFrame:
        """The channel's rows of a table, or only those whose columns have the given values."""
        key = name, *equal.items()
        if key not in self._picked:
            rows = self.results.rows_of(name, self.name)
            for column, value in equal.items():
                rows = rows[rows[column] == value] if len(rows) else rows
            if name == "records" and not equal:  # too many to keep twice
                return rows
            self._picked[key] = rows
        return self._picked[key]

    def row(self, name: str, **equal: object) -> dict[str, Any]:
        """The first such row; empty if there is none."""
        rows = self.table(name, **equal)
        return dict(zip(rows.columns, rows.head(1).to_numpy(object)[0], strict=True)) if len(rows) else {}
