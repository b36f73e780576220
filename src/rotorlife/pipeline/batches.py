"""Group files into counting jobs. A file keeps its batch, so a change costs only that batch."""

import math

from rotorlife.pipeline.plan import Stamps
from rotorlife.pipeline.scan import size_of

# Starting a job costs about a second, so there are few of them, but enough to occupy two cores.
_SPLIT_FROM = 64
# Daily arrivals get batches of their own. Past this many, they top up the newest, to keep the graph small.
_MANY = 32


def assign(stamps: Stamps, earlier: list[list[str]], most_files: int, most_bytes: float) -> list[list[str]]:
    """Batches that hold each of the stamped files once. The `earlier` keep their place, even if empty."""
    batches = [[path for path in batch if path in stamps] for batch in earlier]
    known = {path for batch in batches for path in batch}
    new = [path for path in stamps if path not in known]
    while batches and not batches[-1]:
        batches.pop()
    if not new:
        return batches

    def load(paths: list[str]) -> float:
        return max(len(paths) / most_files, sum(size_of(stamps[path]) for path in paths) / most_bytes)

    if len(batches) >= _MANY and load(batches[-1] + new) <= 0.5:
        return [*batches[:-1], sorted(batches[-1] + new)]
    count = min(max(math.ceil(load(new)), 2 if len(new) >= max(_SPLIT_FROM, len(known)) else 1), len(new))
    return batches + [new[len(new) * k // count : len(new) * (k + 1) // count] for k in range(count)]
