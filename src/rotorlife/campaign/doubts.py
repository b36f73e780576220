"""Accepted records that their peers put in doubt: single ones, and spans with another gain or zero."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rotorlife.campaign.changes import LEAST_SPAN, likeliest_shape, size_of
from rotorlife.campaign.envelope import FAR, wind_groups
from rotorlife.campaign.expected import expected, scatter, wind_basis
from rotorlife.campaign.timelines import natural
from rotorlife.config.channel import ChannelConfig
from rotorlife.flags import Flag
from rotorlife.flags.records import DOUBTFUL_RECORDS, GAIN_CHANGES, UNUSUAL_RECORDS, ZERO_CHANGES
from rotorlife.records.naming import named, record_names

LEVEL_EXPONENT = 4.0  # the DEL that stands for a record's gain: it follows neither noise nor one cycle
LEAST_PEERS, LEAST_FOR_CHANGE = 12, 30
SUGGESTIVE, LIKELY, CERTAIN = 2.0, 3.0, 5.0  # standard deviations, or standard errors
BY_SHEAR = 0.2  # weather may change a load's ranges in like wind by this much, and leave its mean alone
BY_DENSITY = 0.08  # and by this much with its mean, but then in other channels too
_QUIET = np.log(1 / 3)
_SHORT_SPAN = 15  # records
_LEAST_SCATTER = 0.03
_MEAN_WINDS = (7.5, 10.0)  # m/s; IEC classes III and I stand in for the site, so that it can change freely
_BIN_WIDTH = 2.0  # m/s
_COLUMNS = ["record", "file", "segment", "channel", "kind", "start", "wind_speed", "turbulence"]
_COLUMNS += ["mean", "min", "max", "del", "level", "reach"]

Doubt = tuple[Flag, pd.Index]  # with the rows that it is about


@dataclass(frozen=True)
class _Peers:
    """A channel's records in order of time. `excess` is ln of each one's level over the expected one."""

    rows: pd.DataFrame
    basis: np.ndarray
    groups: np.ndarray
    excess: np.ndarray

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "_Peers":
        speed, levels = rows["wind_speed"].to_numpy(), np.log(rows["level"].to_numpy())
        basis, groups = wind_basis(speed, rows["turbulence"].to_numpy()), wind_groups(speed, 14, 9)
        return cls(rows, basis, groups, levels - expected(basis, groups, levels))

    def only(self, kept: np.ndarray) -> "_Peers":
        return (
            self
            if kept.all()
            else _Peers(self.rows[kept], self.basis[kept], self.groups[kept], self.excess[kept])
        )


def peer_doubts(
    rows: pd.DataFrame,
    production: pd.Series,
    channels: Mapping[str, ChannelConfig],
    witnesses: Mapping[str, Sequence[str]],
) -> Iterator[Doubt]:
    """The doubts about `rows`, which have their `reach`, their DELs, and a `level` at LEVEL_EXPONENT."""
    judged = rows.loc[(rows["reason"] == "") & (rows["reinstated"] == ""), _COLUMNS]
    ordered = _in_time(judged[production[judged.index] & (judged["level"] > 0)])
    peers = {name: _Peers.of(own) for name, own in ordered.groupby("channel") if len(own) >= LEAST_PEERS}
    excess = pd.DataFrame({name: pd.Series(each.excess, each.rows["record"]) for name, each in peers.items()})
    far = judged[(judged["reach"] > FAR) & production[judged.index]]
    for name, channel in channels.items():
        if len(own := far[far["channel"] == name]):
            text = f"The load reaches up to {own['reach'].max():.3g} times as far as ordinary records do"
            yield DOUBTFUL_RECORDS(f"{text} in any wind, in {_names(own)}.", name), own.index
        if (each := peers.get(name)) is None:
            continue
        others = excess.reindex(index=each.rows["record"], columns=witnesses[name]).to_numpy()
        dels = np.log(each.rows["del"].to_numpy())
        # Where another channel is quiet too the turbine stood still, which says nothing of a gauge.
        running = ~((each.excess < _QUIET) & (others < _QUIET).any(axis=1))
        running &= ~_isolated(each.excess)
        if running.sum() >= LEAST_FOR_CHANGE:
            flag, log_gain = _calibration(name, channel.sn_exponent, each.only(running), others[running])
            yield from [(flag, rows.index[:0])] if flag else []
            dels[running] -= log_gain
        residuals = dels - expected(each.basis, each.groups, dels)
        yield from _outliers(name, channel.sn_exponent, each, residuals, others)


def _in_time(rows: pd.DataFrame) -> pd.DataFrame:
    """Dated records in order of time, and undated ones in that of their names."""
    if (rows["kind"] == "dated").all():
        return rows.sort_values("start", kind="stable")
    places = {name: at for at, name in enumerate(sorted(rows["file"].unique().tolist(), key=natural))}
    return rows.iloc[np.argsort(rows["file"].map(places).to_numpy(), kind="stable")]


def _isolated(excess: np.ndarray) -> np.ndarray:
    """Records unlike their neighbours in time. They are events or single faults, and no change."""
    near = pd.Series(excess).rolling(2 * LEAST_SPAN - 1, center=True, min_periods=1).median().to_numpy()
    return np.abs(excess - near) > CERTAIN * max(scatter(excess - near), _LEAST_SCATTER / 3)


def _calibration(
    name: str, exponent: float, peers: _Peers, others: np.ndarray
) -> tuple[Flag | None, np.ndarray | float]:
    """A change of gain, with its logarithm in each record; or else a change of zero, or neither."""
    rows, means = peers.rows, peers.rows["mean"].to_numpy()
    offsets = means - np.median(means) - expected(peers.basis, peers.groups, means - np.median(means))
    of_ranges, of_means = (likeliest_shape(peers.basis, each) for each in (peers.excess, offsets))
    for shape in (each for each in (of_means, of_ranges) if each is not None):
        size = _gain(shape, peers, offsets)
        if not size or (abs(size) < BY_DENSITY and _shared(shape, size, peers, others)):
            continue
        # Either part of the campaign may be the right one.
        effect = max(abs(_effect(rows, exponent, size * (shape - right))[0]) for right in (0, 1))
        if effect > GAIN_CHANGES.limit:
            text = f"In like wind the load's ranges {_change(shape, rows, f'a factor of {np.exp(size):.3g}')}"
            return GAIN_CHANGES(f"{text}. The gain has changed, or else the turbine.", name), size * shape
    if of_means is not None:
        zero = size_of(of_means, peers.basis, means - np.median(means), offsets)
        least = max(
            ZERO_CHANGES.limit * (rows["max"] - rows["min"]).median(), BY_DENSITY * np.ptp(means - offsets)
        )
        if zero.exceeds(CERTAIN) and abs(zero.value) > least:
            text = f"In like wind the means {_change(of_means, rows, f'{zero.value:+.3g}')}"
            return ZERO_CHANGES(f"{text}. The zero has moved, or else the turbine has changed.", name), 0.0
    return None, 0.0


def _gain(shape: np.ndarray, peers: _Peers, offsets: np.ndarray) -> float:
    """ln of the gain in this shape, or 0. A gain scales ranges and means alike, and shear only ranges."""
    ranges = size_of(shape, peers.basis, np.log(peers.rows["level"].to_numpy()), peers.excess)
    short = min(shape.sum(), (1 - shape).sum()) < _SHORT_SPAN  # chance makes many of those
    if not ranges.exceeds(LIKELY if short else SUGGESTIVE) or abs(ranges.value) < GAIN_CHANGES.limit / 2:
        return 0.0
    if ranges.exceeds(CERTAIN) and abs(ranges.value) > BY_SHEAR:
        return ranges.value
    curve = peers.rows["mean"].to_numpy() - offsets
    centred, unit = curve - curve.mean(), np.abs(curve).max() or 1.0
    means, offsets = (centred + offsets) / unit, offsets / unit
    # Means scatter less than ranges do. If the load's zero is the gauge's, they give the gain closely.
    whole = size_of(shape * curve / unit, peers.basis, means, offsets)
    size = float(np.log(max(1 + whole.value, 1e-9)))
    if whole.exceeds(CERTAIN) and abs(size - ranges.value) < SUGGESTIVE * ranges.error:
        return size
    rise = size_of(shape * centred / unit, np.column_stack([peers.basis, shape]), means, offsets)
    if rise.error * LIKELY > abs(ranges.value):  # the means follow the wind too little to tell
        return ranges.value * ranges.exceeds(CERTAIN)
    if not (ranges.exceeds(LIKELY) and rise.exceeds(LIKELY) and rise.value / ranges.value > 0.5):
        return 0.0
    return float(
        np.average([ranges.value, rise.value], weights=np.square([rise.error, ranges.error]) + 1e-30)
    )


def _shared(shape: np.ndarray, size: float, peers: _Peers, others: np.ndarray) -> bool:
    """Whether another channel's ranges clearly have half of this change."""
    sizes = (size_of(shape, peers.basis, excess, excess) for excess in np.nan_to_num(others).T)
    return any(each.exceeds(LIKELY) and each.value / size > 0.5 for each in sizes)


