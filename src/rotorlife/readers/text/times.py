"""Time as seconds, as a clock or as a date."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers.source import Clock, ReadOptions, TimeKind
from rotorlife.readers.text import numbers
from rotorlife.readers.text.dates import looks_like_date, readings
from rotorlife.units import SECONDS_PER_DAY

_ZONE = r" ?(?:z|utc|gmt)?(?: ?(?P<sign>[+-])(?P<zone_h>\d\d?):?(?P<zone_m>\d\d)?)?"
_STAMP = re.compile(
    r"(?:(?P<date>.*?\d|\d+ days?)[t _,-]+)?(?P<h>\d{1,3}):(?P<m>[0-5]?\d)(?::(?P<s>[0-6]?\d(?:[.,]\d*)?))?"
    r" ?(?P<half>[ap]m)?" + _ZONE,
    re.ASCII,
)
_COMPACT = re.compile(
    r"(?P<date>\d{8}|\d{4}-\d\d-\d\d)[t _-](?P<h>\d\d)-?(?P<m>[0-5]\d)-?(?P<s>[0-6]\d(?:[.,]\d*)?)?"
    r"(?P<half>)" + _ZONE,
    re.ASCII,
)
_HOURLY = re.compile(r"\d{4}-\d\d-\d\d[t_-](?:[01]\d|2[0-3])", re.ASCII)  # a space would part two cells
_MINUTES = re.compile(r"(\d{1,4}):([0-5]\d[.,]\d+)", re.ASCII)  # a spreadsheet's mm:ss.0
_DAYS = re.compile(r"(\d+) days?", re.ASCII)
_LONGEST = 80

_SCALES = {
    "s": 1.0,
    "ms": 1e-3,
    "us": 1e-6,
    "ns": 1e-9,
    "min": 60.0,
    "h": 3600.0,
    "excel": SECONDS_PER_DAY,
    "matlab": SECONDS_PER_DAY,
}
_ORIGINS = {"excel": 25569.0, "matlab": 719529.0}  # the serial day of 1970-01-01
_SPELLINGS = {
    "msec": "ms",
    "millis": "ms",
    "milliseconds": "ms",
    "\u03bcs": "us",
    "minutes": "min",
    "hours": "h",
}
_FIRST_DATED = 6e8  # seconds; larger numbers are taken as Unix time, which passed this in 1989


def parse_times(values: Iterable[Any], date_order: str = "auto") -> np.ndarray:
    """Seconds from numbers, clock times or dates (then from 1970), and NaN where a time is missing."""
    array = np.asarray(values if hasattr(values, "__len__") else list(values))
    reader = TimeReader(ReadOptions(date_order=date_order))
    if array.dtype.kind in "iufmM":
        reader.add_array(array)
    else:
        texts = [numbers.tidy(str(value)) for value in array.tolist()]
        reader.add_texts(texts, numbers.shown_decimal(texts) or ".")
    clock = reader.clock()
    if clock.doubt:
        raise InputError(clock.doubt)
    return clock.times(array.size)


def looks_like_time(cell: str) -> bool:
    """Whether a tidy cell is a clock time, a date or both."""
    if len(cell) > _LONGEST:
        return False
    text = cell.lower()
    if match := _stamp(text):
        return not match["date"] or bool(_DAYS.fullmatch(match["date"])) or looks_like_date(match["date"])
    return bool(_MINUTES.fullmatch(text)) or looks_like_date(text)


def _stamp(text: str) -> re.Match[str] | None:
    """The parts of a time of day, and of its date if it has one."""
    match = _COMPACT.fullmatch(text) or _STAMP.fullmatch(text)
    return match or (_COMPACT.fullmatch(text + "00") if _HOURLY.fullmatch(text) else None)


def stated_unit(name: str, unit: str = "") -> str:
    """The unit of a time column by its units row, or by a name such as `time_ms` or `t [min]`."""
    for word in (unit, re.split(r"[\s_(\[]+", name.strip().rstrip(")]"))[-1]):
        word = numbers.tidy(word).lower()
        if (word := _SPELLINGS.get(word, word)) in _SCALES:
            return word
    return "auto"


class UnreadableTime(InputError):
    """A cell that is not a time, at `row` of those that were added together."""

    def __init__(self, row: int, text: str) -> None:
        self.row = row
        super().__init__(f"'{text[:40]}' is not a time; write seconds, 14:30:00.5 or 2024-01-31 14:30:00.5")


class TimeReader:
    """Gathers a time column part by part; the order of day and month is settled over all of it."""

    def __init__(self, options: ReadOptions, unit: str = "auto") -> None:
        self._order = options.date_order
        self._unit = unit if options.time_unit == "auto" else options.time_unit
        self._missing = numbers.missing_words(options.missing)
        self._parts: list[np.ndarray] = []
        self._kinds: set[str] = set()
        self._dates: dict[str, int] = {}
        self._date_numbers: dict[int, np.ndarray] = {}  # by part
        self._wrap = SECONDS_PER_DAY

    def add(self, seconds: np.ndarray, kind: str) -> None:
        """Add times of a TimeKind, or `number`s in the column's unit."""
        self._parts.append(seconds)
        if not np.isnan(seconds).all():
            self._kinds.add(kind)

    def add_array(self, values: np.ndarray) -> None:
        """Add numbers, or numpy's dates or durations."""
        if values.dtype.kind not in "mM":
            return self.add(values.astype(float), "number")
        dated = values.dtype.kind == "M"
        since = values - np.datetime64("1970-01-01") if dated else values
        return self.add(since / np.timedelta64(1, "s"), "dated" if dated else "elapsed")

    def add_texts(self, texts: list[str], decimal: str = ".") -> None:
        """Add tidy cells."""
        seconds, dates = [], []
        minutes: dict[str, tuple[int, float]] = {}  # most rows differ from the last only in their seconds
        for row, text in enumerate(texts):
            zoned = text[-6:-5] in ("+", "-") and text[-3:-2] == ":" and ":" in text[:-6]
            head, _, tail = (text[:-6] if zoned else text.removesuffix("Z")).rpartition(":")
            head += text[-6:] if zoned else ""
            if head in minutes and len(tail) < 20 and tail.replace(".", "", 1).isdecimal():
                date, start = minutes[head]
                value = start + float(tail)
            else:
                date, start, within = self._parse(row, text, decimal)
                value = start + float(within or 0)
                if within and within == tail:
                    minutes[head] = date, start
            seconds.append(value)
            dates.append(date)
        if self._dates:
            self._date_numbers[len(self._parts)] = np.array(dates, dtype=np.int32)
        self._parts.append(np.array(seconds, dtype=float))

    def _parse(self, row: int, cell: str, decimal: str) -> tuple[int, float, str]:
        """The number of the cell's date or -1, the seconds to its minute, and its seconds as text."""
        text = cell.lower()
        if text in self._missing:
            return -1, math.nan, ""
        if len(text) > _LONGEST:
            raise UnreadableTime(row, cell)
        if (value := numbers.number(text, decimal)) is not None:
            self._kinds.add("number")
            return -1, value, ""
        if match := _MINUTES.fullmatch(text):
            self._kinds.add("clock")
            self._wrap = 3600.0
            return -1, 60.0 * int(match[1]), match[2].replace(",", ".")
        date, start, within = text, 0.0, ""
        if match := _stamp(text):
            date, within, hour = match["date"], (match["s"] or "").replace(",", "."), int(match["h"])
            if match["half"]:
                hour = hour % 12 + 12 * (match["half"] == "pm")
            start = 3600.0 * hour + 60 * int(match["m"])
            if match["sign"]:
                start -= int(match["sign"] + "60") * (60 * int(match["zone_h"]) + int(match["zone_m"] or 0))
            if not date or (days := _DAYS.fullmatch(date)):
                self._kinds.add("elapsed" if date else "clock")
                return -1, start + (SECONDS_PER_DAY * int(days[1]) if date and days else 0), within
        if date not in self._dates and not looks_like_date(date):
            raise UnreadableTime(row, cell)
        self._kinds.add("dated")
        return self._dates.setdefault(date, len(self._dates)), start, within

    def clock(self) -> Clock:
        """All the times that were added."""
        if len(self._kinds) > 1:
            raise InputError("the time column mixes seconds, clock times and dates; write it in one way")
        kind = next(iter(self._kinds), "number")
        doubt = self._add_dates() if self._dates else ""
        seconds = self._parts[0] if len(self._parts) == 1 else np.concatenate([np.empty(0), *self._parts])
        self._parts = []
        if kind == "number":
            return numeric_clock(seconds, self._unit)
        if kind == "clock" or doubt:
            return Clock("clock", _past_midnight(seconds, self._wrap), doubt=doubt)
        return Clock("dated" if kind == "dated" else "elapsed", seconds)

    def _add_dates(self) -> str:
        """Add each row's midnight to its time of day, or say why the dates cannot be used."""
        ways = [np.array([*way, 0.0]) for way in readings(list(self._dates), self._order)]
        if len(ways) > 1:
            ways = [way for way in ways if self._runs_through_midnight(way)] or ways
        if len(ways) == 1:
            for part, dates in self._date_numbers.items():
                self._parts[part] += ways[0][dates]
            return ""
        example = next(text for text, number in self._dates.items() if len({way[number] for way in ways}) > 1)
        doubt = (
            f"the date '{example}' is ambiguous; set `date_order` to dmy or mdy, or write it as 2024-01-31"
        )
        if len(self._dates) > 1:
            raise InputError(doubt)
        return doubt

    def _runs_through_midnight(self, midnights: np.ndarray) -> bool:
        """Whether the date changes somewhere between rows that, so read, are at most an hour apart."""
        for part, dates in self._date_numbers.items():
            steps = np.diff(self._parts[part] + midnights[dates])[np.diff(dates) != 0]
            if np.any((steps > 0) & (steps <= 3600)):
                return True
        return False


