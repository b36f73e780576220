"""Accepted records that their peers put in doubt: single ones, and spans with another gain or zero."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from rotorlife.campaign.changes import LEAST_SPAN
from rotorlife.campaign.envelope import FAR, wind_groups
from rotorlife.campaign.expected import expected, scatter
from rotorlife.campaign.gain_and_zero import changes_of
from rotorlife.campaign.peers import CERTAIN, LIKELY, Peers
from rotorlife.campaign.rows import Rows
from rotorlife.campaign.timelines import in_natural_order
from rotorlife.config.channel import ChannelConfig
from rotorlife.flags import Flag
from rotorlife.flags.records import DOUBTFUL_RECORDS, UNUSUAL_RECORDS
from rotorlife.records.naming import named, record_names

LEVEL_EXPONENT = 4.0  # the DEL that stands for a record's gain: it follows neither noise nor one cycle
LEAST_PEERS, LEAST_FOR_CHANGE = 12, 30
_QUIET = np.log(1 / 3)
_LEAST_SCATTER = 0.03
_COLUMNS = ["file", "segment", "kind", "start", "wind_speed", "turbulence"]
_COLUMNS += ["mean", "min", "max", "del", "level", "reach"]

Doubt = tuple[Flag, pd.Index]  # with the rows of the flag's channel that it is about


def peer_doubts(
    rows: Rows,
    production: pd.Series,
    channels: Mapping[str, ChannelConfig],
    witnesses: Mapping[str, Sequence[str]],
) -> Iterator[Doubt]:
    """The doubts about `rows`, which have their `reach`, their DELs, and a `level` at LEVEL_EXPONENT.

    Between the passes over the channels, only a few columns of each are held.
    """
    judged = {
        name: (own["reason"] == "") & (own["reinstated"] == "") & production for name, own in rows.items()
    }
    usable = pd.DataFrame({name: judged[name] & (own["level"] > 0) for name, own in rows.items()})
    usable = usable.loc[
        _in_time(next(iter(rows.values())).loc[usable.any(axis=1), ["file", "kind", "start"]])
    ]
    shown = {
        name: Peers.of(rows[name].loc[kept.index[kept], _COLUMNS]).shown()
        for name, kept in usable.items()
        if kept.sum() >= LEAST_PEERS
    }
    excess = pd.DataFrame({name: each["excess"] for name, each in shown.items()}, usable.index)

    def others(name: str) -> np.ndarray:
        return excess.reindex(columns=witnesses[name]).to_numpy()[usable[name]]

    running = {name: _running(each["excess"].to_numpy(), others(name)) for name, each in shown.items()}
    steady = [name for name, kept in running.items() if kept.sum() >= LEAST_FOR_CHANGE]
    for name, channel in channels.items():
        if len(own := rows[name].loc[judged[name] & (rows[name]["reach"] > FAR), _COLUMNS]):
            text = f"The load reaches up to {own['reach'].max():.3g} times as far as ordinary records do"
            yield DOUBTFUL_RECORDS(f"{text} in any wind, in {_names(own)}.", name), own.index
        if name not in shown:
            continue
        each = Peers.of(rows[name].loc[shown[name].index, _COLUMNS], shown[name])
        dels = np.log(each.rows["del"].to_numpy())
        if name in steady:
            flags, log_gain = changes_of(
                name,
                channel.sn_exponent,
                each.only(running[name]),
                ((other, shown[other][running[other]]) for other in witnesses[name] if other in steady),
            )
            yield from ((flag, own.index[:0]) for flag in flags)
            dels[running[name]] -= log_gain
        residuals = dels - expected(each.basis, each.groups, dels)
        yield from _outliers(name, channel.sn_exponent, each, residuals, others(name))


def _in_time(rows: pd.DataFrame) -> pd.Index:
    """Dated records in order of time, and undated ones in that of their names."""
    if (rows["kind"] == "dated").all():
        return rows.sort_values("start", kind="stable").index
    return rows.index[in_natural_order(rows["file"].tolist())]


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
