"""The states' shares of the damage, the damage over a history, and the reliability of the coming years."""

import numpy as np
import pandas as pd

from rotorlife.report.plots.chart import COLOURS, DASHED, DOTTED, GREY, WIDE, Axis, Chart, Line, usable
from rotorlife.report.plots.panels import between, boxes, level, upright
from rotorlife.state_names import GAPS, PARKED, PRODUCTION, SLOW_CYCLES, START, STOP

_OWN = dict(zip((PRODUCTION, STOP, SLOW_CYCLES, START, PARKED), COLOURS, strict=False)) | {GAPS: "#BDBDBD"}
_SPARE = (*COLOURS[5:], "#F0E442", GREY)
_AGE = "Years in operation"


def state_name(name: object) -> str:
    """A state as a reader sees it."""
    return "slow cycles" if name == SLOW_CYCLES else str(name)


def _colours(states: pd.Series) -> dict[str, str]:
    """Each state keeps its colour in every figure."""
    others = [name for name in states.unique() if name not in _OWN]
    return _OWN | {name: _SPARE[at % len(_SPARE)] for at, name in enumerate(others)}


def damage_shares(table: pd.DataFrame) -> Chart:
    """A bar for each channel of `lifetime_states.csv`."""
    channels, colours = list(table["channel"].unique()), _colours(table["state"])
    left, places, marks = np.zeros(len(channels)), np.arange(len(channels)), []
    for state, rows in table.groupby("state", sort=False):
        share = 100 * rows.set_index("channel")["damage_share"].reindex(channels).fillna(0).to_numpy(float)
        if share.any():
            ends = left, left + share
            marks.append(boxes(*ends, places - 0.3, places + 0.3, colours[state], state_name(state)))
        left = left + share
    names = [(at, name[:22]) for at, name in enumerate(channels)]
    return Chart.of(
        Axis("Share of the counted lifetime damage (%)", 0, 100),
        Axis("", -0.5, len(channels) - 0.5, ticks=names, reverse=True, grid=False),
        marks,
        width=WIDE,
        height=60 + 22 * len(channels),
    )


def damage_over_time(table: pd.DataFrame) -> Chart:
    """One channel's rows of `history_by_month.csv`, added up from the start."""
    groups, colours = dict(iter(table.groupby("state", sort=False))), _colours(table["state"])
    years = np.append(0.0, usable(next(iter(groups.values()))["year"]))
    below, marks = np.zeros(len(years)), []
    for name, rows in groups.items():
        above = below + np.append(0.0, 100 * rows["share_so_far"].fillna(0))
        if (above > below).any():
            marks.append(between(years, below, above, colours[name], state_name(name)))
        below = above
    return Chart.of(Axis(_AGE, 0, years[-1]), Axis("Share of the damage so far (%)", 0, 100), marks)


def coming_years(table: pd.DataFrame, target: float) -> Chart:
    """One channel's rows of `remaining_life.csv`."""
    marks = [
        Line(table["year"], table["annual_beta"], COLOURS[0], "of the year just ended", marker="o", size=3),
        level(target, COLOURS[1], f"target, {target:g}", DASHED),
        upright(table["year"].iloc[0], GREY, "end of the history", DOTTED),
    ]
    up = Axis("Annual reliability index (-)", fit=[target, *usable(table["annual_beta"])])
    return Chart.of(Axis(_AGE, fit=table["year"]), up, marks)
