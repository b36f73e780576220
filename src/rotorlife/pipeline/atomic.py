"""Files that are either whole or not there, whenever the process is killed or the disk fills."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path

_PARTIAL = ".rotorlife-partial"


def write_atomically(path: Path, content: bytes) -> None:
    """Write under a temporary name, then rename."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = _partial(path)
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def copy_together(sources: Mapping[Path, Path]) -> None:
    """Copy each source to its target. No target changes until every copy is on the disk."""
    try:
        for target, source in sources.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, _partial(target))
            flush_to_disk(_partial(target))
            if target.exists():
                target.open("ab").close()  # on Windows, fails if a spreadsheet has it open
        for target in sources:
            _partial(target).replace(target)
    finally:
        for target in sources:
            _partial(target).unlink(missing_ok=True)


def remove_partials(folder: Path) -> None:
    """Delete the temporary files that a killed process left in a folder."""
    for path in folder.glob(f".*{_PARTIAL}"):
        path.unlink(missing_ok=True)


def flush_to_disk(path: Path) -> None:
    """Wait until the file would survive a power cut."""
    with path.open("ab") as file:
        os.fsync(file.fileno())


def _partial(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}{_PARTIAL}")
