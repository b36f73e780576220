"""A run's gathered tables, as the report reads them. A table that is absent is an empty one."""

import io
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from rotorlife.state_names import PRODUCTION, SLOW_CYCLES
from rotorlife.tables.csv_file import read_csv


class RunTables:
    """A run's files, by name."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self._files = files
        self._tables: dict[str, pd.DataFrame] = {}
        self._parts: dict[str, dict[str, pd.DataFrame]] = {}
        self.provenance: dict[str, Any] = json.loads(files["provenance.json"])
        self.config: dict[str, Any] = self.provenance["config"]
        self.channels = [
            Channel(self, name, place, keys)
            for place, (name, keys) in enumerate(self.config["channels"].items(), start=1)
        ]

    def table(self, name: str) -> pd.DataFrame:
        """All the rows of `name`.csv."""
        if name not in self._tables:
            content = self._files.get(f"{name}.csv", b"")
            self._tables[name] = read_csv(io.BytesIO(content)) if content[:9].strip() else pd.DataFrame()
        return self._tables[name]

    def rows_of(self, name: str, channel: str) -> pd.DataFrame:
        """One channel's rows of a table; the channel "" has those that belong to none."""
        table = self.table(name)
        if name not in self._parts:
            self._parts[name] = dict(iter(table.groupby("channel"))) if "channel" in table else {}
        return self._parts[name].get(channel, table.iloc[:0])


@dataclass(frozen=True)
class Channel:
    """One channel's part of the results."""

    results: RunTables
    name: str
    place: int  # in the config, from 1
    config: dict[str, Any]

    @property
    def unit(self) -> str:
        """The load's unit, for an axis or a heading."""
        return (self.config["unit"] or "load's unit").replace(" ", "\N{NO-BREAK SPACE}")

    @property
    def exponent(self) -> float:
        """The slope of the S-N curve."""
        return float(self.config["sn_exponent"])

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
        rows = self.results.rows_of(name, self.name)
        for column, value in equal.items():
            rows = rows[rows[column] == value] if len(rows) else rows
        return rows

    def row(self, name: str, **equal: object) -> dict[str, Any]:
        """The first such row; empty if there is none."""
        return next(iter(self.table(name, **equal).head(1).to_dict("records")), {})
