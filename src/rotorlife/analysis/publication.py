"""Every analysis's tables and flags joined into the files of a results folder. It imports no numpy."""

import csv
import hashlib
import io
import json
import platform
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import IO, Any

import xxhash

from rotorlife.config.unused import unused_settings
from rotorlife.errors import InputError
from rotorlife.flags import Flag
from rotorlife.flags.run import OLDER_COUNTS
from rotorlife.tables.intermediates import FORMAT_VERSION
from rotorlife.tables.spreadsheet import as_text, from_text, quoted

PROVENANCE, LOAD_MODELS = "provenance.json", "load_models.json"
_LIBRARIES = (
    "rotorlife",
    "numpy",
    "scipy",
    "pandas",
    "pyarrow",
    "numba",
    "fatpack",
    "h5py",
    "nptdms",
    "openpyxl",
)
_SEEDING = (
    "Resample k of every bootstrap (load models, extreme loads, safety factors) is drawn by SplitMix64 "
    "from the k-th word of numpy's SeedSequence(seed); every sampling check starts from the seed itself."
)


def result_files(
    config: Mapping[str, Any],
    tables: Iterable[tuple[str, bytes]],
    flags: Iterable[Flag],
    load_models: Mapping[str, Any],
    versions: Iterable[Mapping[str, str | None]],
    records: Path | None = None,
    gone: Mapping[str, Any] | None = None,
) -> dict[str, bytes]:
    """The CSV files, the load models and the provenance, by name.

    `tables` are names with their CSV; those of one name are joined in order. `load_models` is plain data
    by channel, and `versions` has the `loaded_versions` of each process that took part. `gone` has the
    files that are `missing` and `archived`, and how many of those were counted `by_other_code`.
    `records` is records.csv, if that is left on the disk for its size and is not among the files.
    """
    gone = gone or {"missing": [], "archived": [], "by_other_code": 0}
    if older := gone["by_other_code"]:
        text = (
            f"The counts of {older:,} archived files were made by another release of rotorlife, or another "
            "reader, and have not had this one's checks."
        )
        flags = [*flags, OLDER_COUNTS(text, subject="records")]
    parts: dict[str, list[bytes]] = {}
    for name, content in tables:
        parts.setdefault(f"{name}.csv", []).append(content)
    (inputs,) = parts.pop("inputs.csv")
    files = {name: _concatenated(contents) for name, contents in parts.items()}
    with records.open("rb") if records else io.BytesIO(files["records.csv"]) as file:
        checksums = {"records.csv": hashlib.file_digest(file, xxhash.xxh3_128).hexdigest()}
        file.seek(0)
        _require_records(file, str(records or "Campaign.from_files(config).tables['records']"))
    order = ["", *config["channels"]]
    rows = [
        {
            "channel": as_text(flag.channel),
            "text": as_text(flag.text),
            "flag": flag.kind,
            "subject": flag.subject,
        }
        for flag in sorted(
            dict.fromkeys([*flags, *unused_settings(config)]), key=lambda flag: order.index(flag.channel)
        )
    ]
    files["warnings.csv"] = _written(rows, ["channel", "text", "flag", "subject"])
    checksums |= {name: xxhash.xxh3_128_hexdigest(content) for name, content in files.items()}
    provenance = {
        "format": FORMAT_VERSION,
        "config": config,
        "seeds": {"seed": config["seed"], "use": _SEEDING},
        "versions": _versions(versions),
        "checksum": "xxh3_128",
        "tables": dict(sorted(checksums.items())),
        "archived": gone["archived"],
        "missing": gone["missing"],
        "inputs": [],
    }
    models = {
        "format": FORMAT_VERSION,
        "channels": {name: load_models.get(name) for name in config["channels"]},
    }
    files[LOAD_MODELS] = json.dumps(models, default=lambda array: array.tolist()).encode()
    # Each input gets one line. Python indents slowly, and a year has many.
    listed = ",".join(
        f'\n  {{"file": {json.dumps(from_text(file))}, "bytes": {int(size or 0)}, "checksum": "{checksum}"}}'
        for file, size, checksum in islice(csv.reader(_lines(inputs)), 1, None)
    )
    text = json.dumps(provenance, indent=1).removesuffix("]\n}") + f"{listed}\n ]\n}}\n"
    return files | {PROVENANCE: text.encode()}


def loaded_versions() -> dict[str, str | None]:
    """The versions of the libraries that this process has imported."""
    return {name: getattr(sys.modules.get(name), "__version__", None) for name in _LIBRARIES}


def _require_records(records: IO[bytes], where: str) -> None:
    """Stop before a campaign without one usable record replaces the last good results."""
    reasons: Counter[str] = Counter()
    for row in csv.DictReader(io.TextIOWrapper(records, encoding="utf-8", newline="")):
        if row["status"] == "accepted":
            return
        reasons[row["reason"]] += 1
    if not reasons:
        raise InputError("there are no records; give at least one.")
    commonest = "; ".join(f"{count} x {reason}" for reason, count in reasons.most_common(3))
    raise InputError(
        f"every record was rejected ({commonest}). Correct the config or the files; {where} has every reason."
    )


def _concatenated(contents: Sequence[bytes]) -> bytes:
    if len(contents) == 1:
        return contents[0]
    names = dict.fromkeys(name for content in contents for name in next(csv.reader(_lines(content)), []))
    return _written([row for content in contents for row in _rows(content)], list(names))


def _lines(content: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")


def _rows(content: bytes) -> Iterator[dict[str, Any]]:
    return csv.DictReader(_lines(content))


def _written(rows: list[dict[str, str]], names: list[str]) -> bytes:
    lines = [names, *([row.get(name, "") for name in names] for row in rows)]
    return "".join(",".join(map(quoted, line)) + "\n" for line in lines).encode(errors="replace")


def _versions(loaded: Iterable[Mapping[str, str | None]]) -> dict[str, str]:
    """The versions that the jobs ran with; several of a package if it was upgraded during the campaign."""
    used: dict[str, set[str]] = {}
    for each in loaded:
        for name, number in each.items():
            used.setdefault(name, set()).update([number] if number else [])
    installed = {name: version(name) for name in ("snakemake", "pydantic", "matplotlib", "fatpack")}
    ran = {name: ", ".join(sorted(numbers)) for name, numbers in used.items() if numbers}
    return {"python": platform.python_version(), **dict(sorted((installed | ran).items()))}
