"""Find the records, and stamp each so that any change to it shows."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import lru_cache
from pathlib import Path

from rotorlife.config.records import RecordsConfig
from rotorlife.errors import InputError
from rotorlife.pipeline.content import stamp
from rotorlife.pipeline.paths import RunPaths
from rotorlife.pipeline.publishing import published_names
from rotorlife.readers.runs import companions


@dataclass(frozen=True)
class Scan:
    """The records in order of name, each with the stamps of its files; and the companions of some."""

    stamps: dict[str, str]
    companions: dict[str, list[str]]
    nothing_found: InputError | None = None  # which is no fault if all are archived


def scan_records(records: RecordsConfig, run_paths: RunPaths) -> Scan:
    """Stamp every file that `records.files` matches."""
    kept: list[list[str]] = []

    def keep(found: list[str]) -> list[str]:
        kept.append(_without_own_files(found, run_paths))
        return kept[-1]

    try:
        paths = records.matching(keep)
    except InputError as error:
        if kept != [[]]:
            raise
        return Scan({}, {}, error)
    found = {path: others for path in paths if (others := companions(path))}
    return Scan({path: " ".join(map(stamp, [path, *found.get(path, ())])) for path in paths}, found)


def fits(path: str, patterns: Sequence[str]) -> bool:
    """Whether one of the globs would match a file at `path`, which need not be there."""
    folder, name = os.path.split(path)
    return any(
        path == pattern or any(fnmatch(name, last) for last in _endings(folder, pattern))
        for pattern in patterns
    )


@lru_cache(maxsize=4096)
def _endings(folder: str, pattern: str) -> tuple[str, ...]:
    """The patterns for a file's name that a glob leaves within a folder."""

    def left(folders: tuple[str, ...], parts: tuple[str, ...]) -> tuple[str, ...]:
        if len(parts) <= 1:
            return parts if parts == ("**",) or not folders else ()
        if parts[0] == "**":
            return left(folders, parts[1:]) + (left(folders[1:], parts) if folders else ())
        same = folders and (folders[0] == parts[0] or fnmatch(folders[0], parts[0]))
        return left(folders[1:], parts[1:]) if same else ()

    return left(Path(os.path.abspath(folder)).parts, Path(os.path.abspath(os.path.expanduser(pattern))).parts)


def _without_own_files(paths: Iterable[str], run_paths: RunPaths) -> list[str]:
    """The paths less what earlier runs wrote. A record that a run could overwrite is refused."""
    results, work = run_paths.results.resolve(), run_paths.work.resolve()
    ours, has_run = published_names(run_paths.results), run_paths.work.joinpath("count").exists()
    places: dict[str, Path] = {}
    kept = []
    for path in paths:
        folder = path.removesuffix(name := os.path.basename(path))
        if folder not in places:
            place = Path(folder).resolve()
            places[folder] = (
                work if has_run and place.is_relative_to(work) else results if place == results else place
            )
        if places[folder] is work:
            continue
        if places[folder] is not results:
            kept.append(path)
        elif name not in ours:
            raise InputError(
                f"results: the input {path} is in the results folder, where a run could overwrite it. "
                "Choose another folder for `results`."
            )
    return kept
