"""Rejecting loads that no turbine gives, by the envelope of the campaign's ordinary records.

A start, a stop or a gust stays near that envelope, is soon over, and shows in other channels. The envelope
is made of medians, so neither faults nor the order of the records can move it.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from rotorlife.campaign.rejection import reject
from rotorlife.campaign.rows import Rows

# A record's reach is the width of the envelope and the record together, over that of the envelope.
FAR = 3.0  # the stops of a measured 1.5 MW turbine reach 2
IMPOSSIBLE = 10.0
SHOWS = 1.5  # another channel that reaches this far confirms an event
ORDINARY = 1.2  # and two that stay within this deny it
# Standard deviations over that of the liveliest wind, and over that of records in like wind.
RAISED, LIVELY, WILD, UNLIKE = 2.0, 3.0, 6.0, 8.0
# An event is brief, which gives a high kurtosis, or a step, which seldom crosses the record's mean.
BRIEF_KURTOSIS, FEW_CROSSINGS = 6.0, 1 / 3
NOISE_SAMPLES = 6.0  # white noise crosses its mean upwards every four samples
MOST_REJECTED = 0.2  # of a channel's records; more may be the only ones in which the turbine ran
_GROUPS, _GROUP_SIZE, _LEAST_PEERS = 8, 5, 3
_COLUMNS = [
    "wind_speed",
    "turbulence",
    "mean",
    "std",
    "min",
    "max",
    "kurtosis",
    "crossings",
    "seconds",
    "step",
]


def wind_groups(wind_speed: np.ndarray, most: int, least_size: int) -> np.ndarray:
    """Each record's group, numbered from 0, among up to `most` of like wind and about equal size."""
    count = max(min(most, wind_speed.size // least_size), 1)
    edges = np.quantile(wind_speed, np.arange(1, count) / count)
    return np.unique(np.searchsorted(edges, wind_speed), return_inverse=True)[1]


def reject_implausible(tables: Rows, production: pd.Series, witnesses: Mapping[str, Sequence[str]]) -> None:
    """Reject records against their channel's of `production`, and give every other one its `reach`."""
    found = {}
    for channel, rows in tables.items():
        own, rows["reach"] = rows.loc[rows["reason"] == "", _COLUMNS], np.nan
        if production[own.index].sum() >= _LEAST_PEERS:
            found[channel] = _against_envelope(own, production[own.index].to_numpy())
            rows["reach"] = found[channel]["reach"]
    reaches = pd.DataFrame({channel: own["reach"].where(~own["failed"]) for channel, own in found.items()})
    for channel, judged in found.items():
        rows, own = tables[channel], judged[judged["failed"] | (judged["reach"] > FAR)]
        if own.empty:
            continue
        others = reaches.reindex(index=own.index, columns=witnesses[channel]).to_numpy()
        confirmed = (others > SHOWS).any(axis=1)
        denied = ((others < ORDINARY).sum(axis=1) >= 2) & ~(others >= ORDINARY).any(axis=1)
        failed = (own["failed"] & ~confirmed) | ((own["reach"] > FAR) & denied & production[own.index])
        failed &= ~own["alive"] & (rows.loc[own.index, "reinstated"] == "")
        if failed.any() and failed.sum() <= MOST_REJECTED * len(judged):
            text = (
                "implausible: it goes from {:.4g} to {:.4g} with a standard deviation of {:.3g}, where "
                + "ordinary records in any wind have at most {low:.4g} to {high:.4g} and {std:.3g}".format(
                    **judged.attrs
                )
                + "; if it is real, reinstate it"
            )
            reject(rows, failed.reindex(rows.index, fill_value=False), text.format, "min", "max", "std")


def _against_envelope(own: pd.DataFrame, peers: np.ndarray) -> pd.DataFrame:
    """Each record's `reach`, and whether it has `failed` by the evidence of this channel alone.

    The envelope runs from the lowest to the highest of the wind groups' median extremes.
    """
    own = own.assign(gusts=own["wind_speed"] * own["turbulence"], range=own["max"] - own["min"])
    usual = (
        own[peers].groupby(wind_groups(own["wind_speed"].to_numpy()[peers], _GROUPS, _GROUP_SIZE)).median()
    )
    widths = usual["range"].sort_values()
    if len(usual) > 3 and widths.iloc[-1] > FAR * widths.iloc[-2]:  # a gauge that failed in one storm
        usual = usual.drop(widths.index[-1])
    low, high, top = usual["min"].min(), usual["max"].max(), usual.max()
    like = {
        key: np.interp(own["wind_speed"], usual["wind_speed"], usual[key]) for key in ("std", "crossings")
    }
    # A stop takes the load towards zero, which a campaign of steady production has never seen.
    lows = np.where((low > 0) & (own["min"] < low / 2), 0.0, low)
    highs = np.where((high < 0) & (own["max"] > high / 2), 0.0, high)
    # A wind stronger or gustier than that of any group may give larger loads.
    allowed = np.fmax(1.0, np.fmax(own["wind_speed"] / top["wind_speed"], own["gusts"] / top["gusts"]))
    width = allowed * (highs - lows) if high > low else np.inf
    reach = (np.maximum(own["max"], highs) - np.minimum(own["min"], lows)) / width
    reach = reach.where(own["range"] > SHOWS * width, np.minimum(reach, SHOWS))  # a shifted zero is no event
    scatter, below, above = own["std"] / (allowed * top["std"]), lows - width / 2, highs + width / 2

    lasting = (own["kurtosis"] < BRIEF_KURTOSIS) & (own["crossings"] >= FEW_CROSSINGS * like["crossings"])
    displaced = ~own["mean"].between(below, above) & (own["mean"].abs() > max(abs(low), abs(high)))
    # Ringing goes both ways too, but about an ordinary mean, and it dies out.
    swinging = (
        (own["min"] < below) & (own["max"] > above) & ((scatter > WILD) | ~own["mean"].between(lows, highs))
    )
    failed = (
        (own["range"] > IMPOSSIBLE * width)
        | (lasting & (scatter > RAISED) & (own["std"] > UNLIKE * like["std"]))
        | ((reach > FAR) & (scatter > LIVELY) & (lasting | displaced | swinging))
    )
    # Where the peers are mere noise, of a dead gauge or a parked turbine, a live signal is no fault.
    noise = like["crossings"] * NOISE_SAMPLES > own["seconds"] / own["step"]
    alive = noise & (own["crossings"] < FEW_CROSSINGS * like["crossings"])
    result = pd.DataFrame({"reach": reach, "failed": failed & (high > low), "alive": alive})
    result.attrs = {"low": low, "high": high, "std": top["std"]}
    return result
