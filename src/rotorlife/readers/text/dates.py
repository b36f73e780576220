"""Calendar dates in the usual spellings."""

import re
from collections.abc import Sequence
from datetime import date

from rotorlife.errors import InputError
from rotorlife.units import SECONDS_PER_DAY

_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_PARTS = re.compile(
    r"(\d{1,4}|[a-z]{3,9})([-/. ]) ?(\d{1,2}|[a-z]{3,9})[-/., ]{1,2}(\d{1,4})|(\d{4})(\d\d)(\d\d)", re.ASCII
)


def _parts(text: str) -> tuple[str, str, str, str] | None:
    if match := _PARTS.fullmatch(_WEEKDAY.sub("", text.lower())):
        return (match[1], match[3], match[4], match[2]) if match[1] else (match[5], match[6], match[7], "-")
    return None


def looks_like_date(text: str) -> bool:
    """Whether `text` is a date in some order of day, month and year."""
    return any(midnight(text, order) is not None for order in ("dmy", "mdy", "ymd"))


def midnight(text: str, order: str) -> float | None:
    """Seconds from 1970 to the start of a date, or None. `order` serves where the text is open."""
    if (parts := _parts(text)) is None:
        return None
    first, second, third, _ = parts
    if first.isalpha():
        order = "mdy"
    elif len(first) == 4:
        order = "ymd"
    elif second.isalpha() and (len(third) == 4 or order != "ymd"):
        order = "dmy"
    year, month, day = ((first, second, third)[order.index(letter)] for letter in "ymd")
    if month.isalpha():
        month = next((str(number) for number, name in enumerate(_MONTHS, 1) if name.startswith(month)), "0")
    if len(year) not in (2, 4) or not day.isdigit() or len(day) > 2:
        return None
    try:
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        return (date(century + int(year), int(month), int(day)).toordinal() - _EPOCH) * SECONDS_PER_DAY
    except ValueError:
        return None


def readings(texts: Sequence[str], order: str) -> list[list[float]]:
    """Each different way in which all of `texts` can be read, as seconds from 1970."""
    orders = ["dmy", "mdy", "ymd"] if order == "auto" else [order]
    parts = _parts(texts[0])
    if order == "auto" and parts and (parts[3] == "." or parts[1].isalpha()):
        orders = ["dmy"]  # 01.02.2024 and 01-Feb-24 have the day first wherever they are written
    found: list[list[float]] = []
    for each in orders:
        reading = [midnight(text, each) for text in texts]
        if None not in reading and reading not in found:
            found.append([value for value in reading if value is not None])
    if not found:
        wrong = next(text for text in texts if midnight(text, orders[0]) is None)
        remedy = "write dates as 2024-01-31" + ("" if order == "auto" else ", or correct `date_order`")
        raise InputError(f"'{wrong[:40]}' is not a date in the same order as the others; {remedy}")
    return found