def _change(shape: np.ndarray, rows: pd.DataFrame, amount: str) -> str:
    if 0 < shape[1] < 1:
        return "drift by {} from {} to {}".format(amount, *record_names(rows.iloc[[0, -1]]))
    first, last = record_names(rows.iloc[np.flatnonzero(shape)[[0, -1]]])
    return f"step by {amount} in the {shape.sum():,.0f} records from {first} to {last}"


def _outliers(
    name: str, exponent: float, peers: _Peers, residuals: np.ndarray, others: np.ndarray
) -> Iterator[Doubt]:
    """Records far above the expected DEL, and those far below it. `residuals` are of ln DEL."""
    rows = peers.rows
    groups = wind_groups(rows["wind_speed"].to_numpy(), 8, 40)
    local = pd.Series(residuals).groupby(groups).transform(lambda part: scatter(part.to_numpy())).to_numpy()
    deviations = residuals / np.maximum(local, _LEAST_SCATTER)
    for side in (1, -1):
        if not (out := side * deviations > LIKELY).any():
            continue
        effect, parts = _effect(rows, exponent, np.where(out, residuals, 0.0))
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


def _effect(rows: pd.DataFrame, exponent: float, excess: np.ndarray) -> tuple[float, np.ndarray]:
    """By what share the records' `excess` of ln DEL changes a lifetime DEL, and each one's part in that."""
    bins = (rows["wind_speed"].to_numpy() / _BIN_WIDTH).astype(int)
    edges, logs = _BIN_WIDTH * np.arange(bins.max() + 2), exponent * np.log(rows["del"].to_numpy())
    found = []
    for mean_wind in _MEAN_WINDS:
        time = -np.diff(np.exp(-np.pi / 4 * (edges / mean_wind) ** 2))
        counted = logs + np.log(time[bins] / np.bincount(bins)[bins])
        usual = counted - exponent * excess
        ratio = (np.logaddexp.reduce(counted) - np.logaddexp.reduce(usual)) / exponent
        top = max(counted.max(), usual.max())
        found.append((float(np.expm1(ratio)), np.abs(np.exp(counted - top) - np.exp(usual - top))))
    return max(found, key=lambda pair: abs(pair[0]))


def _names(rows: pd.DataFrame) -> str:
    return named(record_names(rows))
