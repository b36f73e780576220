"""Every kind of warning, declared once in the module of its subject. Nothing here imports numpy.

A calculation returns a `Flag`: a kind, and a sentence about the case at hand. Tables hold the kinds' names,
and code decides by those, never by a sentence. The manual's table is written from these declarations.
"""

import math
import pkgutil
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module

SEPARATOR = "; "  # between the names in a cell
NO_FACTORS, NOT_DESIGN_VALUES, FLAGGED, NO_FLAG = "no factors", "not design values", "flagged", "no flag"
RIVALS = "other load models"  # the subject of what concerns only a model that was not selected
NO_REMEDY = "None is needed."


@dataclass(frozen=True)
class Kind:
    """A way in which a number can be wrong. With one that is `unfit`, factors are not design values."""

    name: str
    meaning: str
    remedy: str
    limit: float = math.nan  # what the meaning's `{limit}` stands for
    unfit: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "meaning", self.meaning.format(limit=self.limit))

    def __call__(self, text: str, channel: str = "", subject: str = "") -> "Flag":
        """One case of it."""
        return Flag(self.name, text, channel, subject)


@dataclass(frozen=True)
class Flag:
    """A row of `warnings.csv`. `kind` is a Kind's name, and `subject` the analysis that it concerns."""

    kind: str
    text: str
    channel: str = ""
    subject: str = ""

    def led_by(self, words: str) -> "Flag":
        """The same, with some words before its sentence."""
        return replace(self, text=words + self.text)


def about(subject: str, channel: str, flags: Iterable[Flag]) -> tuple[Flag, ...]:
    """The distinct flags, with this subject and channel where they have none."""
    placed = (
        replace(flag, channel=flag.channel or channel, subject=flag.subject or subject) for flag in flags
    )
    return tuple(dict.fromkeys(placed))


def cell(flags: Iterable[Flag | str]) -> str:
    """The distinct kinds of some flags, as a table's cell."""
    return SEPARATOR.join(dict.fromkeys(flag if isinstance(flag, str) else flag.kind for flag in flags))


def kinds_in(*cells: object) -> list[str]:
    """The distinct kinds that such cells name."""
    texts = (text for text in cells if isinstance(text, str) and text)
    return list(dict.fromkeys(name for text in texts for name in text.split(SEPARATOR)))


def cells(flags: Iterable[Flag], between: str = " ") -> dict[str, str]:
    """The `warnings` and `flags` cells of a table that holds sentences."""
    flags = list(flags)
    return {"warnings": between.join(flag.text for flag in flags), "flags": cell(flags)}


@cache
def by_module() -> dict[str, list[Kind]]:
    """Every kind, under the first line of the module that declares it."""
    modules = (import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__))
    return {
        str(module.__doc__).partition(".")[0]: [
            each for each in vars(module).values() if isinstance(each, Kind)
        ]
        for module in modules
    }


@cache
def catalogue() -> dict[str, Kind]:
    """Every kind by its name."""
    return {kind.name: kind for kinds in by_module().values() for kind in kinds}
