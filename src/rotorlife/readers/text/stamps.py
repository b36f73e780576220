"""One time, in the ways that loggers and people spell it."""

import re
from typing import NamedTuple

from rotorlife.readers.text import numbers
from rotorlife.readers.text.dates import looks_like_date
from rotorlife.units import SECONDS_PER_DAY

SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "d": SECONDS_PER_DAY}
_UNITS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis|millisec(?:ond)?s?",
    "us": r"[u\u03bc]s|[u\u03bc]secs?|micros|microsec(?:ond)?s?",
    "ns": r"ns|nsecs?|nanos|nanosec(?:ond)?s?",
    "min": r"mins?|minutes?",
    "h": r"h|hrs?|hours?",
    "d": r"d|days?",
}
AMBIGUOUS_ZONES = {
    "CST": "-06:00 in North America and +08:00 in China",
    "IST": "+05:30 in India, +02:00 in Israel and +01:00 in Ireland",
    "AST": "-04:00 in Atlantic Canada and +03:00 in Arabia",
}
# Hours ahead of UTC.
_ZONES = (
    {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2}
    | {"eet": 2, "eest": 3, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}
    | {"edt": -4, "est": -5, "cdt": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8}
)
_ZONE = (
    rf" ?\(?(?P<zone>{'|'.join(_ZONES)})?"
    r"(?: ?(?P<sign>[+-])(?P<zone_h>\d\d?):?(?P<zone_m>\d\d)?(?: [a-z]{3,4}| ?\[[\w/+-]+\])?)?\)?"
)
_TIME = (
    r"(?P<h>\d{1,3}):(?P<m>[0-5]?\d)(?::(?P<s>[0-6]?\d(?:[.,]\d*|:\d{1,9})?))?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?" + _ZONE
)
_WHOLE_DATE = r"(?P<date>\d{8}|\d{4}-\d{3}|\w{1,4}[-/._:]\w{1,9}[-/._:]\d{1,4}|\d\d?[a-z]{3}\d{4})"
_SPELLINGS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?:(?P<date>.*?\d\.?|\d+ days?)[t _,-]+)?" + _TIME,
        _WHOLE_DATE + r"[t _-](?P<h>\d\d)-?(?P<m>[0-5]\d)-?(?P<s>[0-6]\d(?:[.,]\d*)?)?(?P<half>)" + _ZONE,
        rf"(?:{_WHOLE_DATE}[t _-])?"
        r"(?P<h>\d\d?)[._](?P<m>[0-5]\d)[._](?P<s>[0-6]\d(?:[.,_]\d+)?)(?P<half>)" + _ZONE,
        _WHOLE_DATE + r"(?::| at | +- +)" + _TIME,
        _TIME + r",? +(?P<date>.*\d)",
    )
]
_YEAR_LAST = re.compile(r"((?:[a-z]{3} )?[a-z]{3} +\d\d?) (\d\d?:.*) (\d{4})", re.ASCII)  # C's ctime
_IDEOGRAPHS = str.maketrans("\u5e74\u6708\u65e5", "-- ")  # year, month and day
_HOURLY = re.compile(r"\d{4}-\d\d-\d\d[t_-](?:[01]\d|2[0-3])", re.ASCII)  # a space would part two cells
_MINUTES = re.compile(r"(\d{1,4}):([0-5]\d[.,]\d+)", re.ASCII)  # a spreadsheet's mm:ss.0
_DAYS = re.compile(r"(\d+) days?", re.ASCII)
_DURATION = re.compile(r"([-+\d.,e]+) ?([a-z\u03bc]+)")  # MATLAB's 0.1 sec
_NAMED_ZONE = re.compile(r"(.*?:[\d.,]+(?: ?[AP]M)?) ?\(?([A-Za-z][\w/]+)\)?", re.ASCII)
_POSSIBLE = re.compile(r"^[-+.']?\d|\d[^\d_]+\d\d")  # what most names of columns lack
_LONGEST = 80


class Stamp(NamedTuple):
    """`date` is as it was written, `minute` the seconds from its midnight to the minute, in UTC if a zone
    is given, and `seconds` the rest as text. A clock starts again after `period` seconds."""

    kind: str
    date: str = ""
    minute: float = 0.0
    seconds: str = ""
    period: float = SECONDS_PER_DAY


def unit_named(word: str) -> str | None:
    """The key of SECONDS_IN that a word in lower case stands for."""
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, word)), None)


def looks_like_time(cell: str) -> bool:
    """Whether a tidy cell is a clock time, a date, both, or a duration with its unit."""
    return _POSSIBLE.search(cell[:_LONGEST]) is not None and parse(cell) is not None


def unknown_zone(cell: str) -> str:
    """The word after a time of day, in a cell that only this keeps from being a time; or ""."""
    match = _NAMED_ZONE.fullmatch(cell[:_LONGEST])
    return match[2] if match and parse(match[1]) else ""


def parse(cell: str, decimal: str = ".") -> Stamp | None:
    """The parts of a tidy cell that is a time, other than a bare number."""
    if len(cell) > _LONGEST:
        return None
    text = cell.lower().lstrip("'")
    if not text.isascii():
        text = text.translate(_IDEOGRAPHS).strip()
    if match := _MINUTES.fullmatch(text):
        return Stamp("clock", "", 60.0 * int(match[1]), match[2].replace(",", "."), 3600.0)
    if match := _YEAR_LAST.fullmatch(text):
        text = f"{match[1]} {match[3]} {match[2]}"
    elif _HOURLY.fullmatch(text):
        text += "00"
    if ":" not in text and looks_like_date(text):
        return Stamp("dated", text)
    for spelling in _SPELLINGS:
        if (match := spelling.fullmatch(text)) and (stamp := _stamp(match)):
            return stamp
    if (match := _DURATION.fullmatch(text)) and (unit := unit_named(match[2])):
        value = numbers.number(match[1], decimal)
        return None if value is None else Stamp("elapsed", "", value * SECONDS_IN[unit])
    return None


def _stamp(match: re.Match[str]) -> Stamp | None:
    date, hour = match["date"], int(match["h"])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    minute = 3600.0 * hour + 60 * int(match["m"])
    if match["sign"]:
        minute -= int(match["sign"] + "60") * (60 * int(match["zone_h"]) + int(match["zone_m"] or 0))
    elif match["zone"]:
        minute -= 3600 * _ZONES[match["zone"]]
    seconds = (match["s"] or "").replace(",", ".").replace("_", ".")
    if not date:
        return Stamp("clock", "", minute, seconds)
    if days := _DAYS.fullmatch(date):
        return Stamp("elapsed", "", minute + SECONDS_PER_DAY * int(days[1]), seconds)
    return Stamp("dated", date, minute, seconds) if looks_like_date(date) else None
