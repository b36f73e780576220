"""One channel's load models against its counted cycles, after Lange (1996), chapters 3 and 4."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rotorlife.flags.load_model import FAR_FROM_ONE
from rotorlife.report.plots.panels import (
    SHADE,
    WIND_LABEL,
    bars,
    key,
    log_scale,
    model_lines,
    model_style,
    usable,
)
from rotorlife.report.plots.style import COLOURS, GREY, Frame, figure, plain
from rotorlife.report.wording import short

_EXCEEDANCES = (0.9999, 0.999, 0.99, 0.9, 0.7, 0.5, 0.3, 0.1, 1e-2, 1e-4, 1e-8, 1e-16)
_BODY = 0.7  # the smallest ranges, which do no damage, would take most of the scale
_RATIO_REACH = 2.5


def weibull_scale(table: pd.DataFrame, models: list[str], selected: str, unit: str) -> Figure:
    """From `weibull_scale`. A Weibull distribution is a straight line here."""
    made, axes = figure(
        size=Frame(),
        xlabel=f"Range above the threshold ({plain(unit)})",
        ylabel="Probability of exceedance (-)",
    )
    tail = table[table["counted"] <= _BODY]
    table = tail if len(tail) > 3 else table
    heights = {name: -np.log(table[name].where(table[name] > 0)) for name in ("counted", *models)}
    log_scale(axes, "x", table["excess"])
    counted = usable(heights["counted"], positive=True)
    log_scale(axes, "y", [counted.min(), 1.5 * counted.max()])
    low, high = axes.get_ylim()
    ticks = [each for each in _EXCEEDANCES if low <= -np.log(each) <= high]
    axes.set_yticks(
        -np.log(ticks), [short(each) if each > 1e-3 else f"1e{np.log10(each):.0f}" for each in ticks]
    )
    axes.plot(table["excess"], heights["counted"], "o", color=COLOURS[6], markersize=2.5, label="counted")
    for name in models:
        axes.plot(table["excess"], heights[name], **model_style(name, selected, markers=False))
    key(axes)
    return made


def damage_density(table: pd.DataFrame, threshold: float, unit: str) -> Figure:
    """From `damage_density`: which ranges hold the cycles, and which do the damage."""
    made, axes = figure(
        size=Frame(), xlabel=f"Range ({plain(unit)})", ylabel="Share in each class of range (%)"
    )
    for k, (exponent, rows) in enumerate(table.groupby("exponent")):
        edges = np.append(rows["range_low"], rows["range_high"].iloc[-1])
        if k == 0:
            axes.stairs(
                100 * rows["cycles"] / rows["cycles"].sum(), edges, fill=True, color="#D4D4D4", label="cycles"
            )
        style = {"color": COLOURS[k], "linestyle": (":", "--", "-")[k % 3], "linewidth": 1.5}
        axes.stairs(100 * rows["damage_share"], edges, label=f"damage, m = {exponent:g}", **style)
    if threshold > 0:
        axes.axvline(threshold, color=COLOURS[6], linewidth=0.8, label="threshold")
    axes.set(xlim=(0, None), ylim=(0, 125 * usable(table["damage_share"], positive=True).max()))
    key(axes)
    return made


def by_exponent(table: pd.DataFrame, models: list[str], selected: str, exponent: float) -> Figure:
    """From `damage_by_exponent`: each model's equivalent range over the counted one."""
    made, axes = figure(size=Frame(), xlabel="S-N exponent m (-)", ylabel="Model over counted range (-)")
    lines = {name: (table["exponent"], table[name] / table["counted"]) for name in models}
    log_scale(axes, "y", [0.9, 1.1, *model_lines(axes, lines, selected, _RATIO_REACH)])
    axes.axhline(1, color=GREY, linewidth=0.8)
    axes.axvline(exponent, color=COLOURS[6], linewidth=0.8, label="this channel's m")
    key(axes)
    return made


def damage_check(table: pd.DataFrame, selected: str) -> Figure:
    """From the wind bins of `damage_check`: each model's DEL over the counted one."""
    made, axes = figure(size=Frame(), xlabel=WIND_LABEL, ylabel="Model over counted DEL (-)")
    table = table.assign(wind_speed=(table["wind_low"] + table["wind_high"]) / 2)
    lines = {
        name: (rows["wind_speed"], rows["del_ratio"]) for name, rows in table.groupby("model", sort=False)
    }
    shown = model_lines(axes, lines, selected, _RATIO_REACH)
    own = table[table["model"] == selected]
    bars(axes, own["wind_speed"], own["del_ratio"], own["del_ratio_std"], model_style(selected, "")["color"])
    axes.axhspan(
        1 - FAR_FROM_ONE, 1 + FAR_FROM_ONE, color=SHADE, zorder=0, label=f"within {100 * FAR_FROM_ONE:g} %"
    )
    log_scale(axes, "y", [0.9, 1.1, *shown])
    axes.set_xlim(table["wind_low"].min(), table["wind_high"].max())
    key(axes)
    return made


def damage_by_wind(profile: pd.DataFrame, records: pd.DataFrame) -> Figure:
    """From `damage_by_wind` and the accepted `records`: where the damage is, and where the data are."""
    made, axes = figure(size=Frame(), xlabel=WIND_LABEL, ylabel="Share (% per m/s)")
    wind_speed, whole, inside = (
        profile["wind_speed"],
        100 * profile["damage_density"],
        100 * profile["inside_data"],
    )
    usable(whole)
    axes.fill_between(wind_speed, inside, color=COLOURS[5], linewidth=0, label="damage, measured conditions")
    outside = {"facecolor": "#F9E3D1", "edgecolor": COLOURS[1], "hatch": "////", "linewidth": 0.8}
    axes.fill_between(wind_speed, inside, whole, label="damage, extrapolated", **outside)
    edges = np.arange(np.floor(records["wind_speed"].min()), np.floor(records["wind_speed"].max()) + 2)
    shares = 100 * np.histogram(records["wind_speed"], edges, density=True)[0]
    axes.stairs(shares, edges, color=COLOURS[6], linewidth=1.1, label="records")
    axes.set_ylim(bottom=0)
    key(axes)
    return made
