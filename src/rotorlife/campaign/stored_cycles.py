"""The cycles of some of a channel's records, where counting left them, and sums over them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xxhash

from rotorlife.campaign.counted import cycles_file
from rotorlife.campaign.store import Store
from rotorlife.campaign.summaries import Summaries, key_of
from rotorlife.cycles import SlowCycles, goodman_ranges, slow_cycles
from rotorlife.cycles.blocks import CycleBlock
from rotorlife.errors import located


@dataclass(frozen=True)
class StoredCycles:
    """The `job` of each of the `rows` is a place in `stores`.

    With `summaries`, `by_record` and `in_groups` read only the records that an earlier job has not summed
    with the same arguments. Their results are the same to the last bit.
    """

    rows: pd.DataFrame
    stores: Sequence[Store]
    counting: Mapping[str, Mapping[str, Any]]
    channel: str
    means: bool = False  # whether blocks have them; their ranges are then not Goodman-corrected
    summaries: Summaries | None = None

    def blocks(self, only: np.ndarray | None = None) -> Iterator[CycleBlock]:
        """The cycles of all the rows, or of those at `only`, one row group at a time."""
        names = ["range", "mean"] if self.means or self._goodman else ["range"]
        rows, file = self.rows, cycles_file(self.counting, self.channel)
        starts, sizes, halves = (rows[name].to_numpy(dtype=np.int64) for name in ("offset", "size", "halves"))
        only = np.arange(len(rows)) if only is None else only
        for (job, group), found in (
            rows[["job", "group"]].iloc[only].groupby(["job", "group"]).indices.items()
        ):
            positions = only[found][np.argsort(starts[only[found]], kind="stable")]
            offsets = np.concatenate([[0], np.cumsum(sizes[positions])])
            columns = [np.empty(0) for _ in names]
            if offsets[-1]:
                columns = self.stores[int(job)].read_group(file, int(group), names)
            if columns[0].size != offsets[-1]:  # the row group has other records too
                kept = np.arange(offsets[-1]) + np.repeat(starts[positions] - offsets[:-1], sizes[positions])
                columns = [column[kept] for column in columns]
            counts, own = np.ones(offsets[-1]), halves[positions]  # each record's half cycles come last
            counts[np.arange(own.sum()) + np.repeat(offsets[1:] - own.cumsum(), own)] = 0.5
            ranges = self._corrected(*columns) if self._goodman else columns[0]
            yield CycleBlock(positions, offsets, ranges, counts, columns[1] if self.means else None)

    def by_record(self, summary: Callable[..., np.ndarray], width: int, *arguments: Any) -> np.ndarray:
        """A row of `width` numbers for each record, from `summary(block, *arguments)`."""
        values, new = np.zeros((len(self.rows), width)), np.full(len(self.rows), True)
        key, earlier = self._recall(summary, width, *arguments)
        if earlier and earlier["places"].size:
            places = self._places()
            at = np.searchsorted(earlier["places"], places).clip(max=earlier["places"].size - 1)
            new = earlier["places"][at] != places
            values[~new] = earlier["values"][at[~new]]
        for block in self.blocks(np.flatnonzero(new)):
            values[block.rows] = summary(block, *arguments)
        if self.summaries:
            places, first = np.unique(self._places(), return_index=True)
            self.summaries.keep(key, places=places, values=values[first])
        return values

    def in_groups(
        self, add: Callable[..., None], totals: np.ndarray, groups: np.ndarray, *arguments: Any
    ) -> None:
        """Count each record's cycles in its group of the empty `totals`.

        `add(totals, groups, block, *arguments)` adds whole and half cycles, whose sums are exact. An
        earlier count is gone on with if each of its records is still here, and in the same group.
        """
        (filled,) = np.nonzero(self.rows["size"].to_numpy())
        new = filled
        key, earlier = self._recall(add, totals.shape, *arguments)
        if earlier:
            at = pd.Index(self._places()[filled]).get_indexer(earlier["places"])
            if (at >= 0).all() and (groups[filled[at]] == earlier["groups"]).all():
                totals += earlier["totals"]
                new = np.delete(filled, at)
        for block in self.blocks(new):
            add(totals, groups[block.rows], block, *arguments)
        if self.summaries:
            self.summaries.keep(key, places=self._places()[filled], groups=groups[filled], totals=totals)

    def slow(self) -> SlowCycles:
        """The cycles between those of the rows that share a `run`."""
        rows = self.rows[["job", "residue_group", "residue_offset", "residue_size", "run", "turn"]]
        rows = rows[rows["run"].duplicated(keep=False)].sort_values(["run", "turn"])
        residues: list[np.ndarray] = [np.empty(0)] * len(rows)
        offsets, sizes = rows["residue_offset"].tolist(), rows["residue_size"].tolist()
        file = cycles_file(self.counting, self.channel, "residues")
        for (job, group), positions in rows.groupby(["job", "residue_group"]).indices.items():
            (points,) = self.stores[job].read_group(file, int(group), ["point"])
            for at in positions.tolist():
                residues[at] = points[offsets[at] : offsets[at] + sizes[at]].copy()
        runs = [[residues[at] for at in positions] for positions in rows.groupby("run").indices.values()]
        slow = slow_cycles(runs, self.counting[self.channel]["residue"], rows.index)
        for cycles in (slow, slow.replaced) if self._goodman else ():
            cycles.ranges[:] = self._corrected(cycles.ranges, cycles.means)
        return slow

    @property
    def _goodman(self) -> Mapping[str, float] | None:
        return None if self.means else self.counting[self.channel]["goodman"]

    def _corrected(self, ranges: np.ndarray, means: np.ndarray) -> np.ndarray:
        with located(f"channel '{self.channel}'"):
            return goodman_ranges(ranges, means, **(self._goodman or {}))

    def _recall(
        self, function: Callable[..., Any], *arguments: Any
    ) -> tuple[str, Mapping[str, np.ndarray] | None]:
        file, name = cycles_file(self.counting, self.channel), (function.__module__, function.__qualname__)
        key = key_of(file, self.means, self._goodman, name, *arguments)
        return key, self.summaries.recall(key) if self.summaries else None

    def _places(self) -> np.ndarray:
        """A number for each record's place. A store's name is never given twice, so it names the cycles."""
        names = np.array([xxhash.xxh3_64_intdigest(each.name.encode()) for each in self.stores], np.uint64)
        job, group, offset, size = self.rows[["job", "group", "offset", "size"]].to_numpy(np.uint64).T
        # A record without cycles has the offset of the next.
        return names[job] + (group << np.uint64(40)) + np.uint64(2) * offset + (size > 0)
