"""Records pooled into the points that surfaces are fitted to."""

from dataclasses import dataclass

import numpy as np

from rotorlife.load_model.power_sums import RecordSums
from rotorlife.surfaces.bins import sum_by
from rotorlife.surfaces.smoother import pool


@dataclass(frozen=True)
class PooledRecords:
    """Groups of records, each at its records' mean wind speed and turbulence intensity."""

    records: RecordSums
    index: np.ndarray  # each record's cell, or -1 for none
    wind_speed: np.ndarray
    turbulence: np.ndarray

    @classmethod
    def of(cls, records: RecordSums, index: np.ndarray | None = None) -> "PooledRecords":
        """The groups that `index` numbers, or else cells 3 % wide in V and 6 % in I."""
        index = pool(records.wind_speed, records.turbulence) if index is None else index
        columns = np.column_stack([np.ones(len(records)), records.wind_speed, records.turbulence])
        count, wind_speed, turbulence = sum_by(index, columns, index.max() + 1).T
        return cls(records, index, wind_speed / count, turbulence / count)

    def __len__(self) -> int:
        return len(self.wind_speed)

    def totals(self, weights: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Power sums (fits, cells, 5) and seconds (fits, cells), each record taken `weights` times."""
        inside = self.index >= 0
        weights = np.ones((1, len(inside))) if weights is None else weights
        columns = np.vstack([self.records.sums.T, self.records.seconds])[:, inside]
        slots = (np.arange(len(weights))[:, None] * len(self) + self.index[inside]).ravel()
        kept, size = weights[:, inside], len(weights) * len(self)
        pooled = np.stack([np.bincount(slots, (kept * column).ravel(), size) for column in columns], axis=-1)
        pooled = pooled.reshape(len(weights), len(self), -1)
        return pooled[..., :-1], pooled[..., -1]
