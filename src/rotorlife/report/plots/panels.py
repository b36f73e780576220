"""The marks that the report's charts share, and the lines of the load models."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.report.plots.chart import (
    COLOURS,
    DASH_DOT,
    DASHED,
    DOTTED,
    GREY,
    HALF,
    WIDE,
    Area,
    Axis,
    Chart,
    Label,
    Line,
    Mark,
    Panel,
    round_ticks,
    usable,
)
from rotorlife.report.wording import model_name, percent, short, span

WIND_LABEL = "Mean wind speed (m/s)"
SHADE = "#DCE9F2"
FAR = 1e140  # beyond the limits of any axis

# Each model keeps its colour, dashes and marker in every figure, so that none rests on colour alone.
_MODELS: dict[str, tuple[str, tuple[float, ...], str]] = {
    "lognormal": (COLOURS[3], DOTTED, "v"),
    "weibull": (COLOURS[2], DASHED, "s"),
    "quadratic_weibull": (COLOURS[0], (), "o"),
    "generalized_weibull": (COLOURS[1], DASH_DOT, "D"),
    "exponential": (COLOURS[4], (5, 1, 1, 1, 1, 1), "^"),
    "rayleigh": (COLOURS[5], (8, 2), ">"),
}
_MOST_POINTS = 1200
_GRID = (64, 40)


def boxes(left: Any, right: Any, bottom: Any, top: Any, colour: str, label: str = "") -> Area:
    """Rectangles."""
    left, right, bottom, top, gap = np.broadcast_arrays(left, right, bottom, top, np.nan)
    x, y = np.column_stack([left, right, right, left, gap]), np.column_stack([bottom, bottom, top, top, gap])
    return Area(x.ravel(), y.ravel(), colour, label)


def between(x: Any, lower: Any, upper: Any, colour: str, label: str = "", hatch: str = "") -> Area:
    """The area between two curves."""
    x, lower, upper = np.broadcast_arrays(x, lower, upper)
    known = np.isfinite(x + lower + upper)
    x, lower, upper = x[known], lower[known], upper[known]
    return Area(np.append(x, x[::-1]), np.append(lower, upper[::-1]), colour, label, hatch)


def steps(edges: Any, heights: Any) -> tuple[np.ndarray, np.ndarray]:
    """The outline of a histogram."""
    return np.repeat(edges, 2), np.concatenate([[0], np.repeat(heights, 2), [0]])


def level(y: float, colour: str = GREY, label: str = "", dashes: tuple[float, ...] = ()) -> Line:
    """A line across a panel, whose x must not follow the marks."""
    return Line([-FAR, 1 / FAR, FAR], [y] * 3, colour, label, dashes, 0.8)


def upright(x: float, colour: str = COLOURS[6], label: str = "", dashes: tuple[float, ...] = ()) -> Line:
    """A line up a panel, whose y must not follow the marks."""
    return Line([x] * 3, [-FAR, 1 / FAR, FAR], colour, label, dashes, 0.8)


def bars(x: Any, y: Any, error: Any, colour: str, log: bool = False) -> Line:
    """Error bars as one broken line."""
    x, y, error = (np.asarray(each, dtype=float) for each in (x, y, error))
    lower = np.maximum(y - error, 1 / FAR) if log else y - error
    return Line(np.repeat(x, 3), np.column_stack([lower, y + error, np.nan * x]).ravel(), colour, width=0.8)


def in_rows(panels: Sequence[Panel], most: int = 3) -> Chart:
    """Panels of about equal sides, at `most` so many in a row."""
    columns = min(len(panels), most)
    height = 23 + (200 if columns < 3 else 170) * -(-len(panels) // columns)
    return Chart(panels, columns, WIDE if columns > 1 else HALF, height)


def key_only(colour: str, label: str, **look: Any) -> Line:
    """An entry of the key, for marks that come in several colours."""
    return Line([], [], colour, label, **look)


def pale(colour: str) -> str:
    """The colour as a background."""
    return "#" + "".join(f"{(int(colour[at : at + 2], 16) + 3 * 255) // 4:02X}" for at in (1, 3, 5))


def share_bars(shares: pd.DataFrame, colours: Sequence[str], label: str) -> Panel:
    """Per cent: a group of bars for each row from the top down, and a colour for each column."""
    longest = min(usable(shares).max(), 100)
    height, marks = 0.8 / shares.shape[1], list[Mark]()
    for k, (name, column) in enumerate(shares.items()):
        tops = np.arange(len(shares)) - 0.4 + k * height
        marks.append(boxes(0, column, tops, tops + height, colours[k % len(colours)], str(name)))
    for place, (least, most) in enumerate(zip(shares.min(axis=1), shares.max(axis=1), strict=True)):
        marks.append(
            Label(most + longest / 40, place, span(percent(least / 100), percent(most / 100)), align="left")
        )
    names = [(place, str(name)[:22]) for place, name in enumerate(shares.index)]
    ticks = [(at, short(at)) for at in round_ticks(0, min(1.4 * longest, 100))]
    across = Axis(label, 0, 1.45 * longest, ticks=ticks)
    return Panel(across, Axis("", -0.5, len(shares) - 0.5, ticks=names, reverse=True, grid=False), marks)


def model_line(x: Any, y: Any, name: str, selected: str, markers: bool = True, remark: str = "") -> Line:
    """A load model's line."""
    colour, dashes, marker = _MODELS[name]
    chosen = name == selected
    label = model_name(name) + " (selected)" * chosen + remark
    return Line(x, y, colour, label, dashes, 2.0 if chosen else 1.1, marker * markers, 4.5 if chosen else 3.5)


def model_lines(
    lines: dict[str, tuple[Any, Any]], selected: str, reach: float
) -> tuple[list[Line], np.ndarray]:
    """Each model's (x, y), the selected one last; and the y within `reach` times its own, to scale by."""
    own = usable(lines[selected][1], positive=True)
    drawn, within = [], []
    for name in sorted(lines, key=lambda name: name == selected):
        x, y = lines[name][0], np.asarray(lines[name][1], dtype=float)
        near = (y >= own.min() / reach) & (y <= own.max() * reach)
        drawn.append(model_line(x, y, name, selected, remark="" if near.any() else " (off scale)"))
        within.append(y[near])
    return drawn, np.concatenate(within)


def thinned(x: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
    """Of many points, the highest in each cell of a grid, so that the outline and every outlier stay."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    finite = np.isfinite(x) & np.isfinite(y)
    x, y = x[finite], y[finite]
    if len(x) <= _MOST_POINTS:
        return x, y
    column, row = (
        ((values - values.min()) / (np.ptp(values) or 1) * cells).astype(int)
        for values, cells in zip((x, y), _GRID, strict=True)
    )
    order = np.argsort(-y, kind="stable")
    _, first = np.unique((column * (_GRID[1] + 1) + row)[order], return_index=True)
    return x[order[first]], y[order[first]]
