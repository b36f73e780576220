"""Accepted records that their peers put in doubt: single ones, and spans with another gain or zero."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rotorlife.campaign.envelope import FAR, wind_groups
from rotorlife.campaign.expected import Change, largest_change, robust_fit, scatter, wind_basis
from rotorlife.campaign.timelines import natural
from rotorlife.config.channel import ChannelConfig
from rotorlife.flags import Flag
from rotorlife.flags.records import DOUBTFUL_RECORDS, GAIN_CHANGES, UNUSUAL_RECORDS, ZERO_CHANGES
from rotorlife.records.naming import named, record_names

LEVEL_EXPONENT = 4.0  # the DEL that stands for a record's gain: it follows neither noise nor one cycle
LEAST_PEERS, LEAST_FOR_CHANGE = 12, 30
STANDS_OUT, STRIKING, CERTAIN = 3.0, 5.0, 5.0  # standard deviations, twice, and standard errors
_QUIET = np.log(1 / 3)
_COLUMNS = ["record", "file", "segment", "channel", "kind", "start", "wind_speed", "turbulence"]
_COLUMNS += ["mean", "min", "max", "del", "level", "reach"]
_LEAST_SCATTER = 0.03
_MEAN_WINDS = (7.5, 10.0)  # m/s; IEC classes III and I stand in for the site, so that it can change freely


@dataclass(frozen=True)
class _Compared:
    """A channel's records in order of time, and the logarithms of their DELs over the expected ones."""

    rows: pd.DataFrame
    basis: np.ndarray
    groups: np.ndarray
    level: np.ndarray

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "_Compared":
        speed = rows["wind_speed"].to_numpy()
        basis, groups = wind_basis(speed, rows["turbulence"].to_numpy()), wind_groups(speed, 14, 9)
        values = np.log(rows["level"].to_numpy())
        return cls(rows, basis, groups, values - _expected(basis, groups, values))


def _expected(basis: np.ndarray, groups: np.ndarray, values: np.ndarray) -> np.ndarray:
    start = pd.Series(values).groupby(groups).transform("median").to_numpy()
    return basis @ robust_fit(basis, values, start)


def peer_doubts(
    rows: pd.DataFrame,
    peers: pd.Series,
    channels: Mapping[str, ChannelConfig],
    witnesses: Mapping[str, Sequence[str]],
) -> Iterator[tuple[Flag, pd.Index]]:
    """Each flag, with the rows that it is about. `rows` have their DELs, and `level` at LEVEL_EXPONENT."""
    judged = rows.loc[(rows["reason"] == "") & (rows["reinstated"] == ""), _COLUMNS]
    ordered = _in_time(judged[peers[judged.index] & (judged["level"] > 0)])
    compared = {
        name: _Compared.of(own)
        for name in channels
        if len(own := ordered[ordered["channel"] == name]) >= LEAST_PEERS
    }
    levels = pd.DataFrame(
        {name: pd.Series(each.level, each.rows["record"]) for name, each in compared.items()}
    )
    for name, channel in channels.items():
        far = judged[(judged["channel"] == name) & (judged["reach"] > FAR)]
        if len(far):
            text = (
                f"Loads reach up to {far['reach'].max():.2g} times as far as in ordinary records in any wind"
            )
            yield (
                DOUBTFUL_RECORDS(f"{text}, in {_names(far)}. They are kept, as they may be real.", name),
                far.index,
            )
        if each := compared.get(name):
            others = levels.reindex(index=each.rows["record"], columns=witnesses[name]).to_numpy()
            yield from _of_channel(name, channel.sn_exponent, each, others)


def _in_time(rows: pd.DataFrame) -> pd.DataFrame:
    """Dated records in order of time, and undated ones in that of their names."""
    if (rows["kind"] == "dated").all():
        return rows.sort_values("start", kind="stable")
    places = {name: at for at, name in enumerate(sorted(rows["file"].unique().tolist(), key=natural))}
    return rows.iloc[np.argsort(rows["file"].map(places).to_numpy(), kind="stable")]


