"""Where the segments that span files are counted. One that an earlier campaign joined stays where it is."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from typing import Any, Self

import numpy as np
import pandas as pd

from rotorlife.campaign.counted import ROWS, Row
from rotorlife.campaign.measure import SegmentCounter
from rotorlife.campaign.store import MemoryStore, Store
from rotorlife.readers.reading import Record

JOINS = "joins.parquet"
_MOST_ROWS = 30_000  # in one store, since they wait in memory until it is closed

NewStore = Callable[[], AbstractContextManager[Store]]


class Joins:
    """Counts segments into `new` stores, unless an `earlier` one has them. No store is ever changed.

    `counter` gives the counter for a store, which has a row for each segment and each of the `channels`.
    """

    def __init__(
        self,
        counter: Callable[[Store], SegmentCounter],
        channels: int,
        new: NewStore,
        earlier: Sequence[Store] = (),
    ) -> None:
        self.rules = counter(MemoryStore())  # for its settings and its columns
        self._counter_for, self._channels, self._new = counter, channels, new
        self._known = {
            key: (store, place, sources)
            for store in earlier
            for place, (key, sources) in enumerate(store.read_frame(JOINS).itertuples(index=False))
        }
        self._used: dict[Store, dict[int, float]] = {}  # each segment's number in its file, by its place
        self._open = ExitStack()
        self._current: tuple[Store, SegmentCounter, list[Row]] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: Any) -> None:
        self._open.__exit__(*failure)

    def reject(self, row: Row, reason: str) -> None:
        """Add a segment that no channel can use."""
        self._counter("", [], row).reject(row, reason)

    def measure(
        self,
        key: str,
        join: Callable[[], tuple[list[int], Record] | None],
        identity: Callable[[list[int]], Row],
    ) -> None:
        """Add a segment. `key` stands for all that its samples depend on.

        `join` gives the places of the pieces that it takes from, and the segment; `identity` its name.
        """
        if key in self._known:
            store, place, sources = self._known[key]
            self._used.setdefault(store, {})[place] = identity(list(map(int, sources.split())))["segment"]
        elif joined := join():
            row = identity(joined[0])
            self._counter(key, joined[0], row).measure(row, joined[1])

    def rows(self) -> Iterator[tuple[Store, pd.DataFrame]]:
        """After the block: each store in use, with the rows of the segments that were added."""
        for store, used in self._used.items():
            places = self._channels * np.array(list(used))[:, None] + np.arange(self._channels)
            # A segment's number is the only part of its identity that other segments can change.
            numbers = np.repeat(np.array(list(used.values()), float), self._channels)
            yield store, store.read_frame(ROWS).iloc[places.ravel()].assign(segment=numbers)

    def _counter(self, key: str, sources: list[int], row: Row) -> SegmentCounter:
        """The counter that takes the next segment."""
        if not self._current or len(self._current[2]) * self._channels >= _MOST_ROWS:
            self._open.close()
            store, joins = self._open.enter_context(self._new()), list[Row]()
            self._open.callback(store.write_rows, JOINS, joins, ("key", "sources"), ())
            self._current = store, self._open.enter_context(self._counter_for(store)), joins
        store, counter, joins = self._current
        self._used.setdefault(store, {})[len(joins)] = row["segment"]
        joins.append({"key": key, "sources": " ".join(map(str, sources))})
        return counter
