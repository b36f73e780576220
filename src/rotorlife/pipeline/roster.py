"""Every record that a results folder has known, with its content; which are here, and which are gone."""

import os
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property

from rotorlife.config.records import RecordsConfig, as_list
from rotorlife.pipeline.batches import Batch, stored_name
from rotorlife.pipeline.content import MISSING, UNREADABLE, Seen, checksum, record_content, size_of
from rotorlife.pipeline.plan import LastRun
from rotorlife.pipeline.publishing import published_inputs
from rotorlife.pipeline.scan import Scan, fits

Known = dict[str, Seen | None]  # by path; None for a record that moved, or that the user gave up


@dataclass(frozen=True)
class Roster:
    """The content of each record, or "" for one that no stored count tells of."""

    present: dict[str, str]
    archived: dict[str, str]  # gone, and by `records.archived` still part of the campaign
    missing: list[str]  # the others that are gone, and of this campaign by their names
    known: Known  # to remember for the next run
    counted: frozenset[str]  # the names in any stored batch

    @classmethod
    def of(
        cls,
        scan: Scan,
        records: RecordsConfig,
        batches: Sequence[Batch],
        earlier: LastRun,
        given_up: Set[str],
    ) -> "Roster":
        """Compare a scan with what is known. A file is read only if a stored count might be its own."""
        memory = _Memory(batches, earlier)
        recalled = memory.recall_archived(scan, records) if records.archived and not earlier.records else {}
        present = {
            path: memory.content(path, stamps, scan.companions.get(path, ()))
            for path, stamps in scan.stamps.items()
        }
        here = {path: [scan.stamps[path], content] for path, content in present.items()}
        absent = {path: seen for path, seen in memory.known.items() if seen and path not in here}
        # A file that exists and was not scanned is another config's, or is spelt another way in this one.
        gone = {path: seen for path, seen in absent.items() if not os.path.isfile(path)}
        moved = _moved(gone, here, memory.known) | (_moved(gone, recalled, {}) - recalled.keys())
        known: Known = memory.known | here | dict.fromkeys(_respelt(absent.keys() - gone.keys(), here))
        archived, missing = {}, []
        for path, (stamps, content) in sorted(gone.items()):
            wanted = _is_archived(path, records) and content not in (MISSING, UNREADABLE)
            if path in moved or path in given_up or not (content or wanted or memory.was_counted(path)):
                known[path] = None
            elif wanted:
                archived[path] = content
            elif fits(path, as_list(records.files)):
                missing.append(path)
                known[path] = [stamps, content or MISSING]  # the next results will not name it
        known = {path: seen for path, seen in known.items() if seen or path in memory.counted}
        return cls(present, archived, missing, known, memory.counted)


def is_counted(content: str) -> bool:
    """Whether a content is that of a file that could be read."""
    return content not in ("", MISSING, UNREADABLE)


def _is_archived(path: str, records: RecordsConfig) -> bool:
    wanted = records.archived
    named = wanted if isinstance(wanted, bool) else fits(path, as_list(wanted))
    return named and fits(path, as_list(records.files))


def _respelt(paths: Set[str], now: Iterable[str]) -> list[str]:
    """Those `paths` that `now` has in another spelling, such as with a leading `./`."""
    places = set(map(os.path.abspath, now)) if paths else set()
    return [path for path in paths if os.path.abspath(path) in places]


def _moved(gone: Mapping[str, Seen], now: Mapping[str, Seen], known: Known) -> set[str]:
    """Those `gone` that are `now` in another folder: by their content, or else as a new file of their age."""
    if not gone:
        return set()
    contents = {
        (os.path.basename(path), content) for path, (_, content) in now.items() if is_counted(content)
    }
    arrived = {_outside(path, stamps) for path, (stamps, _) in now.items() if path not in known}
    return {
        path
        for path, (stamps, content) in gone.items()
        if ((os.path.basename(path), content) in contents if content else _outside(path, stamps) in arrived)
    }


def _outside(path: str, stamps: str) -> tuple[str, ...]:
    """A file's name, size and modification time, which a move leaves as they are."""
    return os.path.basename(path), *stamps.split(":")[:2]


class _Memory:
    """A run notes the records that it finds, a batch those that it counts, the results those that they use.

    Any of the three can be lost, so each stands in for the others.
    """

    def __init__(self, batches: Sequence[Batch], earlier: LastRun) -> None:
        self._batches, self._results = batches, earlier.run_paths.results
        stored = {path: seen for batch in batches for path, seen in batch.records.items()}
        self.counted = frozenset(stored)
        self.known: Known = {**stored, **earlier.records}
        unread = {path: seen[0] for path, seen in earlier.records.items() if seen and not seen[1]}
        for batch in batches if unread else ():  # they were new to the last run, which then counted them
            self.known |= {path: seen for path, seen in batch.records.items() if unread.get(path) == seen[0]}

    def recall_archived(self, scan: Scan, records: RecordsConfig) -> dict[str, Seen]:
        """Add, and return, the archived records whose content only the last results name."""
        counted = {
            (stored_name(name), content.partition(" ")[0])
            for batch in self._batches
            for name, (_, content) in batch.records.items()
        }
        companions = (
            each for batch in self._batches for name in batch.records for each in batch.files_of(name)[1:]
        )
        accounted = set(map(stored_name, [*companions, *scan.stamps]))
        recalled = {
            path: [f"{size}::", content]
            for path, (size, content) in self._published.items()
            if (path, content) not in counted and path not in accounted and _is_archived(path, records)
        }
        self.known |= recalled
        return recalled

    def was_counted(self, path: str) -> bool:
        return path in self.counted or stored_name(path) in self._published

    def content(self, path: str, stamps: str, companions: Sequence[str]) -> str:
        seen = self.known.get(path)
        if seen and seen[0] == stamps and is_counted(seen[1]):
            return seen[1]
        if not self._likenesses or (os.path.basename(path), size_of(stamps)) not in self._likenesses:
            return ""
        return record_content([checksum(each) for each in (path, *companions)], companions)

    @cached_property
    def _published(self) -> dict[str, tuple[int, str]]:
        return published_inputs(self._results)

    @cached_property
    def _likenesses(self) -> set[tuple[str, int]]:
        records: list[Mapping[str, Seen | None]] = [self.known, *(batch.records for batch in self._batches)]
        counted = ((path, seen) for each in records for path, seen in each.items() if seen and seen[1])
        return {(os.path.basename(path), size_of(seen[0])) for path, seen in counted}
