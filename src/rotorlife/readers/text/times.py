"""Time as seconds, as a clock or as a date."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers.source import UNREADABLE, Clock, ReadOptions
from rotorlife.readers.text import numbers, stamps
from rotorlife.readers.text.dates import readings
from rotorlife.readers.text.serial import newest_first, numeric_clock, with_origin
from rotorlife.units import SECONDS_PER_DAY

_KINDS = ("", "number", "elapsed", "clock", "dated", "unreadable")  # a row's kind is its place here
_MIXED = "the time column mixes seconds, clock times and dates; write it in one way"


def parse_times(values: Iterable[Any], date_order: str = "auto") -> np.ndarray:
    """Seconds from numbers, clock times or dates (then from 1970), and NaN where a time is missing."""
    array = np.asarray(values if hasattr(values, "__len__") else list(values))
    reader = TimeReader(ReadOptions(date_order=date_order))
    if array.dtype.kind in "iufmM":
        reader.add_array(array)
    else:
        texts = [numbers.tidy(str(value)) for value in array.tolist()]
        reader.add_texts(texts, numbers.shown_decimal(texts) or ".")
    clock = with_origin(reader.clock(), ReadOptions(epoch=0.0))
    if clock.fault or clock.doubt:
        raise InputError(clock.fault or clock.doubt)
    return clock.times(array.size)


class UnreadableTime(InputError):
    """A cell that is not a time, at `row` of those that were added together."""

    def __init__(self, row: int, text: str) -> None:
        self.row = row
        cause = "is not a time; write seconds, 14:30:00.5 or 2024-01-31 14:30:00.5+01:00"
        if zone := stamps.unknown_zone(text):
            meanings = stamps.AMBIGUOUS_ZONES.get(zone.upper())
            what = f"is ambiguous: it is {meanings}" if meanings else "is not known"
            cause = (
                f"has the zone {zone}, which {what}; replace it with its offset, as in 14:30:00-06:00, "
                "or delete it to take the times as they stand"
            )
        super().__init__(f"'{text[:40]}' {cause}")


class TimeReader:
    """Gathers a time column part by part; the order of day and month is settled over all of it."""

    def __init__(self, options: ReadOptions, unit: str = "auto") -> None:
        self._order = options.date_order
        self._unit = unit if options.time_unit == "auto" else options.time_unit
        self._missing = numbers.missing_words(options.missing)
        self._parts: list[np.ndarray] = []
        self._kinds: list[np.ndarray | int] = []  # of each part, or of each of its rows
        self._dates: dict[str, int] = {}
        self._date_numbers: dict[int, np.ndarray] = {}  # by part
        self._wrap, self._digits, self._fault = SECONDS_PER_DAY, 0, ""

    def add(self, seconds: np.ndarray, kind: str) -> None:
        """Add times of a TimeKind, or `number`s in the column's unit."""
        self._parts.append(seconds)
        self._kinds.append(
            0 if np.isnan(seconds[:1]).all() and np.isnan(seconds).all() else _KINDS.index(kind)
        )

    def add_array(self, values: np.ndarray) -> None:
        """Add numbers, or numpy's dates or durations."""
        if values.dtype.kind not in "mM":
            return self.add(values.astype(float), "number")
        dated = values.dtype.kind == "M"
        since = values - np.datetime64("1970-01-01") if dated else values
        return self.add(since / np.timedelta64(1, "s"), "dated" if dated else "elapsed")

    def add_texts(self, texts: list[str], decimal: str = ".", lines: Sequence[int] | None = None) -> None:
        """Add tidy cells. One that is no time raises UnreadableTime, or with their `lines` is UNREADABLE."""
        parsed: list[tuple[int, int, float]] = []  # a kind, the number of a date, and a minute
        which, seconds = [], []
        after_colon: dict[int, str] = {}
        minutes: dict[str, int] = {}  # most rows differ from the last only in their seconds
        for row, text in enumerate(texts):
            zoned = text[-6:-5] in ("+", "-") and text[-3:-2] == ":" and ":" in text[:-6]
            head, _, tail = (text[:-6] if zoned else text.removesuffix("Z")).rpartition(":")
            head += text[-6:] if zoned else ""
            if (
                head in minutes
                and tail[2:3] in "."
                and tail[:2] < "60"
                and tail.replace(".", "", 1).isdecimal()
            ):
                which.append(minutes[head])
                seconds.append(float(tail))
                continue
            if (stamp := self._parse(text, decimal)) is None:
                if lines is None:
                    raise UnreadableTime(row, text)
                self._fault = self._fault or f"line {lines[row]}: {UnreadableTime(row, text)}"
                stamp = stamps.Stamp("unreadable", minute=math.nan)
            date = self._dates.setdefault(stamp.date, len(self._dates)) if stamp.date else -1
            whole, _, fraction = stamp.seconds.partition(":")
            which.append(len(parsed))
            seconds.append(float(whole or 0))
            parsed.append((_KINDS.index(stamp.kind), date, stamp.minute))
            if fraction:
                after_colon[row] = fraction
            elif whole and whole == tail:
                minutes[head] = which[-1]
        kinds, dates, minute = np.array(parsed, dtype=float).reshape(-1, 3)[np.array(which, dtype=int)].T
        within = np.array(seconds)
        if after_colon:  # a count of parts of a second, which some loggers do not pad with zeros
            self._digits = max(self._digits, *map(len, after_colon.values()))
            within[list(after_colon)] += np.array(list(after_colon.values()), dtype=float) / 10**self._digits
        if self._dates:
            self._date_numbers[len(self._parts)] = dates.astype(np.int32)
        self._parts.append(np.where(within > 0, np.round(minute + within, 9), minute))
        self._kinds.append(kinds.astype(np.int8))

    def _parse(self, cell: str, decimal: str) -> stamps.Stamp | None:
        if cell.lower() in self._missing:
            return stamps.Stamp("", minute=math.nan)
        if (value := numbers.number(cell, decimal)) is not None:
            return stamps.Stamp("number", minute=value)
        if stamp := stamps.parse(cell, decimal):
            self._wrap = min(self._wrap, stamp.period)
        return stamp

    def clock(self) -> Clock:
        """All the times that were added. Those that are not written as most are, are UNREADABLE."""
        self._drop_stray_dates()
        kind, odd = self._usual_kind()
        doubt = self._add_dates() if self._dates and kind == "dated" else ""
        seconds = self._parts[0] if len(self._parts) == 1 else np.concatenate([np.empty(0), *self._parts])
        self._parts = []
        seconds[odd] = np.nan
        if kind == "number":
            clock = numeric_clock(seconds, self._unit)
        elif kind == "clock" or doubt:
            clock = Clock("clock", _past_midnight(seconds, self._wrap), doubt=doubt)
        else:
            clock = Clock("dated" if kind == "dated" else "elapsed", seconds)
        if not odd.size:
            return clock
        clock.times(seconds.size)[odd] = UNREADABLE
        return replace(clock, fault=self._fault or _MIXED)

    def _drop_stray_dates(self) -> None:
        """A date in one row between two of another is wild. It must not decide which part is the day."""
        if len(self._dates) < 2:
            return
        dates = np.concatenate(list(self._date_numbers.values()))
        between = np.zeros(dates.size, dtype=bool)
        between[1:-1] = (dates[:-2] == dates[2:]) & (dates[2:] >= 0)
        sound = set(np.unique(dates[~(between & (dates != np.roll(dates, 1)))]).tolist())
        strays = {text: at for text, at in self._dates.items() if at not in sound and not text[:4].isdigit()}
        if not strays:
            return
        self._fault = self._fault or f"the date '{next(iter(strays))}' is in one row between two of another"
        kept = {text: at for text, at in self._dates.items() if text not in strays}
        renumbered = np.full(len(self._dates) + 1, -1, dtype=np.int32)
        renumbered[list(kept.values())] = range(len(kept))
        for part, own in self._date_numbers.items():
            stray = np.isin(own, list(strays.values()))
            self._kinds[part] = np.where(stray, _KINDS.index("unreadable"), self._kinds[part])
            self._date_numbers[part] = renumbered[own]
        self._dates = {text: at for at, text in enumerate(kept)}

    def _usual_kind(self) -> tuple[str, np.ndarray]:
        """How most rows are written, and the rows that are not."""
        counts: Counter[int] = Counter()
        for kinds, part in zip(self._kinds, self._parts, strict=True):
            counts.update(
                {kinds: part.size} if isinstance(kinds, int) else dict(enumerate(np.bincount(kinds)))
            )
        del counts[0]
        usual, count = (+counts).most_common(1)[0] if +counts else (_KINDS.index("number"), 0)
        if _KINDS[usual] == "unreadable" or 0 < 2 * count <= counts.total():
            raise InputError(self._fault or _MIXED)
        if count == counts.total():
            return _KINDS[usual], np.empty(0, dtype=int)
        rows = np.concatenate(
            [
                np.where(np.isnan(part), 0, kinds) if isinstance(kinds, int) else kinds
                for kinds, part in zip(self._kinds, self._parts, strict=True)
            ]
        )
        return _KINDS[usual], np.flatnonzero((rows != usual) & (rows != 0))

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
            steps = np.abs(np.diff(self._parts[part] + midnights[dates])[np.diff(dates) != 0])
            if np.any((steps > 0) & (steps <= 3600)):
                return True
        return False


def _past_midnight(seconds: np.ndarray, period: float) -> np.ndarray:
    if newest_first(seconds):
        return _past_midnight(seconds[::-1], period)[::-1]
    known = np.flatnonzero(~np.isnan(seconds))
    wraps = np.diff(seconds[known]) < -0.9 * period
    if wraps.any():
        seconds[known[1:]] += period * np.cumsum(wraps)
    return seconds
