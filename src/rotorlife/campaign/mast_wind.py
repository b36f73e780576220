"""Each record's wind from a mast's files, matched by date and time."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.campaign.leftovers import input_row
from rotorlife.campaign.rejection import filter_key
from rotorlife.config.records import MastConfig, QualityConfig, RecordsConfig, as_list
from rotorlife.errors import InputError, SetupError
from rotorlife.flags import Flag
from rotorlife.flags.records import MAST_MISALIGNED, MAST_UNREADABLE
from rotorlife.readers.names import matching_files
from rotorlife.readers.reading import read_record
from rotorlife.readers.source import File, explained
from rotorlife.records.clock import usual_step
from rotorlife.records.conversion import converted
from rotorlife.records.naming import named, record_names
from rotorlife.records.runs import CALM, DROP, speed_without_codes
from rotorlife.records.screening import screen
from rotorlife.records.statistics import detrended_std, statistic, wind_speed
from rotorlife.units import FASTEST_WIND, LARGEST_WIND_STD, STAMPED

TIME, SPEED, STD, FILTERS = range(4)  # rows of a block of mast data; the filters' columns come last


def add_mast_wind(
    rows: pd.DataFrame, records: RecordsConfig, quality: QualityConfig
) -> tuple[pd.DataFrame, list[Flag]]:
    """Fill in the rows' wind and mast filters' statistics. Returns the mast's inputs, and flags."""
    assert records.mast
    dated = rows["kind"] == "dated"
    periods = rows.loc[dated, ["start", "seconds"]].drop_duplicates().sort_values(["start", "seconds"])
    matcher = _Matcher(periods["start"].to_numpy(), periods["seconds"].to_numpy(), records, quality)
    paths = matching_files(as_list(records.mast.files))
    if not paths:
        raise InputError(f"no file matches `records.mast.files` ({records.mast.files}); check the pattern")
    inputs, failures, flags = [], [], []
    for path in paths:
        try:
            with explained(path):
                inputs.append(input_row(file := File.at(path)))
            matcher.add(*_read(file, records.mast, matcher.columns, quality.screen))
        except SetupError:
            raise
        except InputError as error:
            failures.append(f"{path}: {error}")
    if len(failures) == len(paths):
        raise InputError(failures[0])
    if failures:
        flags.append(
            MAST_UNREADABLE(
                f"{len(failures):,} of {len(paths):,} mast files could not be used. The first is "
                f"{failures[0]}."
            )
        )
    names = ["wind_reason", "wind_speed", "turbulence", *matcher.filters]
    wind = pd.DataFrame(matcher.finish(), pd.MultiIndex.from_frame(periods), names)
    wind = wind.reindex(pd.MultiIndex.from_frame(rows[["start", "seconds"]])).set_axis(rows.index)
    rows[names[1:]] = wind[names[1:]].astype(float).where(dated)
    undated = "mast: " + rows["doubt"].replace("", "the record's time has no date to match; give one")
    reasons = wind["wind_reason"].fillna("").astype(str).where(dated, undated)
    rows["wind_reason"] = rows["wind_reason"].where(rows["wind_reason"] != "", reasons)
    if matcher.straddling:
        pooled = rows[rows["start"].isin(matcher.straddling)].drop_duplicates(["file", "segment"])
        flags.append(
            MAST_MISALIGNED(
                f"{len(pooled):,} records do not line up with the mast's periods, so their wind is "
                "pooled from the rows that they overlap. Check `mast.stamp` and `mast.shift_seconds`. "
                f"See {named(record_names(pooled))}."
            )
        )
    return pd.DataFrame(inputs), flags


