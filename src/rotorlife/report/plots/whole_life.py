"""The states' shares of the damage, the damage over a history, and the reliability of the coming years."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rotorlife.report.plots.panels import key, usable
from rotorlife.report.plots.style import COLOURS, GREY, Frame, figure, plain
from rotorlife.state_names import GAPS, PARKED, PRODUCTION, SLOW_CYCLES, START, STOP

_OWN = dict(zip((PRODUCTION, STOP, SLOW_CYCLES, START, PARKED), COLOURS, strict=False)) | {GAPS: "#BDBDBD"}
_SPARE = (*COLOURS[5:], "#F0E442", GREY)
_HALF = Frame(width=6.3, top=0.5)
_AGE = "Years in operation"


def state_name(name: object) -> str:
    """A state as a reader sees it."""
    return "slow cycles" if name == SLOW_CYCLES else str(name)


def _colours(states: pd.Series) -> dict[str, str]:
    """Each state keeps its colour in every figure."""
    others = [name for name in states.unique() if name not in _OWN]
    return _OWN | {name: _SPARE[at % len(_SPARE)] for at, name in enumerate(others)}


def damage_shares(table: pd.DataFrame) -> Figure:
    """A bar for each channel of `lifetime_states.csv`."""
    channels, colours = list(table["channel"].unique()), _colours(table["state"])
    frame = Frame(width=8.4, height=1.1 + 0.4 * len(channels), left=1.6, top=0.5)
    made, axes = figure(size=frame, xlabel="Share of the counted lifetime damage (%)")
    left = np.zeros(len(channels))
    for state, rows in table.groupby("state", sort=False):
        share = 100 * rows.set_index("channel")["damage_share"].reindex(channels).fillna(0).to_numpy(float)
        label = plain(state_name(state))
        axes.barh(
            range(len(channels)), share, 0.6, left, color=colours[str(state)], edgecolor="white", label=label
        )
        left += share
    axes.set(xlim=(0, 100), ylim=(len(channels) - 0.5, -0.5))
    axes.set_yticks(range(len(channels)), [plain(name)[:24] for name in channels])
    axes.yaxis.set_major_formatter(lambda at, _: plain(channels[round(at)])[:24])
    axes.grid(False, axis="y")
    key(axes, columns=6)
    return made


def damage_over_time(table: pd.DataFrame) -> Figure:
    """One channel's rows of `history_by_month.csv`, added up from the start."""
    made, axes = figure(size=_HALF, xlabel=_AGE, ylabel="Share of the damage so far (%)")
    groups, colours = dict(iter(table.groupby("state", sort=False))), _colours(table["state"])
    years = np.append(0.0, usable(next(iter(groups.values()))["year"]))
    axes.stackplot(
        years,
        [np.append(0.0, 100 * rows["share_so_far"].fillna(0)) for rows in groups.values()],
        labels=[plain(state_name(name)) for name in groups],
        colors=[colours[str(name)] for name in groups],
    )
    axes.set(xlim=(0, years[-1]), ylim=(0, 100))
    key(axes, columns=6)
    return made


def coming_years(table: pd.DataFrame, target: float) -> Figure:
    """One channel's rows of `remaining_life.csv`."""
    made, axes = figure(size=_HALF, xlabel=_AGE, ylabel="Annual reliability index")
    usable(table["annual_beta"])
    axes.plot(table["year"], table["annual_beta"], marker="o", markersize=3, label="Year that ends then")
    axes.axhline(target, color=COLOURS[1], linestyle="--", label=f"Target, {target:g}")
    axes.axvline(table["year"].iloc[0], color=GREY, linestyle=":", label="End of the history")
    key(axes, columns=3)
    return made
