"""Records pooled into the points that surfaces are fitted to."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from rotorlife.load_model.power_sums import RecordSums
from rotorlife.surfaces.basis import Basis
from rotorlife.surfaces.bins import sum_by
from rotorlife.surfaces.smoother import pool


@dataclass(frozen=True)
class PooledRecords:
    """Groups of records, each at its records' mean wind speed and turbulence intensity."""

    records: RecordSums
    index: np.ndarray  # each record's cell, or -1 for none
    wind_speed: np.ndarray
    turbulence: np.ndarray
    _terms: dict[Basis, np.ndarray] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, records: RecordSums, index: np.ndarray | None = None) -> "PooledRecords":
        """The groups that `index` numbers, or else cells 3 % wide in V and 6 % in I."""
        index = pool(records.wind_speed, records.turbulence) if index is None else index
        columns = np.column_stack([np.ones(len(records)), records.wind_speed, records.turbulence])
        count, wind_speed, turbulence = sum_by(index, columns, index.max() + 1).T
        return cls(records, index, wind_speed / count, turbulence / count)

    def __len__(self) -> int:
        return len(self.wind_speed)

    def terms(self, basis: Basis) -> np.ndarray:
        """The basis's columns in the cells."""
        if basis not in self._terms:
            self._terms[basis] = basis.matrix(self.wind_speed, self.turbulence)
        return self._terms[basis]

    def totals(self, weights: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Power sums (fits, cells, 5) and seconds (fits, cells), each record taken `weights` times."""
        weights = np.ones((1, len(self.index))) if weights is None else weights
        pooled = (
            (self._summing @ np.ascontiguousarray(weights.T).astype(float))
            .reshape(-1, len(self), len(weights))
            .T
        )
        return pooled[..., :-1], pooled[..., -1]

    @cached_property
    def _summing(self) -> sparse.csc_array:
        """From the records' weights to each sum in each cell. By columns, a weight is read only once."""
        inside = self.index >= 0
        values = np.column_stack([self.records.sums, self.records.seconds])[inside]
        width = values.shape[1]
        rows = self.index[inside, None] + len(self) * np.arange(width)
        starts = width * np.append(0, inside.cumsum())
        return sparse.csc_array(
            (values.ravel(), rows.ravel(), starts), shape=(width * len(self), len(inside))
        )
