"""Calendar dates in the usual spellings."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache

from rotorlife.errors import InputError
from rotorlife.units import SECONDS_PER_DAY

_EPOCH = date(1970, 1, 1).toordinal()
# In English, German, Danish and Swedish, Dutch, French, Spanish, Italian and Portuguese, without accents.
_MONTHS = (
    "january januar januari janvier enero gennaio janeiro",
    "february februar februari fevrier febrero febbraio fevereiro",
    "march marz mrz marts mars maart mrt marzo marco",
    "april avril abril aprile",
    "may mai maj mei mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august augusti augustus aout agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b")
_PACKED = re.compile(r"(\d\d?)([a-z]{3})(\d\d|\d{4})|(\d{4})(\d\d)(\d\d)", re.ASCII)
_DAY_OF_YEAR = re.compile(r"((?:19|20)\d\d)-(\d{3})", re.ASCII)
_PARTS = re.compile(
    r"(\d{1,4}|[a-z]{3,10})\.?([-/._ ]|(?<=\d{4}):) ?(\d{1,2}|[a-z]{3,10})[-/.,_: ]{1,2}(\d{1,4})\.?",
    re.ASCII,
)


def _parts(text: str) -> tuple[str, str, str, str] | None:
    """The three parts of a date as they are written, and the mark after the first."""
    text = "".join(c for c in unicodedata.normalize("NFD", text.lower()) if not unicodedata.combining(c))
    text = _ORDINAL.sub("", _WEEKDAY.sub("", text))
    if match := _PARTS.fullmatch(text):
        return match[1], match[3], match[4], "." if text.startswith(match[1] + ".") else match[2]
    if match := _PACKED.fullmatch(text):
        first, second, third = filter(None, match.groups())
        return first, second, third, "-"
    if (match := _DAY_OF_YEAR.fullmatch(text)) and 0 < int(match[2]) <= 366:
        day = date(int(match[1]), 1, 1) + timedelta(int(match[2]) - 1)
        return str(day.year), str(day.month), str(day.day), "-"
    return None


@lru_cache(maxsize=64)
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
        named = [at for at, names in enumerate(_MONTHS, 1) if f" {month}" in f" {names}"]
        month = str(named[0]) if len(named) == 1 else "0"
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
