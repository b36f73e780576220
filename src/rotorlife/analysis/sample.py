"""What `rotorlife fit` fits: a column's values, its rainflow ranges, or its maxima."""

from dataclasses import dataclass

import numpy as np

from rotorlife.cycles import rainflow
from rotorlife.errors import InputError
from rotorlife.readers.source import Clock
from rotorlife.records.screening import Screened

# A block with less than the first share of the usual number of samples is left out; the second is noted.
_LEAST_SHARE, _WHOLE_SHARE = 0.5, 0.9
_YEARS = np.arange(1600, 2200)


@dataclass(frozen=True)
class Sample:
    """Values above `threshold`, with their counts."""

    values: np.ndarray
    weights: np.ndarray
    threshold: float
    label: str
    warnings: tuple[str, ...]

    def fractile(self, probability: float) -> float:
        """The data's own, by the plotting position i / (n + 1); NaN beyond the data."""
        order = np.argsort(self.values)
        positions = np.cumsum(self.weights[order]) / (self.weights.sum() + 1)
        return float(np.interp(probability, positions, self.values[order], left=np.nan, right=np.nan))


def sample_of(
    values: np.ndarray,
    label: str,
    *,
    ranges_of: Screened | None = None,
    blocks: np.ndarray | None = None,
    annual: bool = False,
    threshold: float | None = None,
) -> Sample:
    """A series' values; or the rainflow ranges of its screened form; or its maxima in numbered `blocks`."""
    notes: list[str] = []
    if ranges_of is not None:
        values, weights, notes = _ranges(ranges_of)
        label = f"rainflow ranges of {label}"
    else:
        if blocks is not None:
            values, notes = _maxima(values, blocks, "year" if annual else "block")
            label = f"{'annual' if annual else 'block'} maxima of {label}"
        elif (gaps := np.isnan(values)).any():
            values, notes = values[~gaps], [f"Missing values left out: {gaps.sum():,}."]
        weights = np.ones(values.size)
    if threshold is None:
        return Sample(values, weights, 0.0, label, tuple(notes))
    above = values > threshold
    if not (np.isfinite(threshold) and above.any()):
        raise InputError(
            f"nothing lies above --threshold {threshold:g}; give a finite one below the "
            f"largest value, {values.max(initial=-np.inf):g}"
        )
    if not above.all():
        share = weights[above].sum() / weights.sum()
        notes.append(f"Fractiles and return periods count only the {share:.1%} that lie above the threshold.")
    return Sample(values[above], weights[above], threshold, label, tuple(notes))


def _ranges(screened: Screened) -> tuple[np.ndarray, np.ndarray, list[str]]:
    notes = [f"Missing samples bridged: {screened.bridged:,}."] if screened.bridged else []
    if screened.problem:
        notes.append(f"A run would reject this record ({screened.problem}). It is fitted as it is.")
    cycles = rainflow(screened.values)
    return cycles.ranges, cycles.counts, notes


def _maxima(values: np.ndarray, blocks: np.ndarray, kind: str) -> tuple[np.ndarray, list[str]]:
    known = ~np.isnan(values) & ~np.isnan(blocks)
    names, index, counts = np.unique(blocks[known], return_inverse=True, return_counts=True)
    maxima = np.full(len(names), -np.inf)
    np.maximum.at(maxima, index, values[known])
    share = counts / np.quantile(counts, 0.75, method="higher")
    notes = []
    for chosen, text in (
        (share < _LEAST_SHARE, "Left out, with under half the usual number of samples"),
        ((share >= _LEAST_SHARE) & (share < _WHOLE_SHARE), "Incomplete, so the maximum may be too low"),
    ):
        if chosen.any():
            listed = ", ".join(f"{name:.0f}" for name in names[chosen][:10])
            notes.append(f"{text}: {kind} {listed}{' and more' if chosen.sum() > 10 else ''}.")
    return maxima[share >= _LEAST_SHARE], notes


def calendar_years(clock: Clock, size: int) -> np.ndarray | None:
    """Each row's year, from a clock of dates or of years; None from any other."""
    times = clock.times(size)
    if clock.kind == "dated":
        dates = np.nan_to_num(times).astype("datetime64[s]")
        return np.where(np.isnan(times), np.nan, dates.astype("datetime64[Y]").astype(int) + 1970)
    return times if clock.kind == "elapsed" and np.isin(times, _YEARS).all() else None
