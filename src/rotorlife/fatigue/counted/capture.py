"""Capture matrices in fixed bins, as measurement reports have them. A bin holds its lower edge."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
import pandas as pd

from rotorlife.state_names import PRODUCTION

TURBULENCE_EDGES = np.array([0, *range(3, 30, 2), 100]) / 100


class Rule(Protocol):
    """What a wind bin needs: see `config.tables.CaptureRule`."""

    @property
    def from_wind(self) -> float: ...
    @property
    def records(self) -> int: ...
    @property
    def in_one_bin(self) -> int | None: ...
    @property
    def least_turbulence(self) -> float: ...


def capture_cells(records: pd.DataFrame) -> pd.DataFrame:
    """The records in each cell of 1 m/s by 2 % of turbulence intensity that has any."""
    wind, column = _places(records)
    cells = records["seconds"].groupby([wind, column]).agg(["size", "sum"])
    wind, column = (cells.index.get_level_values(level).to_numpy() for level in (0, 1))
    edges = {"turbulence_low": TURBULENCE_EDGES[column], "turbulence_high": TURBULENCE_EDGES[column + 1]}
    counts = {"records": cells["size"].to_numpy(), "minutes": cells["sum"].to_numpy() / 60}
    return pd.DataFrame({"wind_low": wind, "wind_high": wind + 1} | edges | counts)


def capture_by_wind(
    records: pd.DataFrame, rules: Sequence[Rule], cut_in: float, cut_out: float
) -> pd.DataFrame:
    """Each 1 m/s against the last of the `rules` that starts at or below its middle.

    A bin that lies wholly outside `cut_in` to `cut_out` (m/s), or below every rule, needs nothing.
    """
    (wind, column), turbulence = _places(records), records["turbulence"].to_numpy()
    highest = int(np.ceil(cut_out)) if np.isfinite(cut_out) else 0
    rows = []
    for low in range(min(int(cut_in), wind.min()), max(highest, wind.max() + 1)):
        begun = [each for each in rules if each.from_wind <= low + 0.5 and cut_in - 1 < low < cut_out]
        rule = max(begun, key=lambda each: each.from_wind, default=None)
        needed, in_one, least = (
            (rule.records, rule.in_one_bin, rule.least_turbulence) if rule else (0, None, 0.0)
        )
        counts = np.bincount(column[(wind == low) & (turbulence >= least)], minlength=1)
        rows.append(
            {
                "wind_low": low,
                "wind_high": low + 1,
                "records": counts.sum(),
                "in_one_bin": counts.max(),
                "records_needed": needed,
                "in_one_bin_needed": in_one or np.nan,
                "least_turbulence": least,
                "complete": bool(counts.sum() >= needed or counts.max() >= (in_one or np.inf)),
            }
        )
    return pd.DataFrame(rows)


def capture_events(records: pd.DataFrame) -> pd.DataFrame:
    """The records of each state but production in each 1 m/s that has any, and the events in them."""
    others = records[records["state"] != PRODUCTION]
    groups = others.assign(wind_low=_places(others)[0]).groupby(["state", "wind_low"])
    table = groups.agg(records=("seconds", "size"), occurrences=("occurrences", "sum")).reset_index()
    return table.assign(wind_high=table["wind_low"] + 1)


def _places(records: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    column = np.searchsorted(TURBULENCE_EDGES[1:-1], records["turbulence"].to_numpy(), "right")
    return records["wind_speed"].to_numpy().astype(int), column