def _read(file: File, mast: MastConfig, filter_columns: list[str], screened: bool) -> tuple[np.ndarray, str]:
    """A file's rows, and where in its period each is stamped."""
    wind = as_list(mast.wind)
    names = list(dict.fromkeys([*wind, *as_list(mast.wind_std), *filter_columns]))
    record = read_record(file, names, as_list(mast.time), mast.read_options(), dated=True)
    if faults := [record.faults[name] for name in names if name in record.faults]:
        raise InputError(faults[0])
    if record.clock.kind != "dated":
        raise InputError(
            record.clock.doubt or "the mast's time has no date to match; name a column that has one"
        )
    record = converted(record, {}, [*wind, *as_list(mast.wind_std)])
    with np.errstate(over="ignore"):
        length = speed_without_codes if screened and not mast.wind_std else wind_speed
        speed = length([record.columns[name] for name in wind])
    std = record.columns[mast.wind_std] if mast.wind_std else np.zeros(record.size)
    times = record.clock.times(record.size) + mast.shift_seconds
    times[np.isinf(times)] = np.nan  # a stamp that cannot be read costs only its row
    block = _in_order(np.stack([times, speed, std, *(record.columns[name] for name in filter_columns)]))
    return block, (record.clock.stamp or "start") if mast.stamp == "auto" else mast.stamp


def _in_order(block: np.ndarray) -> np.ndarray:
    """Sorted by time, each time once. Rows that disagree about one time leave it missing."""
    if np.all(np.diff(block[TIME]) > 0) and not np.isnan(block[TIME, :1]).any():
        return block
    block = block[:, ~np.isnan(block[TIME])]
    _, first, which = np.unique(block[TIME], return_index=True, return_inverse=True)
    kept = block[:, first]
    differs = (kept[:, which] != block) & ~(np.isnan(kept[:, which]) & np.isnan(block))
    kept[1:, which[differs.any(axis=0)]] = np.nan
    return kept