def _of_channel(
    name: str, exponent: float, each: _Compared, others: np.ndarray
) -> Iterator[tuple[Flag, pd.Index]]:
    # Where every channel is quiet the turbine stood still, which says nothing of a gauge.
    running = ~((each.level < _QUIET) & (others < _QUIET).any(axis=1))
    rows, basis, groups = each.rows[running], each.basis[running], each.groups[running]
    dels = np.log(each.rows["del"].to_numpy())
    if len(rows) >= LEAST_FOR_CHANGE:
        levels, means = np.log(rows["level"].to_numpy()), rows["mean"].to_numpy()
        gain = largest_change(basis, levels, levels - each.level[running])
        if gain and gain.standard_errors > CERTAIN and abs(gain.size) > np.log1p(GAIN_CHANGES.limit):
            amount = f"a factor of {np.exp(gain.size):.3g}"
            text = f"In like wind the load's ranges {_change(gain, rows, amount)}."
            yield (
                GAIN_CHANGES(f"{text} The gain has changed, or the turbine, or the weather.", name),
                rows.index[:0],
            )
            dels[running] -= gain.size * gain.shape
        elif (span := np.median(rows["max"] - rows["min"])) > 0:
            means = (means - np.median(means)) / span
            zero = largest_change(basis, means, _expected(basis, groups, means))
            if zero and zero.standard_errors > CERTAIN and abs(zero.size) > ZERO_CHANGES.limit:
                text = f"In like wind the ten-minute means {_change(zero, rows, f'{zero.size * span:+.3g}')}."
                yield (
                    ZERO_CHANGES(f"{text} The zero has moved, or the turbine has changed.", name),
                    rows.index[:0],
                )
    yield from _outliers(name, exponent, each, dels - _expected(each.basis, each.groups, dels), others)


def _change(change: Change, rows: pd.DataFrame, amount: str) -> str:
    first, last = record_names(rows.iloc[[change.first, change.last]])
    if change.drifts:
        return f"drift by {amount} from {first} to {last}"
    return f"step by {amount} in the {change.last - change.first + 1:,} records from {first} to {last}"


def _outliers(
    name: str, exponent: float, each: _Compared, residuals: np.ndarray, others: np.ndarray
) -> Iterator[tuple[Flag, pd.Index]]:
    rows = each.rows
    groups = wind_groups(rows["wind_speed"].to_numpy(), 8, 40)
    local = pd.Series(residuals).groupby(groups).transform(lambda part: scatter(part.to_numpy())).to_numpy()
    deviations = residuals / np.maximum(local, _LEAST_SCATTER)
    for side in (1, -1):
        out = side * deviations > STANDS_OUT
        if not out.any():
            continue
        effect, parts = _effect(rows, exponent, np.where(out, residuals, 0.0))
        confirmed = (side * others > side * each.level[:, None] / 2).any(axis=1)
        if abs(effect) > DOUBTFUL_RECORDS.limit:
            kind, chosen = DOUBTFUL_RECORDS, parts > 0.1 * parts.max()
            end = f" That {'raises' if side > 0 else 'lowers'} a lifetime DEL by up to {abs(effect):.0%}."
            end += " Other channels show it too, so it may be real." * bool(confirmed[chosen].all())
        else:
            kind, end = UNUSUAL_RECORDS, " No other channel shows it." * bool(others.size)
            chosen = (
                (side * deviations > STRIKING)
                & (side * residuals > np.log(UNUSUAL_RECORDS.limit))
                & ~confirmed
            )
        if chosen.any():
            ratios = dict.fromkeys(f"{ratio:.3g}" for ratio in np.exp(np.sort(residuals[chosen])[[0, -1]]))
            text = f"The DEL is {' to '.join(ratios)} times that of records in like wind"
            yield kind(f"{text}, in {_names(rows[chosen])}.{end}", name), rows.index[chosen]


def _effect(rows: pd.DataFrame, exponent: float, excess: np.ndarray) -> tuple[float, np.ndarray]:
    """By what share the records' `excess` of ln DEL changes a lifetime DEL, and each one's part in that."""
    bins = rows["wind_speed"].to_numpy().astype(int)
    logs = exponent * np.log(rows["del"].to_numpy())
    found = []
    for mean_wind in _MEAN_WINDS:
        time = -np.diff(np.exp(-np.pi / 4 * (np.arange(bins.max() + 2) / mean_wind) ** 2))
        weights = np.log(time[bins] / np.bincount(bins)[bins] + 1e-300)
        counted, expected = weights + logs, weights + logs - exponent * excess
        ratio = (np.logaddexp.reduce(counted) - np.logaddexp.reduce(expected)) / exponent
        top = max(counted.max(), expected.max())
        parts = np.abs(np.exp(counted - top) - np.exp(expected - top))
        found.append((float(np.expm1(ratio)), parts))
    return max(found, key=lambda pair: abs(pair[0]))


def _names(rows: pd.DataFrame) -> str:
    return named(record_names(rows))
