"""Stored batches of counts. Each says which records it holds, by content, and how they were counted."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rotorlife.pipeline.content import Seen, record_content, size_of
from rotorlife.pipeline.finished import Finished, describe_files
from rotorlife.pipeline.paths import KEY, RunPaths
from rotorlife.tables.intermediates import FORMAT_VERSION

# Two cores are worth a second job from this many files on.
_SPLIT_FROM = 64


@dataclass(frozen=True)
class Batch(Finished):
    """A finished counting job. One of release b4d2643 is `upgraded`, until its new `done.json` is written."""

    upgraded: bool = False

    @property
    def key(self) -> str:
        """Its folder's name."""
        return self.folder.name

    @property
    def records(self) -> dict[str, Seen]:
        """The stamp and content of each record; no content for one that changed while it was read."""
        return self.done["records"]

    def files_of(self, record: str) -> list[str]:
        """A record's file and its companions."""
        return [record, *self.done["companions"].get(record, ())]


def stored_batches(run_paths: RunPaths) -> list[Batch]:
    """Every batch in the work folder, from the oldest, whatever config and code counted it."""
    batches = []
    for folder in run_paths.work.glob("count/*"):
        job = KEY.fullmatch(folder.name) and Finished.at(folder)
        if job and job.done.get("format") == FORMAT_VERSION:
            batches.append(Batch(folder, job.done) if "records" in job.done else _upgraded(job))
    return sorted(filter(None, batches), key=lambda batch: (batch.done["time"], batch.key))


def counted_checksums(folder: Path) -> dict[str, str]:
    """The checksum of each file that a counting job read, under the name that `stored_name` gives."""
    import pyarrow.parquet as pq

    with (folder / "inputs.parquet").open("rb") as file:
        table = pq.ParquetFile(file).read(["file", "checksum"], use_threads=False)
    return dict(zip(table["file"].to_pylist(), table["checksum"].to_pylist(), strict=True))


def stored_name(path: str) -> str:
    """A path as the tables of counts spell it. It differs where a file's name is not Unicode."""
    return path.encode(errors="backslashreplace").decode()


def split(stamps: Mapping[str, str], counted: int, most_files: int, most_bytes: float) -> list[list[str]]:
    """The stamped files as batches of about equal length. `counted` records are stored already."""
    new = list(stamps)
    load = max(len(new) / most_files, sum(map(size_of, stamps.values())) / most_bytes)
    count = min(max(math.ceil(load), 2 if len(new) >= max(_SPLIT_FROM, counted) else 1), len(new))
    return [new[len(new) * k // count : len(new) * (k + 1) // count] for k in range(count)]


def _upgraded(job: Finished) -> Batch | None:
    """Release b4d2643 described a batch in its spec, and kept only the sizes of its files."""
    try:
        spec = json.loads(job.folder.with_suffix(".json").read_bytes())
        files = describe_files(job.folder)
        found = counted_checksums(job.folder)
        records = {}
        companions: dict[str, Sequence[str]] = {}
        for path, stamps in spec["stamps"].items():
            others = _other_half(path) if " " in stamps else []
            checksums = [found.get(stored_name(each), "") for each in (path, *others)]
            records[path] = [stamps, record_content(checksums, others) if all(checksums) else ""]
            companions |= {path: others} if others else {}
        settings = {key: value for key, value in spec["settings"].items() if key != "files"}
    except (OSError, ValueError, KeyError):
        return None
    done: dict[str, Any] = {"flags": [], "time": os.path.getmtime(job.folder), **job.done}
    done |= {"records": records, "companions": companions, "settings": settings, "code": spec["code"]}
    whole = all(files["files"].get(name) == size for name, size in job.done["files"].items())
    return Batch(job.folder, done | files if whole else done, upgraded=whole)


def _other_half(path: str) -> Sequence[str]:
    """The only companions that b4d2643 knew were HAWC2's."""
    return [path[:-4] + {".sel": ".dat", ".SEL": ".DAT", ".dat": ".sel", ".DAT": ".SEL"}[path[-4:]]]
