"""The lifetime load round a section."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rotorlife.report.plots.chart import COLOURS, GREY, NothingToDraw
from rotorlife.report.plots.style import plain
from rotorlife.report.wording import load, short


def rose(table: pd.DataFrame, unit: str) -> Figure:
    """From one channel's rows of `rose`. Opposite bearings have the same ranges, so both are drawn."""
    if not (largest := table["lifetime_del"].max()) > 0:
        raise NothingToDraw("no record has weight at the site")
    made = Figure(figsize=(4.2, 3.9))
    axes = made.add_axes(
        (0.1, 0.08, 0.8, 0.72), projection="polar", theta_offset=np.pi / 2, theta_direction=-1
    )
    both = pd.concat([table, table.assign(bearing=table["bearing"] + 180)])
    both = both.assign(angle=np.radians(both["bearing"] % 360)).sort_values("angle")
    ring = pd.concat([both, both.head(1)])
    label = f"lifetime DEL, range ({plain(unit)})"
    axes.plot(ring["angle"], ring["lifetime_del"], "o-", color=COLOURS[0], markersize=3, label=label)
    worst, chosen = table[table["worst"]].iloc[0], both[both["worst"]]
    label = f"worst: {load(worst['lifetime_del'])} at {short(worst['bearing'])}\N{DEGREE SIGN}"
    axes.plot(chosen["angle"], chosen["lifetime_del"], "o", color=COLOURS[1], markersize=7, label=label)
    axes.set_ylim(0, 1.12 * largest)
    axes.set_xticks(np.radians(np.arange(0, 360, 30)))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], prune="lower"))
    axes.yaxis.set_major_formatter(lambda value, _: short(value))
    axes.tick_params(axis="y", labelsize=7, labelcolor=GREY)
    made.legend(loc="upper center", frameon=False)
    return made
