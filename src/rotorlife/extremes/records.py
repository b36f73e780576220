"""The statistics of a campaign's records that the models of the maximum are fitted to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rotorlife.extremes.response import SIGNS
from rotorlife.records.naming import named, record_names
from rotorlife.surfaces.blocks import share_of_year, time_blocks
from rotorlife.surfaces.smoother import Smoother
from rotorlife.units import PERIOD_SECONDS

_STATISTICS = ("wind_speed", "turbulence", "seconds", "mean", "std", "skewness", "kurtosis", "crossings")
_SEVERE_SHARE, _LEAST_SEVERE = 0.1, 200
_LEAST_STRONG = 0.1  # of the records, in the top quarter of their range of wind speed


@dataclass(frozen=True)
class Records:
    """Each record's wind (m/s, and intensity), duration, and the load's statistics, as equal arrays."""

    wind_speed: np.ndarray
    turbulence: np.ndarray
    seconds: np.ndarray
    mean: np.ndarray
    std: np.ndarray
    skewness: np.ndarray
    kurtosis: np.ndarray
    crossings: np.ndarray
    maximum: np.ndarray
    block: np.ndarray  # of time, numbered from 0
    unseen_season: float  # the share of the year that the campaign missed
    largest: float  # the size of the channel's largest load, on either side
    names: tuple[str, ...]  # for warnings

    @classmethod
    def of(cls, table: pd.DataFrame, side: str) -> "Records":
        """From columns named as in records.csv, for the `max` or `min`, without records of no spread."""
        columns = table[[*_STATISTICS, side]].to_numpy(float).T
        usable = np.isfinite(columns).all(axis=0) & (columns[[0, 2, 4]] > 0).all(axis=0)
        columns, table = columns[:, usable], table.assign(start=table.get("start", np.nan))[usable]
        columns[[3, 5, 8]] *= SIGNS[side]
        names = record_names(table) if "file" in table else [f"row {row}" for row in table.index]
        largest = float(table.filter(list(SIGNS)).abs().max(axis=None))
        rest = time_blocks(table), 1 - share_of_year(table), largest, tuple(names)
        return cls(*columns, *rest)  # type: ignore[call-arg]

    def __len__(self) -> int:
        return len(self.maximum)

    @property
    def periods(self) -> np.ndarray:
        """Each record's length in ten-minute periods."""
        return self.seconds / PERIOD_SECONDS

    @property
    def span(self) -> float:
        """From the lowest mean less two standard deviations to the largest maximum."""
        return float(self.maximum.max() - (self.mean - 2 * self.std).min())

    @property
    def mostly_light(self) -> bool:
        """Whether hundreds of light winds swamp the strong ones, as in any campaign of real weather."""
        strong = self.wind_speed >= self.wind_speed.max() - np.ptp(self.wind_speed) / 4
        return len(self) > _LEAST_SEVERE and bool(strong.mean() < _LEAST_STRONG)

    def naming(self, size: np.ndarray, most: int = 3) -> str:
        """The names of the records with the largest `size`, the largest first."""
        return named(self.names[at] for at in np.argsort(-size, kind="stable")[:most])

    @cached_property
    def smoother(self) -> Smoother:
        return Smoother(self.wind_speed, self.turbulence)


def most_severe(loads: np.ndarray) -> np.ndarray:
    """The positions of the records with the largest of these loads: a tenth of them, and at least 200."""
    return np.argsort(-loads, kind="stable")[: max(round(_SEVERE_SHARE * len(loads)), _LEAST_SEVERE)]
