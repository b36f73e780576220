"""The files of a results folder, with what earlier releases did not write made up from what they did."""

import io
import json
from pathlib import Path
from typing import Any

import xxhash

from rotorlife.analysis.publication import LOAD_MODELS, PROVENANCE
from rotorlife.analysis.verdict import verdict_of
from rotorlife.errors import InputError
from rotorlife.pipeline.paths import RunPaths
from rotorlife.tables.csv_file import csv_blocks, read_csv
from rotorlife.tables.intermediates import check_version

_UNNAMED = "see the warnings"  # the flag of a sentence from a release that named no kinds
_WITH_SENTENCES = (
    "lifetime_del",
    "slow_cycles",
    "site",
    "extremes",
    "sn_curves",
    "miner_sum",
    "safety_factor",
)


def read_files(folder: Path) -> dict[str, bytes]:
    """The tables, the load models and the provenance. A table that is not the run's own is refused."""
    try:
        files = {PROVENANCE: (folder / PROVENANCE).read_bytes()}
        provenance = json.loads(files[PROVENANCE])
        check_version(folder / PROVENANCE, provenance["format"])
        checksums = dict(provenance["tables"])
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder} has no readable {PROVENANCE}, so it holds no finished run. Name the config's "
            f"`results`."
        ) from None
    for name, checksum in checksums.items():
        path = folder / Path(name).name
        # The target `records` publishes a newer table of records; the run's own is still in `work`.
        others = RunPaths.of(str(folder)).work.glob("gather/*/records.csv") if name == "records.csv" else ()
        contents = (each.read_bytes() for each in (path, *others) if each.is_file())
        files[path.name] = next(
            (each for each in contents if xxhash.xxh3_128_hexdigest(each) == checksum), b""
        )
        if not files[path.name]:
            raise InputError(
                f"{path} is missing, or not as the run wrote it. Restore it, or run the campaign again."
            )
    if (folder / LOAD_MODELS).is_file():
        files[LOAD_MODELS] = (folder / LOAD_MODELS).read_bytes()
    elif (models := _models_in_work(folder, files[PROVENANCE])) is not None:
        files[LOAD_MODELS] = json.dumps({"format": provenance["format"], "channels": models}).encode()
    if files["factors.csv"].partition(b"\n")[0].count(b"verdict"):
        return files
    files |= {name: _with_flags(name, files[name]) for name in checksums}
    provenance["tables"] = {name: xxhash.xxh3_128_hexdigest(files[name]) for name in checksums}
    return files | {PROVENANCE: (json.dumps(provenance, indent=1) + "\n").encode()}


def _with_flags(name: str, content: bytes) -> bytes:
    """A table of release b4d2643 with the columns `verdict`, `flag`, `subject` and `flags`."""
    if not name.startswith(("factors", "warnings", *_WITH_SENTENCES)):
        return content
    table = read_csv(io.BytesIO(content))
    if name == "factors.csv":
        table["verdict"] = ""
        for _, rows in table.groupby(["channel", "model"]):
            table.loc[rows.index, "verdict"] = verdict_of(rows.to_dict("records"))
    elif name == "warnings.csv":
        table = table.assign(flag="", subject="")
    elif "warnings" in table:
        table["flags"] = [_UNNAMED if text else "" for text in table["warnings"]]
    return b"".join(csv_blocks(table))


def _models_in_work(folder: Path, provenance: bytes) -> dict[str, Any] | None:
    """Release b4d2643 kept the load models in the jobs' folders. Those of a later, unfinished run may be
    there too, so they are found from the job that gathered this provenance."""
    paths = RunPaths.of(str(folder))
    try:
        for gathered in paths.work.glob(f"gather/*/{PROVENANCE}"):
            if gathered.read_bytes() == provenance:
                keys = json.loads(paths.spec("gather", gathered.parent.name).read_bytes())["inputs"]["models"]
                return dict(_stored_models(paths, key) for key in keys)
    except (OSError, ValueError, KeyError):
        pass
    return None


def _stored_models(paths: RunPaths, key: str) -> tuple[str, Any]:
    channel = json.loads(paths.spec("models", key).read_bytes())["settings"]["channel"]
    fitted = "models.json" in json.loads(paths.done("models", key).read_bytes())["files"]
    return channel, json.loads((paths.folder("models", key) / "models.json").read_bytes()) if fitted else None
