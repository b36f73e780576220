"""Time as a number: in what unit, and from when."""

import re
from dataclasses import replace

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers.source import Clock, ReadOptions, TimeKind
from rotorlife.readers.text import dates, numbers, stamps
from rotorlife.units import SECONDS_PER_DAY

FARTHEST = 1e10  # seconds, over three centuries; no time is this far from its origin
SERIAL_DAYS = {"excel": 25569.0, "matlab": 719529.0}  # the serial day of 1970-01-01
_FIRST_DATED = 6e8  # seconds; larger numbers are taken as Unix time, which passed this in 1989
_LAST_UNIX = 2.9e9  # the year 2061; counted from 1904, it is 1995
_LABVIEW = -2_082_844_800.0  # 1904-01-01
_SAMPLED = 101  # times that stand for a column, so that no wild one decides its unit
_SINCE = re.compile(r"([^\W\d_]+)[ _]since[ _]([^()\[\]]+)")


def stated_time_unit(name: str, unit: str = "") -> str:
    """The unit of a time column by its units row, or by a name such as `time_ms`, `t [min]` or `Time/h`.

    An origin stays with it, as in `s since 1904-01-01`.
    """
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]+$)", " ", name.strip().rstrip(")]"))
    for text in (unit, name):
        match = _SINCE.search(numbers.tidy(text).lower())
        if match and (found := stamps.unit_named(match[1])) and _moment(match[2]) is not None:
            return f"{found} since {match[2]}"
    for word in (unit, re.split(r"[\s_(\[/.,-]+", spaced)[-1]):
        found = stamps.unit_named(word := numbers.tidy(word).lower())
        if found and (found != "s" or word == "s"):  # a column called `seconds` may hold Unix milliseconds
            return found
    return "auto"


def _moment(text: str) -> float | None:
    stamp = stamps.parse(text.strip())
    midnight = dates.midnight(stamp.date, "ymd") if stamp else None
    if stamp is None or midnight is None or ":" in stamp.seconds:
        return None
    return midnight + stamp.minute + float(stamp.seconds or 0)


def numeric_clock(values: np.ndarray, unit: str) -> Clock:
    """The clock of a column of numbers in `unit`. Changes `values`."""
    values[np.isinf(values)] = np.nan
    unit, _, since = unit.partition(" since ")
    first, step = _typical(values)
    if unit == "auto" and (digits := next((n for n in (12, 14) if 1980 < first / 10 ** (n - 4) < 2100), 0)):
        return Clock("dated", _from_digits(values * 10 ** (14 - digits)))
    # As seconds, such steps would be over 30 kHz.
    if not since and (unit == "d" or (unit == "auto" and values.size > 9 and 0 < step < 3e-5)):
        unit = _serial_days(first) or unit
    if unit == "auto":
        finer = ("ms", "us", "ns")
        unit = next((u for u in finer if _FIRST_DATED < first * stamps.SECONDS_IN[u] < 7 * _FIRST_DATED), "s")
    zero, scale = SERIAL_DAYS.get(unit, 0.0), stamps.SECONDS_IN.get(unit, SECONDS_PER_DAY)
    if zero or scale != 1:
        values = (values - zero) * scale if scale > 1 else values / round(1 / scale)
    if since and (origin := _moment(since)) is not None:
        return Clock("dated", values + origin, origin=origin)
    return Clock(kind_of((first - zero) * scale), values, origin=-zero * scale)


def kind_of(start: float) -> TimeKind:
    """Whether a first time, in seconds, is Unix time."""
    return "dated" if start > _FIRST_DATED else "elapsed"


def with_origin(clock: Clock, options: ReadOptions, dated: bool = False) -> Clock:
    """A clock of numbers, counted from the `epoch` if there is one. Time that is written out is left alone.

    With `dated`, the rows are known to be statistics with dates, so serial days are such at any step.
    """
    first, step = (clock.start, clock.step) if clock.seconds is None else _typical(clock.seconds)
    open_to_days = dated and clock.kind == "elapsed" and options.time_unit == "auto" and step <= 1
    if open_to_days and clock.seconds is not None and (unit := _serial_days(first)):
        return with_origin(replace(numeric_clock(clock.seconds, unit), fault=clock.fault), options, dated)
    shift, doubt = None, clock.doubt
    if options.epoch is not None and (clock.origin is not None or clock.kind == "elapsed"):
        shift = options.epoch - (clock.origin or 0.0)
    elif clock.origin == 0 and _LAST_UNIX < first < _LAST_UNIX - _LABVIEW:
        shift = _LABVIEW
        doubt = (
            f"as Unix time, {first:.0f} s is in {np.datetime64(int(first), 's').astype('datetime64[Y]')}, "
            "so it was counted from 1904, as LabVIEW does; set `epoch`"
        )
    if abs(first + (shift or 0)) > FARTHEST:
        raise InputError(
            f"a time of {first:.15g} is not in seconds; set `time_unit` and `epoch`, or write dates as text"
        )
    if shift is not None:
        seconds = None if clock.seconds is None else clock.seconds + shift
        start = clock.start + shift * (seconds is None)
        clock = replace(clock, kind="dated", seconds=seconds, start=start, doubt=doubt)
    if dated and clock.origin and clock.seconds is not None and step > 50:
        # Four decimals of a day are 9 s, so a period would reach into its neighbour.
        minutes = 60 * np.rint(clock.seconds / 60)
        clock = replace(clock, seconds=np.where(abs(clock.seconds - minutes) < 5, minutes, clock.seconds))
    return clock


def newest_first(seconds: np.ndarray) -> bool:
    """Whether time runs backwards in nine of ten of its steps, as in a table that was sorted so."""
    if seconds.size < 3 or seconds[0] < seconds[1] < seconds[2]:
        return False
    steps = np.diff(seconds)
    return int(np.count_nonzero(steps < 0)) > max(9 * int(np.count_nonzero(steps > 0)), 1)


def _typical(values: np.ndarray) -> tuple[float, float]:
    """The median time and step, of times spread over the column."""
    stride = max(values.size // _SAMPLED, 1)
    some = values[::stride]
    if not (some := some[np.isfinite(some)]).size:
        some, stride = values[np.isfinite(values)], 1
    middle = np.sort(some)[(some.size - 1) // 2] if some.size else 0.0
    steps = np.sort(np.abs(some[1:] - some[:-1]))
    return float(middle), float(steps[steps.size // 2]) / stride if steps.size else 0.0


def _serial_days(value: float) -> str | None:
    """Whose serial day this is, if it falls in 1982 to 2079."""
    return next((name for name, zero in SERIAL_DAYS.items() if 4400 < value - zero < 40_000), None)


def _from_digits(values: np.ndarray) -> np.ndarray:
    """Seconds from 1970 of numbers such as 20240131143000."""
    known = (values > 1e13) & (values < 1e14)
    day, time = np.divmod(np.where(known, values, 1e13), 1e6)
    months = ((day // 10_000 - 1970) * 12 + day // 100 % 100 - 1).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]").astype(np.int64) + day % 100 - 1
    seconds = SECONDS_PER_DAY * days + 3600 * (time // 10_000) + 60 * (time // 100 % 100) + time % 100
    return np.where(known, seconds, np.nan)
