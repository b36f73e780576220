"""Blocks of time. Weather persists, so neighbouring records are alike; whole days are less so."""

import numpy as np
import pandas as pd

from rotorlife.units import SECONDS_PER_DAY, SECONDS_PER_YEAR

MOST_BLOCKS = 30  # a longer campaign gets longer blocks, which hold more of the weather's memory
FEWEST_BLOCKS = 8  # a shorter one gets blocks of less than a day, since fewer cannot show a scatter
_WEEKS = 52
_FEWEST_TO_TELL, _ALIKE = 144, 0.8  # records, and a correlation


def time_blocks(records: pd.DataFrame) -> np.ndarray:
    """Each record's block, numbered from 0, for a table of `Campaign.records`.

    Dated records go by their date, and consecutive ones by their place in their run. Any other record is
    a block of its own. A block is a day, or what keeps their number within the limits above.
    """
    line, time = _timelines(records)

    def numbered(length: float) -> np.ndarray:
        return np.unique(np.column_stack([line, time // length]), axis=0, return_inverse=True)[1].ravel()

    in_order = pd.Series(line).duplicated(keep=False).to_numpy()  # simulations have no say in the length

    def count(length: float) -> int:
        return len(np.unique(numbered(length)[in_order]))

    length = float(SECONDS_PER_DAY)
    if (days := count(length)) > MOST_BLOCKS:
        return numbered(length * np.ceil(days / MOST_BLOCKS))
    while count(length) < min(FEWEST_BLOCKS, in_order.sum()) and length > 1:
        length /= 2
    return numbered(length)


def share_of_year(records: pd.DataFrame) -> float:
    """The share of the year's weeks that the records saw; 1 if they have no order in time, as simulations."""
    line, time = _timelines(records)
    if records["start"].notna().any():
        return len(np.unique(time[line < 0] % SECONDS_PER_YEAR * _WEEKS // SECONDS_PER_YEAR)) / _WEEKS
    if len(np.unique(line)) == len(line):
        return 1.0
    return min(float(records["seconds"].sum()) / SECONDS_PER_YEAR, 1.0)


def _timelines(records: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Each record's line of time, which is -1 for all that are dated, and its seconds along that."""
    dated, undated = records["start"].notna().to_numpy(), records[records["start"].isna()]
    time, line = records["start"].to_numpy(float, copy=True), np.full(len(records), -1)
    time -= time[dated].min(initial=np.inf)
    if "run" not in undated or undated["run"].is_unique:
        place = np.arange(len(undated))
        undated = undated.assign(run=place * (not _weather_goes_on(undated)), turn=place)
    ordered = undated.sort_values(["run", "turn"])
    elapsed = ordered.groupby("run")["seconds"].cumsum() - ordered["seconds"]
    time[~dated], line[~dated] = elapsed.loc[undated.index], undated["run"]
    return line, time


def _weather_goes_on(records: pd.DataFrame) -> bool:
    """Whether records whose clocks all start anew show by their wind that they follow one another.

    Simulations that are sorted by wind speed look alike too, but then the wind only rises.
    """
    if len(records) < _FEWEST_TO_TELL or not records["wind_speed"].std() > 0:
        return False
    wind = records["wind_speed"].to_numpy()
    rising = np.corrcoef(wind, np.arange(len(wind)))[0, 1]
    return bool(np.corrcoef(wind[1:], wind[:-1])[0, 1] > _ALIKE > abs(rising))
