"""Accepted records that their peers put in doubt: single ones, and spans with another gain or zero."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from rotorlife.campaign.changes import LEAST_SPAN
from rotorlife.campaign.envelope import FAR, wind_groups
from rotorlife.campaign.expected import expected, scatter
from rotorlife.campaign.gain_and_zero import changes_of
from rotorlife.campaign.peers import CERTAIN, LIKELY, Peers
from rotorlife.campaign.timelines import natural
from rotorlife.config.channel import ChannelConfig
from rotorlife.flags import Flag
from rotorlife.flags.records import DOUBTFUL_RECORDS, UNUSUAL_RECORDS
from rotorlife.records.naming import named, record_names

LEVEL_EXPONENT = 4.0  # the DEL that stands for a record's gain: it follows neither noise nor one cycle
LEAST_PEERS, LEAST_FOR_CHANGE = 12, 30
_QUIET = np.log(1 / 3)
_LEAST_SCATTER = 0.03
_COLUMNS = ["record", "file", "segment", "channel", "kind", "start", "wind_speed", "turbulence"]
_COLUMNS += ["mean", "min", "max", "del", "level", "reach"]

Doubt = tuple[Flag, pd.Index]  # with the rows that it is about


def peer_doubts(
    rows: pd.DataFrame,
    production: pd.Series,
    channels: Mapping[str, ChannelConfig],
    witnesses: Mapping[str, Sequence[str]],
) -> Iterator[Doubt]:
    """The doubts about `rows`, which have their `reach`, their DELs, and a `level` at LEVEL_EXPONENT."""
    judged = rows.loc[(rows["reason"] == "") & (rows["reinstated"] == ""), _COLUMNS]
    ordered = _in_time(judged[production[judged.index] & (judged["level"] > 0)])
    peers = {name: Peers.of(own) for name, own in ordered.groupby("channel") if len(own) >= LEAST_PEERS}
    excess = pd.DataFrame({name: pd.Series(each.excess, each.rows["record"]) for name, each in peers.items()})
    others = {
        name: excess.reindex(index=each.rows["record"], columns=witnesses[name]).to_numpy()
        for name, each in peers.items()
    }
    running = {name: _running(each.excess, others[name]) for name, each in peers.items()}
    steady = {
        name: peers[name].only(kept) for name, kept in running.items() if kept.sum() >= LEAST_FOR_CHANGE
    }
    far = judged[(judged["reach"] > FAR) & production[judged.index]]
    for name, channel in channels.items():
        if len(own := far[far["channel"] == name]):
            text = f"The load reaches up to {own['reach'].max():.3g} times as far as ordinary records do"
            yield DOUBTFUL_RECORDS(f"{text} in any wind, in {_names(own)}.", name), own.index
        if (each := peers.get(name)) is None:
            continue
        dels = np.log(each.rows["del"].to_numpy())
        if name in steady:
            flags, log_gain = changes_of(
                name,
                channel.sn_exponent,
                steady[name],
                {other: steady[other] for other in witnesses[name] if other in steady},
            )
            yield from ((flag, rows.index[:0]) for flag in flags)
            dels[running[name]] -= log_gain
        residuals = dels - expected(each.basis, each.groups, dels)
        yield from _outliers(name, channel.sn_exponent, each, residuals, others[name])


def _in_time(rows: pd.DataFrame) -> pd.DataFrame:
    """Dated records in order of time, and undated ones in that of their names."""
    if (rows["kind"] == "dated").all():
        return rows.sort_values("start", kind="stable")
    places = {name: at for at, name in enumerate(sorted(rows["file"].unique().tolist(), key=natural))}
    return rows.iloc[np.argsort(rows["file"].map(places).to_numpy(), kind="stable")]


def _running(excess: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The records that can show a change of a gauge.

    Where another channel is quiet too, the turbine stood still. A record unlike its neighbours in time is an
    event or a single fault.
    """
    near = pd.Series(excess).rolling(2 * LEAST_SPAN - 1, center=True, min_periods=1).median().to_numpy()
    isolated = np.abs(excess - near) > CERTAIN * max(scatter(excess - near), _LEAST_SCATTER / 3)
    return ~isolated & ~((excess < _QUIET) & (others < _QUIET).any(axis=1))


def _outliers(
    name: str, exponent: float, peers: Peers, residuals: np.ndarray, others: np.ndarray
) -> Iterator[Doubt]:
    """Records far above the expected DEL, and those far below it. `residuals` are of ln DEL."""
    rows = peers.rows
    groups = wind_groups(rows["wind_speed"].to_numpy(), 8, 40)
    local = pd.Series(residuals).groupby(groups).transform(lambda part: scatter(part.to_numpy())).to_numpy()
    deviations = residuals / np.maximum(local, _LEAST_SCATTER)
    for side in (1, -1):
        if not (out := side * deviations > LIKELY).any():
            continue
        effect, parts = peers.effect(exponent, np.where(out, residuals, 0.0))
        confirmed = (side * others > side * peers.excess[:, None] / 2).any(axis=1)
        if abs(effect) > DOUBTFUL_RECORDS.limit:
            large = side * residuals > np.log(UNUSUAL_RECORDS.limit)
            kind, chosen = DOUBTFUL_RECORDS, (parts > 0.1 * parts.max()) | (out & large & ~confirmed)
            end = f" That {'raises' if side > 0 else 'lowers'} a lifetime DEL by up to {abs(effect):.0%}."
            end += " Other channels show it too, so it may be real." * bool(confirmed[chosen].all())
        else:
            kind, end = UNUSUAL_RECORDS, " No other channel shows it." * bool(others.size)
            chosen = (side * deviations > CERTAIN) & (side * residuals > np.log(kind.limit)) & ~confirmed
        if chosen.any():
            ratios = dict.fromkeys(f"{ratio:.3g}" for ratio in np.exp(np.sort(residuals[chosen])[[0, -1]]))
            text = f"The DEL is {' to '.join(ratios)} times that of records in like wind"
            yield kind(f"{text}, in {_names(rows[chosen])}.{end}", name), rows.index[chosen]


def _names(rows: pd.DataFrame) -> str:
    return named(record_names(rows))
