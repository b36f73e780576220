"""Records that look like a start or a stop, in a campaign that has no signal to tell."""

import numpy as np
import pandas as pd

from rotorlife.campaign.rejection import add_warning
from rotorlife.flags import Flag
from rotorlife.flags.states import LOOKS_LIKE_A_STOP
from rotorlife.records.naming import named, record_names

_PEERS, _FEWEST_PEERS = 21, 8  # the records that are nearest in wind speed
_WIDER = 1.2  # a spike reaches as far as a stop, but leaves the standard deviation alone
_COLUMNS = ["channel", "file", "segment", "wind_speed", "turbulence", "mean", "std", "min", "max"]


def point_out_stops(rows: pd.DataFrame) -> list[Flag]:
    """A flag if a channel has such accepted records, and a note in their `warnings`."""
    own = rows.loc[rows["reason"] == "", _COLUMNS]
    if (found := own[looks_like_a_stop(own)]).empty:
        return []
    add_warning(rows, found.index, LOOKS_LIKE_A_STOP.name)
    text = (
        f"{len(found):,} of {len(own):,} records look like a start or a stop: "
        f"{named(record_names(found))}. They are taken for production. To count them as events, with "
        "standstill and slow cycles, add `states` with `running`."
    )
    return [LOOKS_LIKE_A_STOP(text, found["channel"].iloc[0])]


def looks_like_a_stop(records: pd.DataFrame) -> pd.Series:
    """Whether each record's load leaves the band of its peers, as when the thrust comes or goes.

    The band is the peers' median span about their median mean, widened for a record of rougher wind.
    """
    ordered = records.sort_values("wind_speed", kind="stable")

    def usual(values: pd.Series) -> pd.Series:
        return values.rolling(_PEERS, center=True, min_periods=_FEWEST_PEERS).median()

    wind_std, span = ordered["wind_speed"] * ordered["turbulence"], ordered["max"] - ordered["min"]
    rough, level, band = (wind_std / usual(wind_std)).clip(lower=1), usual(ordered["mean"]), usual(span)
    reach = np.maximum(level - ordered["min"], ordered["max"] - level) / (rough * band / 2)
    wider = np.minimum(span / band, ordered["std"] / usual(ordered["std"])) / rough
    return ((reach > LOOKS_LIKE_A_STOP.limit) & (wider > _WIDER)).reindex(records.index)
