"""The accepted records of a campaign and their cycles, as later steps read them."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.cycles import SlowCycles, goodman_ranges, slow_cycles
from rotorlife.errors import InputError, located
from rotorlife.steps.measuring import STATISTICS, cycles_path
from rotorlife.steps.record_store import ArrayReader
from rotorlife.steps.storage import read_frame, read_json, write_frame, write_json

_SETTINGS, _RECORDS = "campaign.json", "accepted.parquet"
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
_PLACES = (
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


@dataclass(frozen=True)
class CycleBlock:
    """The cycles of some records: those of record `rows[i]` run from `offsets[i]` to `offsets[i + 1]`.

    `counts` are 1 or 0.5. `means` is None unless it was asked for.
    """

    rows: np.ndarray
    offsets: np.ndarray
    ranges: np.ndarray
    counts: np.ndarray
    means: np.ndarray | None = None


class Campaign:
    """What a collect job left in `folder`. The cycles stay in the count jobs' folders beside it."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._folder = Path(folder)
        settings = read_json(self._folder / _SETTINGS)
        self._channels: dict[str, dict[str, Any]] = settings["channels"]
        self._jobs = [Path(os.path.normpath(self._folder / job)) for job in settings["jobs"]]
        self._table: pd.DataFrame | None = None

    @property
    def channels(self) -> list[str]:
        """The channels' names, in the config's order."""
        return list(self._channels)

    def records(self, channel: str) -> pd.DataFrame:
        """A channel's accepted records by file and segment. `start` is in seconds from 1970, or NaN."""
        rows = self._rows(channel)
        return rows[[*_COLUMNS, *(name for name in rows.columns if name.startswith("del"))]].copy()

    def cycles(self, channel: str, means: bool = False) -> Iterator[CycleBlock]:
        """The cycles of `records(channel)`, in blocks of bounded size and in no promised order.

        Ranges are Goodman-corrected where that is configured, unless the `means` are asked for too.
        """
        return cycle_blocks(self._rows(channel), self._jobs, self._channels, channel, means)

    def slow_cycles(self, channel: str) -> SlowCycles:
        """The cycles between consecutive accepted records. Ranges are Goodman-corrected where configured."""
        rows = self._rows(channel)
        rows = rows[rows["run"].duplicated(keep=False)].sort_values(["run", "turn"], ignore_index=True)
        residues: list[np.ndarray] = [np.empty(0)] * len(rows)
        reader = ArrayReader()
        offsets, sizes = rows["residue_offset"].tolist(), rows["residue_size"].tolist()
        for (job, group), positions in rows.groupby(["job", "residue_group"]).indices.items():
            path = cycles_path(self._jobs[job], self._channels, channel, "residues")
            (points,) = reader.read(path, int(group), ["point"])
            for at in positions.tolist():
                residues[at] = points[offsets[at] : offsets[at] + sizes[at]].copy()
        runs = [[residues[at] for at in positions] for positions in rows.groupby("run").indices.values()]
        slow = slow_cycles(runs, self._channels[channel]["residue"])
        if goodman := self._channels[channel]["goodman"]:
            for cycles in (slow, slow.replaced):
                cycles.ranges[:] = _corrected(cycles.ranges, cycles.means, goodman, channel)
        return slow

    def _rows(self, channel: str) -> pd.DataFrame:
        if channel not in self._channels:
            raise InputError(f"there is no channel '{channel}'; the campaign has {', '.join(self._channels)}")
        if self._table is None:
            self._table = read_frame(self._folder / _RECORDS)
        return self._table[self._table["channel"] == channel].reset_index(drop=True)


def save_campaign(
    folder: Path, rows: pd.DataFrame, accepted: pd.Series, jobs: Sequence[Path], channels: Mapping[str, Any]
) -> None:
    """Leave what `Campaign` reads. Paths are relative, so that the results can be moved."""
    relative = [Path(os.path.relpath(job, folder)).as_posix() for job in jobs]
    write_json(folder / _SETTINGS, {"jobs": relative, "channels": channels})
    columns = ["channel", *_COLUMNS, *(name for name in rows if name.startswith("del")), *_PLACES]
    table = rows.assign(start=rows["start"].where(rows["kind"] == "dated")).loc[accepted, columns]
    write_frame(folder / _RECORDS, table.astype(dict.fromkeys(("segment", "crossings", *_PLACES), "int64")))


def cycle_blocks(
    rows: pd.DataFrame, jobs: Sequence[Path], channels: Mapping[str, Any], channel: str, means: bool = False
) -> Iterator[CycleBlock]:
    """The stored cycles of `rows`, one row group at a time."""
    goodman = None if means else channels[channel]["goodman"]
    names = ["range", "mean"] if means or goodman else ["range"]
    starts, sizes, halves = (rows[name].to_numpy(dtype=np.int64) for name in ("offset", "size", "halves"))
    reader = ArrayReader()
    for (job, group), positions in rows.groupby(["job", "group"]).indices.items():
        positions = positions[np.argsort(starts[positions], kind="stable")]
        offsets = np.concatenate([[0], np.cumsum(sizes[positions])])
        columns = [np.empty(0) for _ in names]
        if offsets[-1]:
            columns = reader.read(cycles_path(jobs[int(job)], channels, channel), int(group), names)
        if columns[0].size != offsets[-1]:  # collect rejected some that were counted
            kept = np.arange(offsets[-1]) + np.repeat(starts[positions] - offsets[:-1], sizes[positions])
            columns = [column[kept] for column in columns]
        # Each record's half cycles come last.
        lengths = np.column_stack([sizes[positions] - halves[positions], halves[positions]]).ravel()
        counts = np.repeat(np.tile([1.0, 0.5], positions.size), lengths)
        ranges = _corrected(columns[0], columns[1], goodman, channel) if goodman else columns[0]
        yield CycleBlock(positions, offsets, ranges, counts, columns[1] if means else None)


def _corrected(
    ranges: np.ndarray, means: np.ndarray, goodman: Mapping[str, float], channel: str
) -> np.ndarray:
    with located(f"channel '{channel}'"):
        return goodman_ranges(ranges, means, **goodman)
