"""Records that are several files, such as a run's headers and samples. This module imports no numpy."""

import os
import re
import time
from collections.abc import Iterable
from functools import lru_cache

_BLADED = re.compile(r"\.[$%](?:\d{2,4}|[A-Za-z]{2})")
_HAWC2 = {".sel": ".dat", ".SEL": ".DAT", ".dat": ".sel", ".DAT": ".SEL"}
_ALONE = (".csv", ".outb", ".parquet", ".tdms")  # a quick answer for the usual files, as a year has 52,560
_SETTLED_NS = 2 * 10**9  # a folder's time stamp may be this coarse, so a younger one may hide a change
_IMC_HEAD = 4096


def companions(path: str) -> list[str]:
    """The other files of the record at `path`.

    HAWC2 has a .sel beside its .dat, Flex5 a sensor file, and Bladed two files for each group of outputs.
    imc's loggers write a folder for each record, with a .raw file named after each channel.
    """
    if path.endswith(_ALONE):
        return []
    stem, suffix = os.path.splitext(path)
    if suffix in (".gz", ".bz2", ".xz", ".zip") and stem.lower().endswith((".int", ".res")):
        return companions(stem)
    if suffix in _HAWC2:
        return [stem + _HAWC2[suffix]] if os.path.isfile(stem + _HAWC2[suffix]) else []
    kind = suffix.lower()
    if not (kind in (".int", ".res", ".raw") or _BLADED.fullmatch(suffix)):
        return []
    name = os.path.basename(stem)
    folder = stem.removesuffix(name)
    listed = _listing(folder or ".")
    if kind in (".int", ".res"):
        sensors = (f"{name}.sensor", f"sensor_{name}", "sensor")
        found = [each for sensor in sensors for each in listed.get(sensor.lower(), [])][:1]
    elif kind == ".raw":
        found = listed.get("*.raw", []) if _names_its_channel(path, name) else []
    else:
        found = listed.get(f"{name}.$", [])
    return [folder + each for each in found if folder + each != path]


def one_for_each_record(paths: Iterable[str]) -> list[str]:
    """Of `paths`, sorted, the one that stands for each record: Bladed's project file, or else the first."""
    kept, covered = [], set()
    for path in sorted(paths, key=lambda path: (not path.endswith((".$PJ", ".$pj")), path)):
        if path not in covered:
            kept.append(path)
            covered.update(companions(path))
    return sorted(path for path in kept if path not in covered)


def _names_its_channel(path: str, name: str) -> bool:
    """Whether an imc file has a channel of its own name. A name follows its length, in digits or in bytes."""
    try:
        with open(path, "rb") as file:
            head = file.read(_IMC_HEAD)
    except OSError:
        return False
    for text in {name.encode(page, "replace") for page in ("cp1252", "utf-8")}:
        if re.search(rb"\|CN,(?: *\d+,){5} *%d,%b," % (len(text), re.escape(text)), head):
            return True
        if head.startswith(b"|imc3") and len(text).to_bytes(2, "little") + text in head:
            return True
    return False


def _listing(folder: str) -> dict[str, list[str]]:
    """A folder's files by what `companions` looks for. One listing serves its thousands of runs."""
    try:
        status = os.stat(folder)
        if time.time_ns() - status.st_mtime_ns < _SETTLED_NS:
            return _listed.__wrapped__(folder, ())
        return _listed(folder, (status.st_dev, status.st_ino, status.st_mtime_ns, status.st_ctime_ns))
    except OSError:
        return {}


@lru_cache(maxsize=16)
def _listed(folder: str, _stamp: tuple[int, ...]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    with os.scandir(folder) as entries:
        for name in sorted(entry.name for entry in entries if entry.is_file()):
            stem, suffix = os.path.splitext(name)
            if _BLADED.fullmatch(suffix):
                found.setdefault(f"{stem}.$", []).append(name)
            elif suffix.lower() == ".raw":
                found.setdefault("*.raw", []).append(name)
            elif "sensor" in name.lower():
                found.setdefault(name.lower(), []).append(name)
    return found
