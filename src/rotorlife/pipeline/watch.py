"""Note every file that a job opens and every glob that it makes, so that no step has to declare them.

Python reports both to an audit hook. A library that opens a file from C is not seen, but every reader
first opens its file through `readers.source.File`.
"""

import json
import os
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any

from rotorlife.pipeline.content import MISSING, UNREADABLE, Seen, look_at, matches, stamp
from rotorlife.pipeline.paths import PACKAGE

# These open caches, fonts and facts about the machine, none of which is the user's input.
_HOUSEKEEPING = frozenset(
    ("numba", "llvmlite", "matplotlib", "zoneinfo", "dateutil", "platform", "threadpoolctl", "tempfile")
)
_active: list["Watch"] = []


@dataclass
class Watch:
    """What a job read. The files of a counting job's records are only checked against their `stamps`."""

    work: str
    stamps: Mapping[str, str]
    opened: dict[str, Seen] = field(default_factory=dict)
    globs: dict[str, str] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)  # MISSING, UNREADABLE, or "" if it changed
    written: set[str] = field(default_factory=set)

    def check_record(self, path: str) -> None:
        """Note a record's file that is not as it was at the scan."""
        now = stamp(path)
        if now.endswith(MISSING):
            self.faults[path] = MISSING
        elif now != self.stamps[path]:
            self.faults.setdefault(path, "")
        elif not os.access(path, os.R_OK):
            self.faults.setdefault(path, UNREADABLE)

    def on_open(self, path: str, flags: int) -> None:
        """Note a file that is about to be opened."""
        if path in self.stamps:
            return self.check_record(path)
        if flags & (os.O_WRONLY | os.O_CREAT):
            return self.written.add(path)
        if path in self.opened or path in self.written or _is_installed(place := os.path.abspath(path)):
            return None
        if place.startswith(self.work) or _is_housekeeping(sys._getframe()):
            return None
        if os.path.basename(os.path.dirname(path)) == "__pycache__":
            path = source_from_cache(path)
        self.opened[path] = look_at(path)
        return None


@contextmanager
def watching(work: Path, stamps: Mapping[str, str], settings: Mapping[str, Any]) -> Iterator[Watch]:
    """Watch the block. What changed while it ran is given a checksum that nothing has."""
    _install_hook()
    watch = Watch(os.path.join(os.path.abspath(work), ""), stamps)
    _active.append(watch)
    try:
        yield watch
    finally:
        _active.clear()
    for path in stamps:
        watch.check_record(path)
    here, given = os.path.join(os.getcwd(), ""), json.dumps(settings)
    # A path that the job made absolute must follow a copy of the campaign; one in the config must not.
    start = "" if json.dumps(here)[1:-1] in given or '"~' in given else here
    watch.opened = {
        path.removeprefix(start): seen if seen[0] == stamp(path) or seen == look_at(path) else ["", ""]
        for path, seen in watch.opened.items()
    }
    watch.globs = {pattern: seen if seen == matches(pattern) else "" for pattern, seen in watch.globs.items()}


@cache
def _install_hook() -> None:
    _installation()
    sys.addaudithook(_hook)


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if not _active or event not in ("open", "glob.glob") or isinstance(arguments[0], int):
        return
    watch, name = _active.pop(), os.fsdecode(arguments[0])  # taken out, since looking opens files too
    try:
        if event == "open":
            watch.on_open(name, arguments[2])
        elif name not in watch.globs and not _is_housekeeping(sys._getframe()):
            watch.globs[name] = matches(name)
    finally:
        _active.append(watch)


@cache
def _installation() -> tuple[str, ...]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages()[-1:], site.getusersitepackages(), str(PACKAGE), "/proc", "/sys"]
    return tuple(os.path.join(os.path.abspath(folder), "") for folder in folders)


def _is_installed(path: str) -> bool:
    return path.startswith(_installation())


def _is_housekeeping(frame: FrameType | None) -> bool:
    while frame:
        name = frame.f_globals.get("__name__", "")
        if name.partition(".")[0] in _HOUSEKEEPING or name.startswith(("importlib.metadata", "zipimport")):
            return True
        frame = frame.f_back
    return False
