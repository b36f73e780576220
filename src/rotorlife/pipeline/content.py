"""What is in a file. Its checksum decides; its stamp only spares reading it again."""

import glob
import os
from collections.abc import Sequence
from dataclasses import dataclass, field

import xxhash

MISSING, UNREADABLE = "missing", "unreadable"  # in place of a checksum
Seen = list[str]  # a stamp, and the checksum that the file had with it


def stamp(path: str | os.PathLike[str]) -> str:
    """A file's size and times. The change time shows a replacement of the same size and modification time."""
    try:
        status = os.stat(path)
    except OSError:
        return f"0:{MISSING}"
    return f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"


def size_of(stamps: str) -> int:
    """The bytes of the files of some stamps with spaces between them."""
    return sum(int(part.partition(":")[0]) for part in stamps.split())


def checksum(path: str | os.PathLike[str]) -> str:
    """A file's XXH3 hash of 128 bits, or why it has none."""
    if not os.path.isfile(path):
        return MISSING
    digest = xxhash.xxh3_128()
    try:
        with open(path, "rb", buffering=0) as file:
            while block := file.read(2**20):
                digest.update(block)
    except OSError:
        return UNREADABLE
    return digest.hexdigest()


def look_at(path: str | os.PathLike[str]) -> Seen:
    """A file's stamp and checksum. A file that cannot be read gets no stamp, so it is always tried again."""
    before, found = stamp(path), checksum(path)
    return [before if found not in (MISSING, UNREADABLE) and stamp(path) == before else "", found]


def record_content(checksums: Sequence[str], companions: Sequence[str]) -> str:
    """The content of a record as one text, from the checksums of its file and then of its companions."""
    if fault := next((each for each in checksums if each in (MISSING, UNREADABLE)), ""):
        return fault
    others = zip(companions, checksums[1:], strict=True)
    return " ".join([checksums[0], *(f"{os.path.basename(path)}:{each}" for path, each in others)])


def matches(pattern: str) -> str:
    """A hash of the names that a glob matches."""
    return xxhash.xxh3_128_hexdigest(os.fsencode("\0".join(sorted(glob.glob(pattern, recursive=True)))))


@dataclass
class Checksums:
    """Compares files with what a job saw. After a copy, each is read once, and its new stamp remembered."""

    earlier: dict[str, Seen] = field(default_factory=dict)
    remembered: dict[str, Seen] = field(default_factory=dict)

    def same(self, path: str, then: Seen) -> bool:
        """Whether the file has the content that it had."""
        now = stamp(path)
        if now == then[0]:
            return True
        known = self.remembered.get(path) or self.earlier.get(path)
        self.remembered[path] = known if known and known[0] == now else look_at(path)
        return self.remembered[path][1] == then[1]