def numeric_clock(values: np.ndarray, unit: str) -> Clock:
    """The clock of a column of numbers in `unit`. Changes `values`."""
    values[np.isinf(values)] = np.nan
    known = values[:1] if values.size and values[0] == values[0] else values[~np.isnan(values)][:1]
    first = float(known[0]) if known.size else 0.0
    if unit == "auto" and values.size > 9 and 0 < values[-1] - first < 3e-5 * values.size:
        # As seconds these would be over 30 kHz, so they are serial days if those fall in 1982 to 2079.
        unit = next((name for name, origin in _ORIGINS.items() if 4400 < first - origin < 40_000), unit)
    if unit == "auto":
        unit = next(
            (u for u in ("ms", "us", "ns") if _FIRST_DATED < first * _SCALES[u] < 7 * _FIRST_DATED), "s"
        )
    origin, scale = _ORIGINS.get(unit, 0.0), _SCALES[unit]
    if origin or scale != 1:
        values = (values - origin) * scale if scale > 1 else values / round(1 / scale)
    if abs(first - origin) * scale > 1e10:
        raise InputError(f"a time of {first:.15g} is not in seconds; set `time_unit`, or write dates as text")
    return Clock(kind_of((first - origin) * scale), values)


def kind_of(start: float) -> TimeKind:
    """Whether a first time, in seconds, is Unix time."""
    return "dated" if start > _FIRST_DATED else "elapsed"


def _past_midnight(seconds: np.ndarray, period: float) -> np.ndarray:
    known = np.flatnonzero(~np.isnan(seconds))
    wraps = np.diff(seconds[known]) < -0.9 * period
    if wraps.any():
        seconds[known[1:]] += period * np.cumsum(wraps)
    return seconds
