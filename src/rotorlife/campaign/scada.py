"""Reading and screening the rows of a turbine's operating history."""

import os
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rotorlife.config.history import HistoryConfig
from rotorlife.config.records import as_list
from rotorlife.errors import InputError, located
from rotorlife.flags import Flag
from rotorlife.flags.history import ROW_PERIOD, ROWS_LEFT_OUT, RUNNING_DOUBTFUL, UNDATED_HISTORY
from rotorlife.readers.names import matching_files
from rotorlife.readers.reading import read_record
from rotorlife.records.conversion import converted
from rotorlife.records.survey import SENTINELS
from rotorlife.site.mast_table import check_turbulence, usable_rows
from rotorlife.units import (
    FASTEST_WIND,
    LARGEST_WIND_STD,
    PERIOD_SECONDS,
    SECONDS_PER_DAY,
    SECONDS_PER_YEAR,
    STAMPED,
)

_PERIODS = (30.0, SECONDS_PER_DAY)  # beyond these, the time column was misread
_CLEAR = 2.0  # m/s from cut-in and cut-out, where the wind is no reason to stand
_FEWEST = 36  # rows; a share of fewer is taken of this many
_LONGEST_RUN = 30 * SECONDS_PER_DAY
_MOST_REPEATED = 0.1  # of the rows; a change of summer time repeats far fewer


@dataclass(frozen=True)
class ScadaRows:
    """Valid rows in order of time. NaN is a standard deviation or a state that is not known."""

    start: np.ndarray  # seconds, from 1970 if `dated`
    wind_speed: np.ndarray
    wind_std: np.ndarray
    running: np.ndarray  # 1 or 0
    period: float
    dated: bool
    begin: float  # of the turbine's life
    end: float
    flags: tuple[Flag, ...] = ()

    @property
    def years(self) -> float:
        """The turbine's age at the end of the history."""
        return (self.end - self.begin) / SECONDS_PER_YEAR

    def row_at(self, moments: np.ndarray) -> np.ndarray:
        """The row that holds each moment, or -1."""
        row = np.searchsorted(self.start, moments, side="right") - 1
        return np.where(moments < self.start[row] + self.period, row, -1)


def read_history(config: HistoryConfig) -> ScadaRows:
    """The rows of all the files, which may overlap and be in any order."""
    times, (wind, std, signal), dated = _read(config)
    with located("history"):
        times = np.where(_strays(times), np.nan, times)
        period = _period(times, wind)
        std = np.where((std > 0) & (std < LARGEST_WIND_STD), std, np.nan)
        slots = np.round((times - np.nanmin(times)) / period)
        rows = usable_rows(slots, wind, np.nan_to_num(std))
        if not rows.size:
            raise InputError(
                f"no row has a valid wind speed; '{config.wind}' should be from 0 to {FASTEST_WIND:g} m/s"
            )
        known = rows[np.isfinite(std[rows])]
        check_turbulence(wind[known], std[known], str(config.wind_std))
        times = times + config.shift_seconds - STAMPED[config.stamp] * period
        begin = _begin(config, float(np.nanmin(times)), dated)
    known = np.isfinite(signal) & ~np.isin(signal, SENTINELS)
    running = np.where(known, signal > (config.running.above if config.running else 0), np.nan)
    distinct = len(np.unique(slots[np.isfinite(slots)])) + int(np.isnan(slots).sum())
    flags = _flags(dated, period, distinct - len(rows), distinct)
    return ScadaRows(
        times[rows],
        wind[rows] * config.wind_gain,
        std[rows] * config.wind_std_gain,
        running[rows],
        period,
        dated,
        begin,
        float(np.nanmax(times)) + period,
        tuple(flags),
    )


def running_flags(rows: ScadaRows, cut_in: float, cut_out: float) -> list[Flag]:
    """A wrong column, unit or limit for `running` gives a turbine that stands in wind, or runs in calms."""
    wind, known, found = rows.wind_speed, np.isfinite(rows.running), []
    windy, calm = known & (wind > cut_in + _CLEAR) & (wind < cut_out - _CLEAR), known & (wind < cut_in / 2)
    if (share := np.sum(rows.running[windy] == 0) / max(windy.sum(), _FEWEST)) > RUNNING_DOUBTFUL.limit:
        found.append(f"stands in {share:.0%} of the rows well within cut-in and cut-out")
    if (share := np.sum(rows.running[calm] == 1) / max(calm.sum(), _FEWEST)) > 0.5:
        found.append(f"runs in {share:.0%} of the rows below half of cut-in")
    elif known.sum() * rows.period > _LONGEST_RUN and rows.running[known].all():
        found.append("never stands")
    text = "By history.running, the turbine {}. If that is wrong, the damage so far may be far too low."
    return [RUNNING_DOUBTFUL(text.format(each)) for each in found]


