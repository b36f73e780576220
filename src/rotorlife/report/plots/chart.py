"""A chart as plain data, with its limits and ticks worked out.

Every figure is one. `svg.py` writes it for the report, many times as fast as matplotlib can; `export.py`
gives it to matplotlib, for PNG and PDF files and for users' scripts.
Lengths are in points, and every string is plain text.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rotorlife.errors import InputError
from rotorlife.report.wording import short

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY, GRID = "#6B6B6B", "#E4E4E4"
DOTTED, DASHED, DASH_DOT = (1.5, 2.0), (4.5, 2.0), (6.0, 2.0, 1.5, 2.0)
THIRD, HALF, WIDE = 270, 380, 760  # a chart's width, by its share of the page
UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_MANY_DECADES = 2.5


class NothingToDraw(InputError):
    """A figure's tables hold nothing that it can show; the message says what is lacking."""


@dataclass(frozen=True)
class Line:
    """A line, which NaN breaks; with a `width` of 0, only its markers, which are named as in matplotlib."""

    x: Any
    y: Any
    colour: str
    label: str = ""
    dashes: tuple[float, ...] = ()
    width: float = 1.3
    marker: str = ""
    size: float = 3.5
    hollow: bool = False


@dataclass(frozen=True)
class Area:
    """Polygons, between which there is a NaN. A `hatch` is the colour of their stripes."""

    x: Any
    y: Any
    colour: str
    label: str = ""
    hatch: str = ""


@dataclass(frozen=True)
class Label:
    """Text whose `left` end or `center` is at a point. A `backing` colour hides the lines behind it."""

    x: float
    y: float
    text: str
    size: float = 8
    align: str = "center"
    backing: str = ""


Mark = Line | Area | Label


@dataclass(frozen=True)
class Axis:
    """A limit that is None follows the values of `fit`, or else of the marks."""

    label: str = ""
    low: float | None = None
    high: float | None = None
    log: bool = False
    fit: Any = None
    ticks: Sequence[tuple[float, str]] | None = None
    write: Callable[[float], str] | None = None
    reverse: bool = False
    grid: bool = True

    def scale(self, values: Sequence[Any]) -> "Scale":
        """The limits and ticks for marks with these coordinates."""
        low, high = self.low, self.high
        if low is None or high is None:
            given = np.concatenate([[], *map(np.ravel, values)]) if self.fit is None else self.fit
            shown = usable(given, positive=self.log)
            shown = np.log10(shown) if self.log else np.append(shown, [] if low is None else low)
            margin = max(0.05 * np.ptp(shown), 0.01 if self.log else 1e-3 * np.abs(shown).max()) or 1.0
            ends = np.array([shown.min() - margin, shown.max() + margin])
            ends = 10 ** ends.clip(-300, 300) if self.log else ends
            low, high = (ends[0] if low is None else low), (ends[1] if high is None else high)
        if not (low < high and math.isfinite(high - low)):
            raise NothingToDraw("its values span nothing")
        ticks = self.ticks
        if ticks is None:
            places = log_ticks(low, high) if self.log else round_ticks(low, high)
            plainly = [log_label(at, low, high) if self.log else linear_label(at, low, high) for at in places]
            ticks = list(zip(places, map(self.write, places) if self.write else plainly, strict=True))
        inside = [(at, text) for at, text in ticks if low <= at <= high]
        return Scale(*((high, low) if self.reverse else (low, high)), self.log, inside)


@dataclass(frozen=True)
class Scale:
    """An axis as it is drawn."""

    start: float
    end: float
    log: bool
    ticks: Sequence[tuple[float, str]]

    def share(self, values: Any) -> np.ndarray:
        """How far along the axis each value is, from 0 to 1; NaN for one that it cannot show."""
        both = np.append(np.asarray(values, dtype=float), [self.start, self.end])
        with np.errstate(all="ignore"):
            both = np.log10(both) if self.log else both
            both[~np.isfinite(both)] = np.nan
            return ((both[:-2] - both[-2]) / (both[-1] - both[-2])).clip(-100, 100)

    def near(self, values: Any) -> np.ndarray:
        """The values, with those far beyond the limits brought to where a renderer can handle them."""
        shares = self.share(values)
        if self.log:
            return 10 ** (math.log10(self.start) + shares * math.log10(self.end / self.start)).clip(-300, 300)
        return self.start + shares * (self.end - self.start)


