"""A gauge's gain or zero that steps or drifts over a campaign, told from weather.

A gain scales one channel's ranges and means alike. Shear moves the ranges and leaves the means. Air density
moves both, but in every channel, so it cancels when a channel is measured against another.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rotorlife.campaign.changes import Size, Unexplained, likeness
from rotorlife.campaign.expected import expected
from rotorlife.campaign.peers import CERTAIN, LIKELY, SUGGESTIVE, Peers
from rotorlife.flags import Flag
from rotorlife.flags.records import GAIN_CHANGES, ZERO_CHANGES
from rotorlife.records.naming import record_names

BY_SHEAR = 0.2  # weather may change a load's ranges in like wind by this much, and leave its mean alone
BY_DENSITY = 0.1  # and by this much with its mean, but then in other channels too
MOST_CHANGES = 4  # that are named for one channel
_PART = 1 / 3  # so much of a change is a real part of it
_SHORT_SPAN = 15  # records; chance makes many spans of fewer
_COVERED = 0.8  # of a channel's records, which the one that it is measured against must have


@dataclass(frozen=True)
class _View:
    """What is unexplained in ln of a channel's ranges, and in its means, whose expected value is `curve`."""

    ranges: Unexplained
    means: Unexplained
    curve: np.ndarray

    def shapes(self) -> list[np.ndarray]:
        found = (each.likeliest_shape(self.curve.size) for each in (self.means, self.ranges))
        return [shape for shape in found if shape is not None]

    def beside(self, shape: np.ndarray, gain: bool) -> "_View":
        """With a change of gain or of zero allowed for."""
        means = self.means.beside(shape)
        if not gain:
            return replace(self, means=means)
        return replace(self, ranges=self.ranges.beside(shape), means=means.beside(shape * self.curve))

    def measures(self, shape: np.ndarray) -> tuple[Size, Size, Size]:
        """ln of the gain: by the ranges, by how much the means vary with the wind, and by their size.

        The last is the closest, but takes the load's zero to be the gauge's.
        """
        scaled, share = shape * self.curve, shape.mean()

        def logarithm(size: Size) -> Size:  # the curve has its share of the change
            after, before = np.maximum([1 + size.value * (1 - share), 1 - size.value * share], 1e-9)
            return Size(float(np.log(after / before)), size.error)

        swing, whole = self.means.beside(shape).size(scaled), self.means.size(scaled)
        return self.ranges.size(shape), logarithm(swing), logarithm(whole)


def changes_of(
    name: str, exponent: float, peers: Peers, witnesses: Iterable[tuple[str, pd.DataFrame]]
) -> tuple[list[Flag], np.ndarray]:
    """A flag for each change of a channel's gain or zero, and ln of the gain in each record.

    `witnesses` has what each of the other channels has `shown`.
    """
    others = {other: each.reindex(peers.rows.index) for other, each in witnesses}
    first, control = _views(peers, others)
    views = first
    found: list[tuple[np.ndarray, bool, float]] = []  # a shape, whether it is of the gain, and its size
    while len(found) < MOST_CHANGES and (change := _next_change(views, peers, exponent)):
        found.append(change)
        views = [view.beside(*change[:2]) for view in views]

    flags, log_gain = [], np.zeros(len(peers.rows))
    for at, (shape, gain, size) in sorted(enumerate(found), key=lambda each: each[1][0].argmax()):
        views = first
        for other in found[:at] + found[at + 1 :]:  # each is measured again, with the others allowed for
            views = [view.beside(*other[:2]) for view in views]
        if len(found) > 1 and not (
            size := _gain(views, shape).value if gain else _zero(views[0], shape, peers)
        ):
            continue
        log_gain += size * shape * gain
        if not gain:
            text = f"In like wind the means {_words(shape, peers.rows, f'{size:+.3g}')}"
            flags.append(ZERO_CHANGES(f"{text}. The zero has moved, or else the turbine has changed.", name))
        elif not any(_wind_turned(shape, peers, table) for table in others.values()):
            small = bool(abs(size) < BY_DENSITY)
            against = f", and against {control}," * (small and bool(control))
            how = _words(shape, peers.rows, f"a factor of {np.exp(size):.3g}")
            text = f"In like wind{against} the loads {how}"
            air = " Air density can do as much; a second channel would tell." * (small and not control)
            flags.append(GAIN_CHANGES(f"{text}. The gain has changed, or else the turbine.{air}", name))
    return flags, log_gain


def _views(peers: Peers, others: Mapping[str, pd.DataFrame]) -> tuple[list[_View], str]:
    """The channel alone, against the second likest other one, and against the likest, which is named.

    Ranges and means each have their own likest. There are fewer views where there are fewer channels.
    """
    wind = Unexplained.of(np.arange(len(peers.rows)), peers.basis, peers.excess)
    curve = peers.rows["mean"].to_numpy() - wind.without(peers.offset)
    usable, fits = [name for name in others if others[name]["level"].notna().mean() >= _COVERED], []
    for key, own in (("excess", peers.excess), ("offset", peers.offset)):
        ranked = sorted(usable, key=lambda name: likeness(own, others[name][key].to_numpy()))[-2:]
        fits.append([replace(wind, left=own)])
        for values in (others[name][key].to_numpy() for name in ranked):
            known = np.flatnonzero(np.isfinite(values))
            shared = fits[-1][0] if known.size == own.size else Unexplained.of(known, peers.basis, own)
            fits[-1].append(shared.beside(values))
    views = [_View(ranges, means, curve) for ranges, means in zip(*fits, strict=True)]
    return views, "".join(ranked[-1:])


