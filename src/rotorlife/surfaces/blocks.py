"""Blocks of time. Weather persists, so neighbouring records are alike; whole days are less so."""

import numpy as np
import pandas as pd

from rotorlife.units import SECONDS_PER_DAY

MOST_BLOCKS = 30  # a longer campaign gets longer blocks, which hold more of the weather's memory
FEWEST_BLOCKS = 8  # a shorter one gets blocks of less than a day, since fewer cannot show a scatter


def time_blocks(records: pd.DataFrame) -> np.ndarray:
    """Each record's block, numbered from 0, for a table of `Campaign.records`.

    Dated records go by their date, and consecutive ones by their place in their run. Any other record is
    a block of its own. A block is a day, or what keeps their number within the limits above.
    """
    dated = records["start"].notna().to_numpy()
    time, line = records["start"].to_numpy(float, copy=True), np.where(dated, -1, np.arange(len(records)))
    if "run" in records:
        undated = records[~dated].sort_values(["run", "turn"])
        elapsed = undated.groupby("run")["seconds"].cumsum() - undated["seconds"]
        time[~dated], line[~dated] = elapsed.loc[records.index[~dated]], records["run"][~dated]
    time = np.nan_to_num(time - np.where(dated, time[dated].min(initial=np.inf), 0.0))

    def numbered(length: float) -> np.ndarray:
        return np.unique(np.column_stack([line, time // length]), axis=0, return_inverse=True)[1].ravel()

    length = float(SECONDS_PER_DAY)
    if (days := numbered(length).max(initial=0) + 1) > MOST_BLOCKS:
        return numbered(length * np.ceil(days / MOST_BLOCKS))
    while numbered(length).max(initial=0) + 1 < min(FEWEST_BLOCKS, len(records)) and length > 1:
        length /= 2
    return numbered(length)
