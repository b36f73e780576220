"""What a job made of the stored cycles, kept so that the next such job reads only the new records."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xxhash


@dataclass(frozen=True)
class Summaries:
    """Arrays under a hash of all that they depend on. The `earlier` job must have run the same code."""

    earlier: Path | None
    out: Path

    def recall(self, key: str) -> Mapping[str, np.ndarray] | None:
        """What this job or the earlier one kept under the key."""
        for folder in filter(None, (self.out, self.earlier)):
            if (path := folder / _file(key)).exists():
                with np.load(path, allow_pickle=False) as arrays:
                    return dict(arrays)
        return None

    def keep(self, key: str, **arrays: Any) -> None:
        """Leave arrays for the next job."""
        with (self.out / _file(key)).open("wb") as file:
            np.savez(file, **arrays)


def key_of(*items: object) -> str:
    """A hash of plain values and arrays, to the last bit."""
    plain = [item.tolist() if isinstance(item, np.ndarray | np.generic) else item for item in items]
    return xxhash.xxh3_128_hexdigest(ascii(plain).encode())


def _file(key: str) -> str:
    return f"summary-{key}.npz"
