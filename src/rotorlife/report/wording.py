"""Numbers and lists as the report writes them."""

import math
import textwrap
from collections.abc import Iterable

MISSING = "\N{EN DASH}"
TIMES = "\N{MULTIPLICATION SIGN}"
GAMMA, PHI = "\N{GREEK SMALL LETTER GAMMA}", "\N{GREEK SMALL LETTER PHI}"
_MOST_CHARACTERS = 380  # of an abridged warning


def number(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant digits, with an exponent only for the very large and very small."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "\N{INFINITY}" if value > 0 else "-\N{INFINITY}"
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -3 <= int(exponent) < 6:
        return f"{value:,.{max(digits - 1 - int(exponent), 0)}f}"
    return f"{mantissa}e{int(exponent)}"


def load(value: float | None) -> str:
    """A load, to four digits."""
    return number(value, 4)


def short(value: float | None) -> str:
    """A setting or a tick label, without trailing zeros: 20, 0.5, 1e7."""
    if value is None or not math.isfinite(value):
        return number(value)
    mantissa, _, exponent = f"{value + 0.0:g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def probability(value: float | None) -> str:
    """A small probability, always with an exponent, so that a column of them compares at a glance."""
    if value is None or not 0 < value < 0.0995:
        return number(value, 2)
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa.removesuffix('.00')}e{int(exponent)}"


def percent(share: float | None) -> str:
    """A share, which is never rounded to none or to all."""
    if share is None or not math.isfinite(share):
        return number(share)
    text = "<1" if 1e-9 < share < 0.01 else ">99" if 0.99 < share < 1 - 1e-9 else f"{100 * share + 0.0:.0f}"
    return f"{text}\N{NO-BREAK SPACE}%"


def count(value: float | None) -> str:
    """A whole number."""
    return f"{value:,.0f}" if value is not None and abs(value) < 1e12 else number(value)


def counted(value: float, noun: str) -> str:
    """`1 record`, `2 records`."""
    return f"{count(value)} {noun}{'' if value == 1 else 's'}"


def span(low: str, high: str) -> str:
    """`4 to 25`, or one number if the two read the same."""
    return low if low == high else f"{low} to {high}"


def listed(items: Iterable[str]) -> str:
    """`a, b and c`."""
    *first, last = list(items) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def abridged(text: str, more: int = 0) -> str:
    """A long warning's first sentences, or its first words; and how many `more` of its kind there are."""
    pointer = f"(And {more} more of this kind in warnings.csv.)" if more else "(More in warnings.csv.)"
    if len(text) <= _MOST_CHARACTERS:
        return f"{text} {pointer}" if more else text
    sentences = text[: text.rfind(". ", 0, _MOST_CHARACTERS) + 1]
    if len(sentences) < _MOST_CHARACTERS / 4:
        sentences = textwrap.shorten(text, _MOST_CHARACTERS, placeholder=" ...")
    return f"{sentences} {pointer}"


def model_name(name: str) -> str:
    """A load model's key in running text."""
    text = str(name).replace("_", " ")
    for person in ("Weibull", "Rayleigh", "Gumbel", "Hermite"):
        text = text.replace(person.lower(), person)
    return text
