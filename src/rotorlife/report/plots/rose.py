"""The lifetime load round a section."""

from typing import Any

import numpy as np
import pandas as pd

from rotorlife.report.plots.chart import (
    COLOURS,
    Axis,
    Chart,
    Label,
    Line,
    Mark,
    NothingToDraw,
    Panel,
    linear_label,
    points,
    round_ticks,
)
from rotorlife.report.wording import load, short

_RULES, _DEGREE = "#CCCCCC", "\N{DEGREE SIGN}"


def rose(table: pd.DataFrame, unit: str) -> Chart:
    """From one channel's rows of `rose`. Opposite bearings have the same ranges, so both are drawn."""
    if not (largest := table["lifetime_del"].max()) > 0:
        raise NothingToDraw("no record has weight at the site")
    step = round_ticks(0, 1.5 * largest)[1]
    rings = step * np.arange(1, largest // step + 2)
    edge, marks = rings[-1], list[Mark]()
    marks += [Line(*_at(np.arange(0, 361, 4), radius), _RULES, width=0.6) for radius in rings]
    for bearing in range(0, 360, 30):
        marks.append(Line(*_at(bearing, np.array([0, edge])), _RULES, width=0.6))
        marks.append(Label(*_at(bearing, 1.13 * edge), f"{bearing}{_DEGREE}", 9))
    both = pd.concat([table, table.assign(bearing=(table["bearing"] + 180) % 360)]).sort_values("bearing")
    ring, chosen = pd.concat([both, both.head(1)]), both[both["worst"]]
    worst = table[table["worst"]].iloc[0]
    label = f"worst: {load(worst['lifetime_del'])} at {short(worst['bearing'])}{_DEGREE}"
    outline = _at(ring["bearing"], ring["lifetime_del"])
    marks.append(Line(*outline, COLOURS[0], f"lifetime DEL, range ({unit})", marker="o"))
    marks.append(points(*_at(chosen["bearing"], chosen["lifetime_del"]), COLOURS[1], label, size=7))
    least = both["bearing"].iloc[both["lifetime_del"].argmin()]  # where the scale has most room
    marks += [Label(*_at(least, at), linear_label(at, 0, edge), 7, backing="#FFFFFF") for at in rings]
    axis = Axis("", -1.26 * edge, 1.26 * edge, ticks=())
    return Chart([Panel(axis, axis, marks, bare=True)], height=260)


def _at(bearing: Any, radius: Any) -> tuple[Any, Any]:
    """Bearings run clockwise from the top."""
    return radius * np.sin(np.radians(bearing)), radius * np.cos(np.radians(bearing))
