"""Numbers as people write them in text."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence

from rotorlife.errors import InputError

_NOT_FINITE = "nan inf infinity \u221e nan(ind) nan(snan) 1.#inf 1.#inf00 1.#ind 1.#ind00 1.#qnan 1.#qnan0"
_SPREADSHEET = "#n/a #value! #div/0! #num! #ref! #name? #null! #nv #wert! #zahl! #bezug!"
MISSING_WORDS = frozenset(
    ["", "nat", "na", "<na>", "n/a", "n.a.", "null", "none", "-", "--", "---", *_SPREADSHEET.split()]
    + [sign + word for sign in ("", "+", "-") for word in _NOT_FINITE.split()]
)

_NUMBER = re.compile(r"[+-]?(?:\d[\d.,' ]*|[.,]\d+)(?:[eEdDqQ][+ -]?\d+|[+-]\d{3})?", re.ASCII)
# Fortran's exponents: D or Q for E, a space for the plus, and no letter before three digits.
_FORTRAN = re.compile(r"([+-]?[\d.,]+)[eEdDqQ]([+ -]?\d+)|([+-]?\d?[.,]\d+)([+-]\d{3})", re.ASCII)
_PLAIN = {
    mark: re.compile(rf"[+-]?(?:\d+[{mark}]?\d*|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII) for mark in ".,"
}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other}' ])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d*)?", re.ASCII)
    for mark, other in (".,", ",.")
}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_ENOUGH_VOTES = 100  # cells that show a decimal mark
_LONGEST = 400  # characters of a number


def tidy(cell: str) -> str:
    """A cell without padding, and with plain digits, spaces and minus signs."""
    if not cell.isascii():
        # Only wide digits and spaces are folded: a superscript must not become a digit.
        cell = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in cell
        )
        cell = cell.replace("\u2212", "-").replace("\u2013", "-").replace("\u2019", "'").replace("\ufeff", "")
    return cell.strip()


def missing_words(extra: Iterable[float | str]) -> frozenset[str]:
    """The usual words for a missing value and the user's own, in lower case."""
    return MISSING_WORDS | {word.strip().lower() for word in extra if isinstance(word, str)}


def missing_numbers(extra: Iterable[float | str]) -> list[float]:
    """The user's numbers for a missing value, in quotes or not."""
    values = (number(each.strip(), ".") if isinstance(each, str) else each for each in extra)
    return [value for value in values if value is not None]


def looks_numeric(cell: str) -> bool:
    """Whether a tidy cell is a number with either decimal mark."""
    if len(cell) > _LONGEST:
        return False
    if _PLAIN["."].fullmatch(cell) or _PLAIN[","].fullmatch(cell):
        return True
    return bool(_NUMBER.fullmatch(cell)) and any(number(cell, mark) is not None for mark in ".,")


def number(cell: str, decimal: str) -> float | None:
    """The value of a tidy cell, or None. Thousands may be grouped, and exponents Fortran's."""
    if len(cell) > _LONGEST:
        return None
    if not _PLAIN[decimal].fullmatch(cell):
        if grouped := _GROUPED[decimal].fullmatch(cell):
            cell = cell.replace(grouped[1], "")
        elif fortran := _FORTRAN.fullmatch(cell):
            cell = "e".join(filter(None, fortran.groups())).replace(" ", "")
        if not _PLAIN[decimal].fullmatch(cell):
            return None
    value = float(cell.replace(",", "."))
    return value if math.isfinite(value) else math.nan


def lone_number(cell: str) -> float | None:
    """The value of a cell that has no column to show its decimal mark, or None. It may be infinite.

    A point is decimal. So is a comma, except in the likes of 1,234, which could be either. Thousands
    grouped by either are refused, since the cells beside them may have been taken for decimals.
    """
    cell = tidy(cell).replace("\N{INFINITY}", "inf")
    if cell.lower().lstrip("+-") in ("inf", "infinity"):
        return -math.inf if cell.startswith("-") else math.inf
    if cell.count(".") + cell.count(",") > 1:
        return None
    point, comma = number(cell, "."), number(cell, ",")
    if point is None or comma is None:
        return comma if point is None else point
    return None if "," in cell else point


def shown_decimal(cells: Iterable[str]) -> str | None:
    """The decimal mark that most of the tidy cells which admit only one have, or None."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        if ("." in cell or "," in cell) and not _EITHER.fullmatch(cell):
            possible = [mark for mark in ".," if number(cell, mark) is not None]
            if len(possible) == 1:
                votes[possible[0]] += 1
                if votes[possible[0]] >= _ENOUGH_VOTES:
                    break
    return None if not any(votes.values()) else "." if votes["."] >= votes[","] else ","


def column_decimal(cells: Sequence[str], in_file: str | None, separator: str | None, name: str) -> str:
    """The decimal mark of a column of tidy cells. `in_file` is the one that the whole file shows.

    Only a column in which every marked number is like 1,234 or 1.234 needs a rule.
    """
    if own := shown_decimal(cells):
        return own
    marked = [cell for cell in cells if ("." in cell or "," in cell) and looks_numeric(cell)]
    marks = {"." if "." in cell else "," for cell in marked}
    if not marks or (marks == {"."} and in_file != ","):
        return "."
    if marks == {","} and (in_file == "," or (in_file is None and separator == ";")):
        return ","
    # The file's decimal mark is the other one. Whole numbers beside these bear out that they are thousands.
    if in_file and (separator == "," or len(marks) > 1 or any(cell.lstrip("+-").isdigit() for cell in cells)):
        return in_file
    raise InputError(
        f"'{marked[0]}' in column '{name}' is ambiguous, as its mark may be decimal or group thousands; "
        "save it with decimal points and no grouping, or for records set `decimal`"
    )


def numbers(cells: Sequence[str], decimal: str, missing: Collection[str]) -> list[float | None]:
    """The values of tidy cells: NaN where missing, None where they are text."""
    return [math.nan if cell.lower() in missing else number(cell, decimal) for cell in cells]
