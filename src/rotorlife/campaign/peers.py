"""A channel's records in order of time, each set against those in like wind."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rotorlife.campaign.envelope import wind_groups
from rotorlife.campaign.expected import expected, wind_basis

SUGGESTIVE, LIKELY, CERTAIN = 2.0, 3.0, 5.0  # standard deviations, or standard errors
_MEAN_WINDS = (7.5, 10.0)  # m/s; IEC classes III and I stand in for the site, so that it can change freely
_BIN_WIDTH = 2.0  # m/s


@dataclass(frozen=True)
class Peers:
    """`excess` is ln of each record's level over the expected, and `offset` its mean less the expected."""

    rows: pd.DataFrame
    basis: np.ndarray
    groups: np.ndarray
    excess: np.ndarray
    offset: np.ndarray

    @classmethod
    def of(cls, rows: pd.DataFrame, shown: pd.DataFrame | None = None) -> "Peers":
        """From rows that have a `level`, a `mean` and a wind. What they have `shown` is not fitted again."""
        speed = rows["wind_speed"].to_numpy()
        basis, groups = wind_basis(speed, rows["turbulence"].to_numpy()), wind_groups(speed, 14, 9)
        if shown is not None:
            return cls(rows, basis, groups, shown["excess"].to_numpy(), shown["offset"].to_numpy())
        statistics = np.log(rows["level"].to_numpy()), (rows["mean"] - rows["mean"].median()).to_numpy()
        return cls(rows, basis, groups, *(each - expected(basis, groups, each) for each in statistics))

    def shown(self) -> pd.DataFrame:
        """What other channels are compared with, by record."""
        return self.rows[["level", "mean"]].copy().assign(excess=self.excess, offset=self.offset)

    def only(self, kept: np.ndarray) -> "Peers":
        """The records that are `kept`."""
        if kept.all():
            return self
        return Peers(*(each[kept] for each in (self.rows, self.basis, self.groups, self.excess, self.offset)))

    def effect(self, exponent: float, excess: np.ndarray) -> tuple[float, np.ndarray]:
        """By what share the records' `excess` of ln DEL changes a lifetime DEL, and each one's part."""
        bins = (self.rows["wind_speed"].to_numpy() / _BIN_WIDTH).astype(int)
        edges, logs = _BIN_WIDTH * np.arange(bins.max() + 2), exponent * np.log(self.rows["del"].to_numpy())
        found = []
        for mean_wind in _MEAN_WINDS:
            time = -np.diff(np.exp(-np.pi / 4 * (edges / mean_wind) ** 2))
            counted = logs + np.log(time[bins] / np.bincount(bins)[bins])
            usual = counted - exponent * excess
            tops = counted.max(), usual.max()
            sums = np.exp(counted - tops[0]).sum(), np.exp(usual - tops[1]).sum()
            ratio = (tops[0] - tops[1] + np.log(sums[0] / sums[1])) / exponent
            parts = np.abs(np.exp(counted - max(tops)) - np.exp(usual - max(tops)))
            found.append((float(np.expm1(ratio)), parts))
        return max(found, key=lambda pair: abs(pair[0]))