def _read(config: HistoryConfig) -> tuple[np.ndarray, np.ndarray, bool]:
    """The times, the three columns, and whether the times are dates. Undated files follow by name."""
    patterns, time = as_list(config.files), as_list(config.time)
    if not (paths := matching_files(patterns)):
        raise InputError(
            f"history.file: no file matches {', '.join(map(repr, patterns))}. Correct it; it is relative to "
            f"the working directory, {os.getcwd()}."
        )
    wanted = [config.wind, config.wind_std, config.running.column if config.running else None]
    times, columns, kinds = [], [], set()
    for path in paths:
        with located(path):
            names = [name for name in wanted if name]
            table = read_record(path, names, time, config.read_options(), dated=True)
            table = converted(table, {}, [name for name in wanted[:2] if name])
            # A few words in place of numbers are missing values; a column of nothing else is a mistake.
            for name in names:
                if name in table.faults and not np.isfinite(table.columns[name]).any():
                    raise InputError(table.faults[name])
            if table.clock.doubt and table.clock.kind != "dated":
                raise InputError(table.clock.doubt)
        kinds.add(table.clock.kind == "dated")
        times.append(table.clock.times(table.size) if time else PERIOD_SECONDS * np.arange(table.size))
        columns.append([table.columns[name] if name else np.full(table.size, np.nan) for name in wanted])
    if len(kinds) > 1:
        raise InputError(
            "history.file: some of the files have dates and some have none; give them all dates."
        )
    times = [np.where(np.isfinite(each), each, np.nan) for each in times]
    if kinds == {False}:
        for earlier, later in pairwise(times):
            later += max(
                np.nanmax(earlier, initial=-np.inf) + PERIOD_SECONDS - np.nanmin(later, initial=np.inf), 0
            )
    return np.concatenate(times), np.hstack(columns), kinds == {True}


def _strays(times: np.ndarray) -> np.ndarray:
    """A few rows that lie over a year from the others have a reset clock, and would add years of gap."""
    order = np.argsort(times)
    group = np.empty(len(times), int)
    group[order] = np.cumsum(np.diff(times[order], prepend=np.nan) > SECONDS_PER_YEAR)
    sizes = np.bincount(group)
    return sizes[group] < min(SECONDS_PER_DAY / PERIOD_SECONDS, sizes.max(initial=0))


def _period(times: np.ndarray, wind: np.ndarray) -> float:
    known = np.isfinite(times) & np.isfinite(wind)
    order = np.argsort(times[known], kind="stable")
    steps, changes = np.diff(times[known][order]), np.diff(wind[known][order])
    if not np.any(steps > 0):
        raise InputError("it has fewer than two rows with a time and a wind speed; check the file")
    if np.mean((steps == 0) & (changes != 0)) > _MOST_REPEATED:
        raise InputError("many rows have the same time and another wind; give the rows of one turbine only")
    period = float(np.median(steps[steps > 0]))
    if not _PERIODS[0] <= period <= _PERIODS[1]:
        raise InputError(
            f"its rows are {period:.4g} s apart, not ten minutes. Set `time_unit`, or leave out `time` if "
            "that column only numbers the rows"
        )
    return PERIOD_SECONDS if abs(period / PERIOD_SECONDS - 1) < 0.05 else period


def _begin(config: HistoryConfig, first: float, dated: bool) -> float:
    if config.commissioned is None:
        return first
    if not dated:
        raise InputError(
            "`commissioned` needs dates, and the time column has none; set `time_unit` or `epoch`"
        )
    if config.commissioned.timestamp() > first + SECONDS_PER_DAY:
        raise InputError(
            f"`commissioned` is after the first row, of {np.datetime64(int(first), 's')}; correct it"
        )
    return min(config.commissioned.timestamp(), first)


def _flags(dated: bool, period: float, left_out: int, rows: int) -> list[Flag]:
    raised = {
        UNDATED_HISTORY(
            "The history has no dates. Time that its rows leave out does no damage here, and its anemometer "
            "cannot be compared with the campaign's."
        ): not dated,
        ROW_PERIOD(
            f"The history's rows are {period / 60:.3g} minutes apart. The load model takes the turbulence of "
            "ten minutes, and longer rows hide starts and stops."
        ): period != PERIOD_SECONDS,
        ROWS_LEFT_OUT(
            f"{left_out:,} of the history's {rows:,} rows have a wind speed or time that is missing, stuck "
            "or impossible. They count as gaps."
        ): left_out > ROWS_LEFT_OUT.limit * rows,
    }
    return [flag for flag, holds in raised.items() if holds]
