"""Segments that an earlier campaign joined from the same pieces are copied, not joined and counted again."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import xxhash

from rotorlife.campaign.measure import ROWS, Row, SegmentCounter, cycles_file
from rotorlife.campaign.store import FolderStore, Store
from rotorlife.readers.reading import Record

JOINS = "joins.parquet"
# Each array's file and columns, and the start of the names by which a row finds it.
_ARRAYS = (("cycles", ("range", "mean"), ""), ("residues", ("point",), "residue_"))


class JoiningCounter(SegmentCounter):
    """A counter that notes which pieces each segment came from, and can take its rows from `earlier`."""

    def __init__(self, *arguments: Any, earlier: Store | None = None) -> None:
        super().__init__(*arguments)
        self._joins: list[Row] = []
        self._known: dict[str, tuple[str, float]] = {}
        if earlier:
            joins, rows = earlier.read_frame(JOINS), earlier.read_frame(ROWS)
            self._known = {key: (sources, row) for key, sources, row in joins.itertuples(index=False)}
            self._earlier_rows = {name: rows[name].to_numpy() for name in rows}
            self._group = lru_cache(maxsize=2 * len(self._signals))(earlier.read_group)

    def __exit__(self, *failure: Any) -> None:
        super().__exit__(*failure)
        if not failure[0]:
            self._store.write_rows(JOINS, self._joins, ("key", "sources"), ("row",))

    def measure_joined(
        self,
        origin: object,
        join: Callable[[], tuple[list[int], Record] | None],
        identity: Callable[[list[int]], Row],
    ) -> None:
        """Add a segment. The text of `origin` says all that its samples depend on.

        `join` gives the places of the pieces that it takes from, and the segment; `identity` its name.
        """
        key, first = xxhash.xxh3_128_hexdigest(ascii(origin).encode()), len(self._rows)
        if key in self._known:
            sources = [int(place) for place in self._known[key][0].split()]
            self._rows += self._copied(int(self._known[key][1]), identity(sources))
        elif joined := join():
            sources = joined[0]
            self.measure(identity(sources), joined[1])
        else:
            return
        self._joins.append({"key": key, "sources": " ".join(map(str, sources)), "row": first})

    def _copied(self, first: int, identity: Row) -> Iterator[Row]:
        for at in range(first, first + len(self._signals)):
            row = {name: column[at] for name, column in self._earlier_rows.items()} | identity
            channel = row["channel"]
            for (part, columns, start), writer in zip(_ARRAYS, self._stores[channel], strict=True):
                group, offset, size = (row[start + name] for name in ("group", "offset", "size"))
                if size >= 0:  # else it was not counted
                    name, rows = (
                        cycles_file(self._signals, channel, part),
                        slice(int(offset), int(offset + size)),
                    )
                    arrays = self._group(name, int(group), columns) if size else [np.empty(0)] * len(columns)
                    place = writer.add(*(array[rows].copy() for array in arrays))
                    row[start + "group"], row[start + "offset"] = place
            yield row


def batch_names(stores: Sequence[Store]) -> list[str]:
    """What tells stored batches apart. Those in memory have no earlier campaign, and need no name."""
    return [store.folder.name if isinstance(store, FolderStore) else "" for store in stores]