class _Matcher:
    """Hands the mast's rows to the periods that they fall in, and lets a complete period's samples go."""

    def __init__(
        self, starts: np.ndarray, seconds: np.ndarray, records: RecordsConfig, quality: QualityConfig
    ) -> None:
        assert records.mast
        self._mast, self._detrend, self._screen = records.mast, records.detrend, quality.screens()[1]
        self._starts, self._ends, self._length = starts, starts + seconds, records.segment_seconds
        self.filters = {
            filter_key(each): each for each in quality.filters if each.column and each.source == "mast"
        }
        self.columns = [str(each.column) for each in self.filters.values()]
        self.straddling: list[float] = []  # their starts
        self._statistics: list[np.ndarray] = []
        self._stamps: list[float] = []
        self._pending: dict[int, list[np.ndarray]] = defaultdict(list)
        self._found: dict[int, list[Any]] = {}

    def add(self, block: np.ndarray, stamp: str) -> None:
        if self._mast.wind_std:
            self._statistics.append(block)
            self._stamps.append(STAMPED[stamp])
            return
        step = usual_step(block[TIME])
        if step > self._length / 20:
            raise InputError(
                f"its rows are {step:g} s apart, too few for turbulence; if they are means, give `wind_std`"
            )
        # The margin keeps a sample at the very start of a period in it, whatever the rounding of stamps.
        firsts, ends = (
            np.searchsorted(block[TIME], edges - 0.01 * step) for edges in (self._starts, self._ends)
        )
        for at in np.flatnonzero(ends > firsts).tolist():
            if at not in self._found:
                parts = self._pending[at]
                parts.append(block[:, firsts[at] : ends[at]].copy())
                inside = firsts[at] > 0 and ends[at] < block.shape[1]
                whole = _in_order(np.concatenate(parts, axis=1))
                if inside or (whole.shape[1] + 0.5) * step > self._ends[at] - self._starts[at]:
                    self._found[at] = self._from_samples(whole, at)
                    del self._pending[at]

    def finish(self) -> list[list[Any]]:
        """For each period: a reason or "", the wind speed, the turbulence and the filters' statistics."""
        for at, parts in self._pending.items():
            self._found[at] = self._from_samples(_in_order(np.concatenate(parts, axis=1)), at)
        if self._statistics:
            steps = np.diff(np.unique(np.concatenate([block[TIME] for block in self._statistics])))
            period = float(np.quantile(steps, 0.25, method="lower")) if steps.size else self._length
            for block, share in zip(self._statistics, self._stamps, strict=True):
                block[TIME] -= share * period
            block = _in_order(np.concatenate(self._statistics, axis=1))
            begins = block[TIME]
            firsts = np.searchsorted(begins + period, self._starts, side="right")
            for at, (first, end) in enumerate(zip(firsts, np.searchsorted(begins, self._ends), strict=True)):
                self._found[at] = self._from_statistics(block[:, first:end], begins[first:end], period, at)
        return [self._found.get(at) or self._uncovered(0.0) for at in range(self._starts.size)]

    def _uncovered(self, share: float) -> list[Any]:
        limit = f"min_coverage is {self._mast.min_coverage:g}"
        reason = f"mast: it has wind for {100 * share:.0f} % of this record ({limit})"
        return [reason] + [np.nan] * (2 + len(self.filters))

    def _row(
        self, reason: str, mean: float, std: float, block: np.ndarray, weights: np.ndarray | None
    ) -> list[Any]:
        measures = (each.measure for each in self.filters.values())
        others = [
            statistic(name, values, weights) for name, values in zip(measures, block[FILTERS:], strict=True)
        ]
        return [reason, mean, std / mean if mean > 0 else np.nan, *others]

    def _from_samples(self, block: np.ndarray, at: int) -> list[Any]:
        step, known = usual_step(block[TIME]), ~np.isnan(block[SPEED])
        share = np.count_nonzero(known) * step / (self._ends[at] - self._starts[at])
        if share < self._mast.min_coverage - 1e-6 or not share:
            return self._uncovered(share)
        wind = screen(block[SPEED, known], step, self._screen, "', '".join(as_list(self._mast.wind)))
        if wind.summary is None:
            return self._row(f"wind {wind.problem}", np.nan, np.nan, block, None)
        std = detrended_std(wind.values, block[TIME, known]) if self._detrend else wind.summary.std
        return self._row(wind.problem and f"wind {wind.problem}", wind.summary.mean, std, block, None)

    def _from_statistics(self, block: np.ndarray, begins: np.ndarray, period: float, at: int) -> list[Any]:
        """Rows are pooled by the time that they share with the record, their means' scatter included."""
        start, end = self._starts[at], self._ends[at]
        overlap = np.minimum(begins + period, end) - np.maximum(begins, start)
        shared = overlap > 0.01 * min(period, end - start)  # not the sliver that a clock's offset leaves
        usable = shared & np.isfinite(block[SPEED]) & (block[SPEED] >= 0) & (block[STD] >= 0)
        impossible = usable & ((block[SPEED] >= FASTEST_WIND) | (block[STD] >= LARGEST_WIND_STD))
        if np.any(usable & ~impossible & (block[SPEED] > DROP)):  # a row without any wind among windy ones
            impossible |= usable & (block[SPEED] < CALM) & (block[STD] == 0)
        codes, usable = block[SPEED : STD + 1, impossible], usable & ~impossible
        block, overlap = block[:, usable], overlap[usable]
        share = overlap.sum() / (end - start)
        if share < min(self._mast.min_coverage, 0.98) or not share:
            if codes.size:
                reason = "mast: a row has a mean of {:g} m/s and a standard deviation of {:g}, as no wind has"
                return [reason.format(*codes[:, 0]), *self._uncovered(share)[1:]]
            return self._uncovered(share)
        weights = overlap / overlap.sum()
        mean = np.sum(weights * block[SPEED])
        std = np.sqrt(np.sum(weights * (block[STD] ** 2 + (block[SPEED] - mean) ** 2)))
        self.straddling += [start] * bool(overlap.size * period > 1.25 * (end - start))
        frozen = self._screen.enabled and std == 0
        return self._row(
            "wind flat line: the mast's standard deviation is 0" * int(frozen), mean, std, block, weights
        )
