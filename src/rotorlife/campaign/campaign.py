"""The accepted records of a campaign and their cycles, as the analyses read them."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from rotorlife.campaign.counted import STATISTICS, cycles_file
from rotorlife.campaign.rows import OnDemand, Rows
from rotorlife.campaign.store import FolderStore, Store
from rotorlife.campaign.stored_cycles import StoredCycles
from rotorlife.campaign.summaries import Summaries
from rotorlife.cycles import SlowCycles
from rotorlife.cycles.blocks import CycleBlock
from rotorlife.errors import InputError
from rotorlife.flags import kinds_in
from rotorlife.result import Result
from rotorlife.state_names import PRODUCTION
from rotorlife.tables.intermediates import read_json, write_json

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig, ConfigLike

_SETTINGS, _EXAMPLES = "campaign.json", "examples.parquet"
ACCEPTED, REJECTED = "accepted", "rejected"
STATE_COLUMNS = ("state", "by_file", "occurrences", "running_mean")
_COLUMNS = (
    "file",
    "segment",
    "start",
    "seconds",
    "wind_speed",
    "turbulence",
    *STATISTICS,
    "cycles",
    "max_range",
)
PLACES = (
    "job",
    "group",
    "offset",
    "size",
    "halves",
    "residue_group",
    "residue_offset",
    "residue_size",
    "run",
    "turn",
)


@dataclass(frozen=True, repr=False, eq=False)
class Campaign(Result):
    """Screened and counted records. Make one with `from_files` or `from_records`.

    `tables["records"]` has every record with its status, and `records(channel)` the accepted ones.
    """

    accepted: Rows
    stores: tuple[Store, ...]  # of the cycles; the `job` of an accepted record is a place in this
    counting: Mapping[str, Mapping[str, Any]]  # each channel's residue rule and Goodman correction
    config: "CampaignConfig | None" = None  # gives the later stages their settings
    rejected: Rows = field(default_factory=dict)  # with `states`: those whose state and wind are known
    examples: pd.DataFrame | None = None  # the records that the report shows one by one
    summaries: Summaries | None = None  # where a job of the workflow keeps its sums of cycles

    @classmethod
    def from_files(cls, config: "ConfigLike") -> "Campaign":
        """Read, screen and rainflow-count the files of a config. Nothing is written.

        Args:
            config: The path of a YAML config, or the same as a dict.
        """
        from rotorlife.campaign.in_memory import count_campaign

        return count_campaign(config, None)

    @classmethod
    def from_records(cls, config: "ConfigLike", records: Iterable[Any]) -> "Campaign":
        """Screen and rainflow-count records that are in memory.

        Args:
            config: The path of a YAML config, or the same as a dict. It needs no `records.files`.
            records: DataFrames or dicts of arrays, each as a file would be. They keep their order.
        """
        from rotorlife.campaign.in_memory import count_campaign

        return count_campaign(config, records)

    @classmethod
    def open(
        cls, folder: Path, store: Callable[[Path], Store] = FolderStore, summaries: Summaries | None = None
    ) -> "Campaign":
        """What `save` left in a folder, without the tables and flags."""
        stored = read_json(folder / _SETTINGS)
        stores = tuple(store(Path(os.path.normpath(folder / job))) for job in stored["jobs"])
        own = FolderStore(folder)
        accepted = kept_rows(own, stored["channels"], ACCEPTED)
        rejected = kept_rows(own, stored["channels"], REJECTED) if stored[REJECTED] else {}
        examples = own.read_frame(_EXAMPLES) if (folder / _EXAMPLES).exists() else None
        return cls(accepted, stores, stored["channels"], None, rejected, examples, summaries)

    def save(self, folder: Path) -> None:
        """Store a campaign whose rows are in this folder, and its cycles in others, by relative paths."""
        jobs = [cast(FolderStore, store).folder for store in self.stores]
        relative = [Path(os.path.relpath(job, folder)).as_posix() for job in jobs]
        if self.examples is not None:
            FolderStore(folder).write_frame(_EXAMPLES, self.examples)
        write_json(
            folder / _SETTINGS, {"jobs": relative, "channels": self.counting, REJECTED: bool(self.rejected)}
        )

    @property
    def channels(self) -> list[str]:
        """The channels' names, in the config's order."""
        return list(self.counting)

    def records(self, channel: str, every_state: bool = False) -> pd.DataFrame:
        """A channel's accepted records, by file and segment: those of production, or of `every_state`.

        Returns:
            `wind_speed` in m/s and `turbulence` as a fraction; `start` in seconds from 1970, or NaN; and in
            the channel's unit, the statistics and the 1 Hz damage-equivalent range
            `del` = (sum of count x range^m / seconds)^(1/m), with `del_m4` and so on at other exponents.
            Consecutive records share a `run`, in which `turn` is their order.
        """
        rows = self._rows(channel, every_state)
        return rows[[*_COLUMNS, "run", "turn", *_optional(rows)]].copy()

    def doubts(self, channel: str) -> tuple[str, ...]:
        """The names of the flags on a channel's accepted records that put its factors in doubt."""
        return tuple(kinds_in(self.counting[channel].get("doubts")))

    def rejected_records(self, channel: str) -> pd.DataFrame:
        """With `states`, the channel's rejected records whose state and wind are known."""
        return self.rejected[channel] if self.rejected else pd.DataFrame()

    def cycles(self, channel: str, means: bool = False, every_state: bool = False) -> Iterator[CycleBlock]:
        """The cycles of `records`, in blocks of bounded size and in no promised order.

        Ranges are Goodman-corrected where that is configured, unless the `means` are asked for too.
        """
        return self.stored(channel, means, every_state).blocks()

    def slow_cycles(self, channel: str, means: bool = False) -> SlowCycles:
        """The cycles between consecutive accepted records of every state, corrected as `cycles` are."""
        return self.stored(channel, means, every_state=True).slow()

    def stored(self, channel: str, means: bool = False, every_state: bool = False) -> StoredCycles:
        """The same cycles as `cycles`, for sums that a later run can go on with."""
        rows = self._rows(channel, every_state)
        return StoredCycles(rows, self.stores, self.counting, channel, means, self.summaries)

    def _shown(self) -> Mapping[str, pd.DataFrame]:
        if "records" not in self.tables:
            return {}
        verdicts = self.tables["records"].groupby(["channel", "status"], sort=False)
        return {"records": verdicts.size().unstack(fill_value=0).rename_axis(columns=None).reset_index()}

    def _rows(self, channel: str, every_state: bool = False) -> pd.DataFrame:
        if channel not in self.counting:
            raise InputError(f"there is no channel '{channel}'; the campaign has {', '.join(self.counting)}")
        rows = self.accepted[channel]
        if "state" in rows and not every_state:
            rows = rows[rows["state"] == PRODUCTION]
        return rows.reset_index(drop=True)


def _optional(rows: pd.DataFrame) -> list[str]:
    """The columns that depend on the config: the DELs, and those of the states."""
    return [name for name in rows if name.startswith("del") or (name in STATE_COLUMNS and "state" in rows)]


def kept_rows(store: Store, counting: Mapping[str, Any], part: str) -> Rows:
    """The ACCEPTED or the REJECTED rows that collecting left in a store."""
    return OnDemand({name: partial(store.read_frame, cycles_file(counting, name, part)) for name in counting})


def accepted_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """What a `Campaign` keeps of a channel's collected rows."""
    table = rows.assign(start=rows["start"].where(rows["kind"] == "dated"))
    table = table[[*_COLUMNS, *_optional(rows), *PLACES]][rows["reason"] == ""]
    return table.astype(dict.fromkeys(("segment", "crossings", *PLACES), "int64")).reset_index(drop=True)
