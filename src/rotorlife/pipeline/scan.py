"""Find the records, and stamp each so that any change to it shows."""

import os
from collections.abc import Iterable
from pathlib import Path

from rotorlife.config.records import RecordsConfig
from rotorlife.errors import InputError
from rotorlife.pipeline.paths import RunPaths
from rotorlife.pipeline.plan import Stamps
from rotorlife.pipeline.publishing import published_names


def scan_records(records: RecordsConfig, run_paths: RunPaths) -> Stamps:
    """The stamp of every file that `records.files` matches, in order of name."""
    paths = records.matching(lambda found: without_own_files(found, run_paths))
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


def without_own_files(paths: Iterable[str], run_paths: RunPaths) -> list[str]:
    """The paths less what earlier runs wrote. An input that a run could overwrite is refused."""
    results, work = run_paths.results.resolve(), run_paths.work.resolve()
    ours = published_names(run_paths.results) | {"records.csv"} if run_paths.plan.exists() else set()
    places: dict[str, Path] = {}
    kept = []
    for path in paths:
        folder, name = os.path.split(path)
        if folder not in places:
            place = Path(folder).resolve()
            places[folder] = work if run_paths.plan.exists() and place.is_relative_to(work) else place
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
