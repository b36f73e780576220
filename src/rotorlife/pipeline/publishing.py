"""Move a finished run's files into the results folder, and clear away what it no longer needs."""

import json
import re
import shutil
from collections.abc import Iterable
from pathlib import Path

import xxhash

from rotorlife.pipeline.atomic import copy_together, remove_partials, write_atomically
from rotorlife.pipeline.job import DONE

_RECORD = "published.json"
_LEDGER = ".rotorlife-files.json"  # the names that runs wrote to a results folder, and so may delete
_JOB_FILE = re.compile(r"(?:\w+-)?([0-9a-f]{16})(\.json|\.log|\.[0-9a-f]{8}\.partial)?")


def publish(folders: Iterable[Path], results: Path, own: Path) -> None:
    """Replace the last results with the files of `folders`. `own` is the publishing job's folder."""
    sources = {
        path.relative_to(folder).as_posix(): path
        for folder in folders
        for path in sorted(folder.rglob("*"))
        if path.is_file() and path.name != DONE
    }
    replace_results(sources, results)
    (own / _RECORD).write_text(json.dumps({name: checksum(path) for name, path in sources.items()}))
    _remove_unused(own.parents[1], own)


def replace_results(sources: dict[str, Path], results: Path) -> None:
    """Copy each file to its name in the results folder, and delete what earlier runs wrote besides."""
    sources["provenance.json"] = sources.pop("provenance.json")  # last: it vouches for the others
    earlier = published_names(results)
    _write_ledger(results, earlier | set(sources))
    copy_together({results / name: path for name, path in sources.items()})
    for name in earlier - set(sources):
        (results / name).unlink(missing_ok=True)
    _write_ledger(results, set(sources))
    for folder in {(results / name).parent for name in sources}:
        remove_partials(folder)


def is_intact(folder: Path, results: Path) -> bool:
    """Whether the results are still those that the publishing job in `folder` put there."""
    try:
        return all(
            checksum(results / name) == made
            for name, made in json.loads((folder / _RECORD).read_bytes()).items()
        )
    except (OSError, ValueError):
        return False


def published_names(results: Path) -> set[str]:
    """The files that earlier runs put in the results folder."""
    try:
        names = json.loads((results / _LEDGER).read_bytes())
    except (OSError, ValueError):
        return set()
    return {name for name in names if not Path(name).anchor and ".." not in Path(name).parts}


def checksum(path: Path) -> str:
    """A file's XXH3 hash of 128 bits."""
    return xxhash.xxh3_128_hexdigest(path.read_bytes())


def _write_ledger(results: Path, names: set[str]) -> None:
    write_atomically(results / _LEDGER, json.dumps(sorted(names)).encode())


def _remove_unused(work: Path, own: Path) -> None:
    current = {key for _, key in json.loads((work / "plan.json").read_bytes())["jobs"]}
    for path in work.glob("*/*"):
        match = _JOB_FILE.fullmatch(path.name)
        if match and path != own and (match[1] not in current or path.suffix == ".partial"):
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            else:
                path.unlink(missing_ok=True)
