"""What a finished job says about itself in `done.json`, and whether its output can still be used."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rotorlife.pipeline.content import Checksums, checksum, look_at, matches
from rotorlife.pipeline.job import DONE, read_done


def describe_files(folder: Path) -> dict[str, Any]:
    """The size, stamp and checksum of each file of a job's folder."""
    files = sorted(path for path in folder.rglob("*") if path.is_file() and path.name != DONE)
    names = {path.relative_to(folder).as_posix(): path for path in files}
    return {
        "files": {name: path.stat().st_size for name, path in names.items()},
        "checksums": {name: look_at(path) for name, path in names.items()},
    }


@dataclass(frozen=True)
class Finished:
    """A job's folder, and its `done.json`."""

    folder: Path
    done: dict[str, Any]

    @classmethod
    def at(cls, folder: Path) -> "Finished | None":
        """None if the job did not finish, or its `done.json` is damaged."""
        try:
            done = read_done(folder)
        except (OSError, ValueError):
            return None
        return cls(folder, done) if isinstance(done, dict) and "files" in done else None

    def is_whole(self, checksums: Checksums) -> bool:
        """Whether its files are as it wrote them. Only those with another stamp are read."""
        files = self.done.get("checksums")
        return files is not None and all(
            checksums.same(os.path.join(self.folder, name), seen) for name, seen in files.items()
        )

    def is_sound(self, suffixes: str | tuple[str, ...] = "") -> bool:
        """The same by reading each file with such a suffix, since a failing disk moves no stamp."""
        files = self.done["checksums"].items()
        return all(checksum(self.folder / name) == seen[1] for name, seen in files if name.endswith(suffixes))

    def changed_inputs(self, checksums: Checksums) -> list[str]:
        """The user's files that it opened, and the globs that it made, which are different today."""
        files = [path for path, seen in self.done.get("opened", {}).items() if not checksums.same(path, seen)]
        return files + [each for each, seen in self.done.get("globs", {}).items() if matches(each) != seen]