@dataclass(frozen=True)
class Panel:
    """Marks on a pair of axes, drawn in their order. A `bare` panel is square, and shows no axes."""

    x: Axis
    y: Axis
    marks: Sequence[Mark] = field(default_factory=list)
    title: str = ""
    bare: bool = False

    def scales(self) -> tuple[Scale, Scale]:
        """Those of x and y."""
        return self.x.scale([each.x for each in self.marks]), self.y.scale([each.y for each in self.marks])


@dataclass(frozen=True)
class Chart:
    """Panels in rows, under one key."""

    panels: Sequence[Panel]
    columns: int = 1
    width: float = HALF
    height: float = 215

    @classmethod
    def of(cls, x: Axis, y: Axis, marks: Sequence[Mark], **size: Any) -> "Chart":
        """A chart of one panel."""
        return cls([Panel(x, y, marks)], **size)

    @property
    def rows(self) -> int:
        """Of panels."""
        return -(-len(self.panels) // self.columns)

    def key(self) -> list[Line | Area]:
        """One mark for each label."""
        marks = (each for panel in self.panels for each in panel.marks if not isinstance(each, Label))
        return list({each.label: each for each in marks if each.label}.values())


def points(x: Any, y: Any, colour: str, label: str = "", marker: str = "o", size: float = 3) -> Line:
    """Markers without a line."""
    return replace(Line(x, y, colour, label), width=0, marker=marker, size=size)


def usable(values: Any, positive: bool = False) -> np.ndarray:
    """The finite values, of which a figure needs at least one."""
    flat = np.asarray(values, dtype=float).ravel()
    kept = flat[np.isfinite(flat) & ((flat > 0) | (not positive))]
    if not kept.size:
        raise NothingToDraw(f"it has no {'positive' if positive else 'finite'} value to show")
    return kept


def round_ticks(low: float, high: float, least_step: float = 0) -> list[float]:
    """Up to seven multiples of 1, 2 or 5 times a power of ten."""
    rough = max((high - low) / 6.5, least_step, 1e-300)
    step = next(each for k in (1, 2, 5, 10) if (each := k * 10.0 ** math.floor(math.log10(rough))) >= rough)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def log_ticks(low: float, high: float) -> list[float]:
    """Decades on a wide axis, 1-2-5 on a narrower one, and round numbers within a decade."""
    first, last = math.log10(low), math.log10(high)
    if last - first > _MANY_DECADES:
        return [10.0**power for power in round_ticks(first, last, 1)]
    if last - first <= 0.8:
        return round_ticks(low, high)
    ticks = (k * 10.0**power for power in range(math.floor(first), math.ceil(last) + 1) for k in (1, 2, 5))
    return [at for at in ticks if low <= at <= high]


def linear_label(value: float, low: float, high: float) -> str:
    """The label of one of `round_ticks`, in the same form as the others on its axis."""
    largest = max(abs(low), abs(high))
    if value == 0 or 1e-3 <= largest < 1e4:
        return short(value)
    if 1e4 <= largest < 1e6:
        return f"{value:,g}"
    mantissa, exponent = f"{value:.8e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


def log_label(value: float, low: float, high: float) -> str:
    """The label of one of `log_ticks`."""
    wide = abs(math.log10(high) - math.log10(low)) > _MANY_DECADES
    if not wide:
        return linear_label(value, low, high)
    return short(value) if 5e-3 < value < 500 else f"1e{math.log10(value):.0f}"
