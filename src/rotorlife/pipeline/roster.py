"""Every record that a results folder has known, with its content; which are here, and which are gone."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from rotorlife.pipeline.batches import Batch
from rotorlife.pipeline.content import MISSING, UNREADABLE, Seen, checksum, record_content, size_of
from rotorlife.pipeline.scan import Scan, fits

Known = dict[str, Seen | None]  # by path; None for a record that moved, or that the user gave up


@dataclass(frozen=True)
class Roster:
    """The content of each record, or "" for one that only counting will read."""

    present: dict[str, str]
    gone: dict[str, str]  # counted once, and of this campaign by their names
    known: Known  # to remember for the next run
    counted: frozenset[str]  # the names in any stored batch

    @classmethod
    def of(cls, scan: Scan, patterns: Sequence[str], batches: Sequence[Batch], earlier: Known) -> "Roster":
        """Compare a scan with what is known. A file is read only if a stored count might be its own."""
        memory = _Memory(batches, earlier)
        present = {
            path: memory.content(path, stamps, scan.companions.get(path, ()))
            for path, stamps in scan.stamps.items()
        }
        known = memory.known | {path: [scan.stamps[path], content] for path, content in present.items()}
        absent = {path: seen for path, seen in known.items() if seen and path not in present}
        here = {(os.path.basename(path), each) for path, each in present.items()} if absent else set()
        gone = {}
        for path, (_, content) in absent.items():
            moved = is_counted(content) and (os.path.basename(path), content) in here
            if (moved or not (content or path in memory.counted)) and not os.path.exists(path):
                known[path] = None
            elif fits(path, patterns):
                gone[path] = content
        known = {path: seen for path, seen in known.items() if seen or path in memory.counted}
        return cls(present, dict(sorted(gone.items())), known, memory.counted)


def is_counted(content: str) -> bool:
    """Whether a content is that of a file that could be read."""
    return content not in ("", MISSING, UNREADABLE)


class _Memory:
    def __init__(self, batches: Sequence[Batch], earlier: Known) -> None:
        self._batches = batches
        stored = {path: seen for batch in batches for path, seen in batch.records.items()}
        self.counted = frozenset(stored)
        self.known: Known = {**stored, **earlier}
        unread = {path: seen[0] for path, seen in earlier.items() if seen and not seen[1]}
        for batch in batches if unread else ():  # they were new to the last run, which then counted them
            self.known |= {path: seen for path, seen in batch.records.items() if unread.get(path) == seen[0]}

    def content(self, path: str, stamps: str, companions: Sequence[str]) -> str:
        seen = self.known.get(path)
        if seen and seen[0] == stamps and is_counted(seen[1]):
            return seen[1]
        if not self._likenesses or (os.path.basename(path), size_of(stamps)) not in self._likenesses:
            return ""
        return record_content([checksum(each) for each in (path, *companions)], companions)

    @cached_property
    def _likenesses(self) -> set[tuple[str, int]]:
        records: list[Mapping[str, Seen | None]] = [self.known, *(batch.records for batch in self._batches)]
        counted = ((path, seen) for each in records for path, seen in each.items() if seen and seen[1])
        return {(os.path.basename(path), size_of(seen[0])) for path, seen in counted}
