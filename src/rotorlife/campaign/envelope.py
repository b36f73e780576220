"""Rejecting loads that no turbine gives, by the envelope of the campaign's ordinary records.

A start, a stop or a gust stays near that envelope, is soon over, and shows in other channels. The envelope
is made of medians, so neither faults nor the order of the records can move it.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from rotorlife.campaign.rejection import reject

FAR = 3.0  # envelopes; the stops of a measured 1.5 MW turbine reach 2
IMPOSSIBLE = 10.0
SHOWS = 1.5  # another channel that reaches this far confirms an event
ORDINARY = 1.2  # and two that stay within this deny it
MOST_REJECTED = 0.2  # of a channel's records; more may be the only ones in which the turbine ran
_GROUPS, _GROUP_SIZE = 8, 5
_COLUMNS = ["channel", "wind_speed", "turbulence", "mean", "std", "min", "max"]
_COLUMNS += ["job", "group", "offset", "size", "halves"]  # where the cycles are

# Rows to sqrt(sum of n r^2) over each one's cycles. It is large only if many of them are.
Activity = Callable[[pd.DataFrame], np.ndarray]


def wind_groups(wind_speed: np.ndarray, most: int, least_size: int) -> np.ndarray:
    """Each record's group, numbered from 0, among up to `most` of like wind and about equal size."""
    count = max(min(most, wind_speed.size // least_size), 1)
    edges = np.quantile(wind_speed, np.arange(1, count) / count)
    return np.unique(np.searchsorted(edges, wind_speed), return_inverse=True)[1]


def reject_implausible(
    rows: pd.DataFrame, peers: pd.Series, witnesses: Mapping[str, Sequence[str]], activity: Activity
) -> None:
    """Reject records against the `peers` of their channel, and give every accepted one its `reach`."""
    usable = (rows["reason"] == "") & rows["size"].notna()
    found = {}
    for channel in witnesses:
        own = rows.loc[usable & (rows["channel"] == channel), _COLUMNS]
        if peers[own.index].sum() >= 3:
            found[channel] = _against_envelope(own, peers[own.index].to_numpy(), activity)
    rows["reach"] = np.nan
    if not found:
        return
    judged = pd.concat(found.values())
    rows["reach"] = judged["reach"]
    if not (judged["reach"] > FAR).any():
        return
    sound = judged[~judged["failed"]].join(rows[["record", "channel"]])
    reaches = sound.pivot(index="record", columns="channel", values="reach")
    for channel, own in found.items():
        others = reaches.reindex(index=rows.loc[own.index, "record"], columns=witnesses[channel]).to_numpy()
        confirmed = (others > SHOWS).any(axis=1)
        denied = ((others < ORDINARY).sum(axis=1) >= 2) & ~(others >= ORDINARY).any(axis=1)
        failed = (own["failed"] & ~confirmed) | ((own["reach"] > FAR) & denied & peers[own.index])
        failed &= rows.loc[own.index, "reinstated"] == ""
        if failed.any() and failed.sum() <= MOST_REJECTED * len(own):
            low, high = own["low"].iloc[0], own["high"].iloc[0]

            def reason(least: float, most: float, low: float = low, high: float = high) -> str:
                return (
                    f"implausible: it goes from {least:.4g} to {most:.4g}, where ordinary records in any "
                    f"wind stay within {low:.4g} to {high:.4g}; if it is real, reinstate it"
                )

            reject(rows, failed.reindex(rows.index, fill_value=False), reason, "min", "max")


def _against_envelope(own: pd.DataFrame, peers: np.ndarray, activity: Activity) -> pd.DataFrame:
    """Each record's `reach`, and whether it has `failed` by the evidence of this channel alone.

    The envelope runs from the lowest to the highest of the wind groups' median extremes. A record's reach
    is the width of the envelope and the record together, over that of the envelope.
    """
    own = own.assign(gusts=own["wind_speed"] * own["turbulence"], range=own["max"] - own["min"])
    groups = wind_groups(own["wind_speed"].to_numpy()[peers], _GROUPS, _GROUP_SIZE)
    usual = own[peers].groupby(groups).median(numeric_only=True)
    widths = usual["range"].sort_values()
    if len(usual) > 3 and widths.iloc[-1] > FAR * widths.iloc[-2]:  # a gauge that failed in one storm
        usual = usual.drop(widths.index[-1])
    low, high, top = usual["min"].min(), usual["max"].max(), usual.max()
    # A stop takes the load towards zero, which a campaign of steady production has never seen.
    lows = np.where((low > 0) & (own["min"] < low / 2), 0.0, low)
    highs = np.where((high < 0) & (own["max"] > high / 2), 0.0, high)
    # A wind stronger or gustier than that of any group may give larger loads.
    allowed = np.fmax(1.0, np.fmax(own["wind_speed"] / top["wind_speed"], own["gusts"] / top["gusts"]))
    width = allowed * (highs - lows) if high > low else np.inf
    reach = (np.maximum(own["max"], highs) - np.minimum(own["min"], lows)) / width
    wide = own["range"] > SHOWS * width  # not merely a shifted zero
    failed = own["range"] > IMPOSSIBLE * width
    if (far := (reach > FAR) & wide).any():
        active = activity(own)
        busiest = pd.Series(active[peers]).groupby(groups).median()[usual.index].max()
        displaced = (own["mean"] < lows - width / 2) | (own["mean"] > highs + width / 2)
        away = displaced & (own["mean"].abs() > max(abs(low), abs(high))) & (own["std"] > FAR * top["std"])
        failed |= far & ((active > FAR * allowed * busiest) | away)
    return pd.DataFrame(
        {"reach": reach.where(wide, np.minimum(reach, SHOWS)), "failed": failed, "low": low, "high": high}
    )
