"""Find the records, and stamp each so that any change to it shows."""

import os
from collections.abc import Iterable
from pathlib import Path

from rotorlife.config.records import RecordsConfig, as_list
from rotorlife.errors import InputError
from rotorlife.pipeline.layout import Layout
from rotorlife.pipeline.plan import Stamps
from rotorlife.records.names import matching_files
from rotorlife.steps.publish import published_names


def scan_records(records: RecordsConfig, layout: Layout) -> Stamps:
    """The stamp of every file that `records.files` matches, in order of name."""
    patterns = as_list(records.files)
    paths = without_own_files(matching_files(patterns), layout)
    if not paths:
        raise InputError(
            f"records.files: no file matches {', '.join(map(repr, patterns))}. "
            f"Correct the pattern; it is relative to the working directory, {Path.cwd()}."
        )
    return {path: " ".join(map(stamp, [path, *records.companions(path)])) for path in paths}


def stamp(path: str) -> str:
    """A file's size and times.

    The change time catches a file that is replaced by another of the same size and modification time.
    Making a hard link also moves it, so a linked file is known by its inode instead.
    """
    try:
        status = os.stat(path)
    except OSError:  # the step that reads it will say so
        return "0:missing"
    identity = status.st_ino if status.st_nlink > 1 else status.st_ctime_ns
    return f"{status.st_size}:{status.st_mtime_ns}:{identity}"


def size_of(stamps: str) -> int:
    """The bytes of a record and its companions."""
    return sum(int(part.partition(":")[0]) for part in stamps.split())


def without_own_files(paths: Iterable[str], layout: Layout) -> list[str]:
    """The paths less what earlier runs wrote. An input that a run could overwrite is refused."""
    results, work = layout.results.resolve(), layout.work.resolve()
    ours = published_names(layout.results) | {"records.csv"} if layout.plan.exists() else set()
    places: dict[str, Path] = {}
    kept = []
    for path in paths:
        folder, name = os.path.split(path)
        if folder not in places:
            place = Path(folder).resolve()
            places[folder] = work if layout.plan.exists() and place.is_relative_to(work) else place
        if places[folder] is work:
            continue
        if places[folder] != results:
            kept.append(path)
        elif name not in ours:
            raise InputError(
                f"results: the input {path} is in the results folder, where a run could overwrite it. "
                "Choose another folder for `results`."
            )
    return kept
