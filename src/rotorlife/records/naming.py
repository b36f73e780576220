"""Records by name, for warnings."""

from collections.abc import Iterable
from typing import Any

import numpy as np

MOST_NAMED = 12


def record_names(table: Any) -> np.ndarray:
    """Each row's `file`, with its `segment` where that is not the first."""
    pairs = zip(table["file"].tolist(), table["segment"].tolist(), strict=True)
    return np.array([f"{file} (segment {at:.0f})" if at > 0 else file for file, at in pairs], dtype=object)


def named(names: Iterable[str]) -> str:
    """`a, b and c`; or, of many, the first three and the last."""
    names = list(dict.fromkeys(names))
    if len(names) > MOST_NAMED:
        return f"{', '.join(names[:3])} and {len(names) - 3:,} more, up to {names[-1]}"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