def _next_change(views: list[_View], peers: Peers, exponent: float) -> tuple[np.ndarray, bool, float] | None:
    """The surest change of gain that matters, or else one of zero."""
    by_wind = np.argsort(peers.rows["wind_speed"].to_numpy(), kind="stable")
    distinct = {each.tobytes(): each for view in views[:1] + views[1:][-1:] for each in view.shapes()}
    # Records that are next in wind speed must lie on both sides of a change, or the wind may have made it.
    shapes = [
        each for each in distinct.values() if np.mean(np.diff(each[by_wind]) ** 2) / 2 > _PART * each.var()
    ]
    gains = [(shape, size) for shape in shapes if (size := _gain(views, shape)).value]
    for shape, size in sorted(gains, key=lambda each: each[1].error / abs(each[1].value)):
        # Either part of the campaign may be the right one.
        effects = (peers.effect(exponent, size.value * (shape - right))[0] for right in (0, 1))
        if max(map(abs, effects)) > GAIN_CHANGES.limit:
            return shape, True, size.value
    return next(((shape, False, zero) for shape in shapes if (zero := _zero(views[0], shape, peers))), None)


def _gain(views: list[_View], shape: np.ndarray) -> Size:
    """ln of the gain in this shape, or 0."""
    short = min(shape.sum(), (1 - shape).sum()) < _SHORT_SPAN
    size, measure = _agreed(*views[-1].measures(shape), short)
    if len(views) == 1:
        return size
    # Where two channels part, the one that changed also leaves a third, or else the wind's curve.
    if size.value and _candidates(*views[-2].measures(shape))[measure].value / size.value > _PART:
        return size
    size = _agreed(*views[0].measures(shape), short)[0]
    return size if abs(size.value) > BY_DENSITY else Size(0.0, np.inf)


def _candidates(ranges: Size, swing: Size, whole: Size) -> dict[str, Size]:
    return {"ranges": ranges, "pooled": ranges.pooled(swing), "whole": whole}


def _agreed(ranges: Size, swing: Size, whole: Size, short: bool) -> tuple[Size, str]:
    """The gain that the measures bear out, or 0; and which of the `_candidates` that is."""
    pooled = ranges.pooled(swing)

    def near(size: Size, other: Size) -> bool:
        return abs(size.value - other.value) < max(SUGGESTIVE * other.error, _PART * abs(size.value))

    if ranges.exceeds(CERTAIN) and abs(ranges.value) - SUGGESTIVE * ranges.error > BY_SHEAR:
        return ranges, "ranges"
    if abs(ranges.value - pooled.value) < BY_SHEAR:
        if whole.exceeds(CERTAIN) and pooled.exceeds(LIKELY if short else SUGGESTIVE) and near(whole, pooled):
            return whole, "whole"
        if pooled.exceeds(CERTAIN) and near(pooled, swing):
            return pooled, "pooled"
    return Size(0.0, np.inf), ""


def _zero(view: _View, shape: np.ndarray, peers: Peers) -> float:
    """The shift of the means in this shape, or 0 if it is unsure or small."""
    size, usual = view.means.size(shape), (peers.rows["max"] - peers.rows["min"]).median()
    least = max(ZERO_CHANGES.limit * usual, BY_DENSITY * np.ptp(view.curve))
    return size.value if size.exceeds(CERTAIN) and abs(size.value) > least else 0.0


def _wind_turned(shape: np.ndarray, peers: Peers, other: pd.DataFrame) -> bool:
    """Whether another channel gains what this one loses, in ranges and in means.

    Gauges at right angles on a tower do so when the wind turns: the sum of their squares stays.
    """
    at = np.flatnonzero(other["level"].notna())
    if at.size < _COVERED * shape.size:
        return False

    def change(values: np.ndarray) -> float:
        logs = np.log(values + 1e-30)
        logs[at] -= expected(peers.basis[at], peers.groups[at], logs[at])
        return Unexplained.of(at, peers.basis, logs).size(shape).value

    for key in ("level", "mean"):
        pair = np.abs([peers.rows[key], other[key]])
        own, theirs, both = map(change, (*pair, np.hypot(*pair)))
        if own * theirs >= 0 or abs(both) > _PART * min(abs(own), abs(theirs)):
            return False
    return True


def _words(shape: np.ndarray, rows: pd.DataFrame, amount: str) -> str:
    if 0 < shape[1] < 1:
        return "drift by {} from {} to {}".format(amount, *record_names(rows.iloc[[0, -1]]))
    first, last = record_names(rows.iloc[np.flatnonzero(shape)[[0, -1]]])
    return f"step by {amount} in the {shape.sum():,.0f} records from {first} to {last}"
