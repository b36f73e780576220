"""The cycles of many records, end to end."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class CycleBlock:
    """The cycles of some records: those of record `rows[i]` run from `offsets[i]` to `offsets[i + 1]`.

    `counts` are 1 or 0.5. `means` is None unless it was asked for.
    """

    rows: np.ndarray
    offsets: np.ndarray
    ranges: np.ndarray
    counts: np.ndarray
    means: np.ndarray | None = None
