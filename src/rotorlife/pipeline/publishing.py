"""Move a finished run's files into the results folder, and never over a file of the user's."""

import json
import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from rotorlife.errors import InputError
from rotorlife.pipeline.atomic import copy_together, remove_partials, write_atomically
from rotorlife.pipeline.content import checksum
from rotorlife.pipeline.explain import some
from rotorlife.pipeline.job import DONE

_RECORD = "published.json"
_LEDGER = ".rotorlife-files.json"  # the names that runs wrote to a results folder, and so may delete
_PROVENANCE, _RECORDS = "provenance.json", "records.csv"
_RECORDS_START = b"file,segment,channel,status,reason,"


def files_in(folders: Iterable[Path]) -> dict[str, Path]:
    """The output of some jobs, by the names that it has among the results."""
    return {
        path.relative_to(folder).as_posix(): path
        for folder in folders
        for path in sorted(folder.rglob("*"))
        if path.is_file() and path.name != DONE
    }


def replace_results(sources: Mapping[str, Path], results: Path) -> None:
    """Copy each file to its name in the results folder, and delete what earlier runs wrote besides."""
    earlier = published_names(results)
    add_results(sources, results)
    for name in earlier - set(sources):
        (results / name).unlink(missing_ok=True)
    _write_ledger(results, set(sources))


def add_results(sources: Mapping[str, Path], results: Path) -> None:
    """Copy each file to its name in the results folder, unless a file that no run wrote has one of them."""
    earlier = published_names(results)
    taken = (name for name in sources if name not in earlier and os.path.lexists(results / name))
    if foreign := [
        str(results / name) for name in taken if checksum(results / name) != checksum(sources[name])
    ]:
        raise InputError(
            f"results: rotorlife did not write {some(foreign)}, and will not overwrite what is yours. "
            "Move or rename it, or choose another folder for `results`; then run the same command again."
        )
    _write_ledger(results, earlier | set(sources))
    names = sorted(sources, key=lambda name: name == _PROVENANCE)  # last: it vouches for the others
    copy_together({results / name: sources[name] for name in names})
    for folder in {(results / name).parent for name in sources}:
        remove_partials(folder)


def set_aside_edits(sources: Mapping[str, Path], results: Path, work: Path) -> list[Path]:
    """Copy to `work/edited` the published tables that hold what no run wrote. Returns the copies."""
    ours = [_provenance(results).get("tables", {}), *map(_published, work.glob("publish*/*"))]
    ours += [_provenance(folder).get("tables", {}) for folder in work.glob("gather/*")]
    copies = []
    for name in (name for name in published_names(results) if name in ours[0] and (results / name).is_file()):
        found = checksum(results / name)
        if all(each.get(name) != found for each in ours) and found != checksum(sources.get(name, "")):
            copies.append(work / "edited" / f"{Path(name).stem}-{found[:8]}.csv")
            copies[-1].parent.mkdir(exist_ok=True)
            shutil.copyfile(results / name, copies[-1])
    return sorted(copies)


def note_published(sources: Mapping[str, Path], own: Path) -> None:
    """Leave in a publishing job's folder what `is_intact` needs."""
    (own / _RECORD).write_text(json.dumps({name: checksum(path) for name, path in sources.items()}))


def is_intact(folder: Path, results: Path) -> bool:
    """Whether the results are still those that the publishing job in `folder` put there."""
    published = _published(folder)
    return bool(published) and all(checksum(results / name) == made for name, made in published.items())


def published_names(results: Path) -> set[str]:
    """The files that earlier runs put in the results folder."""
    try:
        names = set(json.loads((results / _LEDGER).read_bytes()))
    except (OSError, ValueError, TypeError):  # a copy may have left hidden files behind
        names = set(_provenance(results).get("tables", ()))
        if names:
            names |= {_PROVENANCE, "load_models.json", "report.html", *_figures_in_report(results)}
    try:
        with (results / _RECORDS).open("rb") as file:  # release b4d2643 published it early, with no entry
            names |= {_RECORDS} if file.read(len(_RECORDS_START)) == _RECORDS_START else set()
    except OSError:
        pass
    return {name for name in names if not Path(name).anchor and ".." not in Path(name).parts}


def published_inputs(results: Path) -> dict[str, tuple[int, str]]:
    """The size and checksum of each file that the results were made from."""
    return {
        each["file"]: (each["bytes"], each["checksum"]) for each in _provenance(results).get("inputs", ())
    }


def _figures_in_report(results: Path) -> list[str]:
    try:
        page = (results / "report.html").read_text("utf-8", errors="replace")
    except OSError:
        return []
    return [f"figures/{path.name}" for path in results.glob("figures/*") if path.name in page]


def _provenance(folder: Path) -> dict[str, Any]:
    content = _mapping(folder / _PROVENANCE)
    return content if content.keys() >= {"format", "seeds", "tables"} else {}


def _published(folder: Path) -> dict[str, str]:
    return _mapping(folder / _RECORD)


def _mapping(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _write_ledger(results: Path, names: set[str]) -> None:
    write_atomically(results / _LEDGER, json.dumps(sorted(names)).encode())
