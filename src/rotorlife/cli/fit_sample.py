"""What `rotorlife fit` fits: a column's values, its rainflow ranges, or its maxima."""

import argparse
import re
from dataclasses import dataclass

import numpy as np

from rotorlife.cli.column import countable, read_column, read_options
from rotorlife.errors import InputError
from rotorlife.records import read_record

# A block with less than the first share of the usual number of samples is left out; the second is noted.
_LEAST_SHARE, _WHOLE_SHARE = 0.5, 0.9
_LARGEST = 1e30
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


def read_sample(args: argparse.Namespace) -> Sample:
    """The sample that the command's options describe."""
    values = read_column(args, _LARGEST)
    annual = str(args.maxima).lower() == "annual"
    if args.time and not annual:
        raise InputError("--time serves only --maxima annual. Add that, or leave it out.")
    label = f"column '{args.column}'"
    notes: list[str] = []
    if args.ranges:
        values, weights, notes = _ranges(values, args)
        label = f"rainflow ranges of {label}"
    else:
        if args.maxima:
            blocks = _years(args) if annual else _blocks(args.maxima, values.size)
            values, notes = _maxima(values, blocks, "year" if annual else "block")
            label = f"{'annual' if annual else 'block'} maxima of {label}"
        elif (gaps := np.isnan(values)).any():
            values, notes = values[~gaps], [f"Missing values left out: {gaps.sum():,}."]
        weights = np.ones(values.size)
    if args.threshold is None:
        return Sample(values, weights, 0.0, label, tuple(notes))
    above = values > args.threshold
    if not (np.isfinite(args.threshold) and above.any()):
        raise InputError(
            f"{args.file}: nothing lies above --threshold {args.threshold:g}; give a finite one below the "
            f"largest value, {values.max(initial=-np.inf):g}"
        )
    if not above.all():
        share = weights[above].sum() / weights.sum()
        notes.append(f"Fractiles and return periods count only the {share:.1%} that lie above the threshold.")
    return Sample(values[above], weights[above], args.threshold, label, tuple(notes))


def _ranges(series: np.ndarray, args: argparse.Namespace) -> tuple[np.ndarray, np.ndarray, list[str]]:
    from rotorlife.cycles import rainflow

    screened = countable(series, args)
    notes = [f"Missing samples bridged: {screened.bridged:,}."] if screened.bridged else []
    if screened.problem:
        notes.append(f"A run would reject this record ({screened.problem}). It is fitted as it is.")
    cycles = rainflow(screened.values)
    return cycles.ranges, cycles.counts, notes


def _blocks(word: str, size: int) -> np.ndarray:
    if not re.fullmatch(r"0*[1-9][0-9]{0,11}", word):
        raise InputError(f"--maxima takes `annual` or a whole number of rows, not '{word}'.")
    return np.arange(size) // int(word) + 1.0


def _years(args: argparse.Namespace) -> np.ndarray:
    """Each row's calendar year, from a column of dates or of years."""
    name, cause = args.time or "1", ""
    try:
        record = read_record(args.file, [args.column], [name], read_options(args))
    except InputError as error:
        cause = f" ({error})"
    else:
        times = record.clock.times(record.size)
        if record.clock.kind == "dated":
            dates = np.nan_to_num(times).astype("datetime64[s]")
            return np.where(np.isnan(times), np.nan, dates.astype("datetime64[Y]").astype(int) + 1970)
        if record.clock.kind == "elapsed" and np.isin(times, _YEARS).all():
            return times
    raise InputError(
        f"{args.file}: column '{name}' does not hold a date or a year in every row{cause}. Name one that "
        "does with --time, or give --maxima a number of rows."
    )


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
