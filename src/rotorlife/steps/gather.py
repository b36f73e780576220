"""Join every job's tables and warnings, and record where they came from."""

import csv
import json
import platform
import shutil
from collections import Counter
from importlib.metadata import version
from pathlib import Path
from typing import Any

from rotorlife.errors import InputError
from rotorlife.steps.job import Job, read_done
from rotorlife.steps.publish import checksum
from rotorlife.steps.spreadsheet import as_text, from_text, quoted
from rotorlife.steps.storage import FORMAT_VERSION

_SEEDING = (
    "Resample k of every channel draws from the k-th word of numpy's SeedSequence(seed); "
    "every sampling check starts from the seed itself."
)


def run(job: Job) -> None:
    """Write the result tables, `warnings.csv` and `provenance.json`."""
    folders = [folder for folders in job.inputs.values() for folder in folders]
    parts: dict[str, list[Path]] = {}
    for folder in folders:
        for path in sorted(folder.glob("tables/*.csv")):
            parts.setdefault(path.name, []).append(path)
    (inputs,) = parts.pop("inputs.csv")
    _require_records(parts["records.csv"][0])
    for name, paths in parts.items():
        _concatenate(paths, job.out / name)

    finished = [read_done(folder) for folder in folders]
    order = ["", *job.settings["config"]["channels"]]
    warnings = dict.fromkeys(
        (each["channel"], each["text"]) for done in finished for each in done["warnings"]
    )
    rows = sorted(warnings, key=lambda row: order.index(row[0]) if row[0] in order else len(order))
    _write(
        [{"channel": as_text(name), "text": as_text(text)} for name, text in rows],
        ["channel", "text"],
        job.out / "warnings.csv",
    )

    provenance = {
        "format": FORMAT_VERSION,
        "config": job.settings["config"],
        "seeds": {"seed": job.settings["config"]["seed"], "use": _SEEDING},
        "versions": _versions(finished),
        "checksum": "xxh3_128",
        "tables": {path.name: checksum(path) for path in sorted(job.out.glob("*.csv"))},
        "inputs": [
            row | {"file": from_text(row["file"]), "bytes": int(row["bytes"] or 0)} for row in _read(inputs)
        ],
    }
    (job.out / "provenance.json").write_text(json.dumps(provenance, indent=1) + "\n", encoding="utf-8")


def _require_records(path: Path) -> None:
    """Stop before a campaign without one usable record replaces the last good results."""
    reasons: Counter[str] = Counter()
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            if row["status"] == "accepted":
                return
            reasons[row["reason"]] += 1
    commonest = "; ".join(f"{count} x {reason}" for reason, count in reasons.most_common(3))
    raise InputError(
        f"every record was rejected ({commonest}). Correct the config or the files; {path} has every reason."
    )


def _concatenate(paths: list[Path], target: Path) -> None:
    if len(paths) == 1:
        shutil.copyfile(paths[0], target)
        return
    names: dict[str, None] = {}
    for path in paths:
        with path.open(encoding="utf-8", newline="") as file:
            names |= dict.fromkeys(next(csv.reader(file), []))
    _write([row for path in paths for row in _read(path)], list(names), target)


def _read(path: Path) -> list[dict[str, Any]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _write(rows: list[dict[str, str]], names: list[str], path: Path) -> None:
    lines = [names, *([row.get(name, "") for name in names] for row in rows)]
    path.write_bytes("".join(",".join(map(quoted, line)) + "\n" for line in lines).encode(errors="replace"))


def _versions(finished: list[dict[str, Any]]) -> dict[str, str]:
    """The versions that the jobs ran with; several of a package if it was upgraded during the campaign."""
    used: dict[str, set[str]] = {}
    for done in finished:
        for name, number in done["versions"].items():
            used.setdefault(name, set()).update([number] if number else [])
    installed = {name: version(name) for name in ("snakemake", "pydantic", "matplotlib", "fatpack")}
    ran = {name: ", ".join(sorted(numbers)) for name, numbers in used.items() if numbers}
    return {"python": platform.python_version(), **dict(sorted((installed | ran).items()))}
