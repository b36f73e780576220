"""S-N curves and the constant life diagram, from the tables `sn_curves`, `coupons` and `constant_life`."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rotorlife.report.plots.chart import COLOURS, GREY
from rotorlife.report.plots.style import figure, plain


def sn_curves(curves: pd.DataFrame, coupons: pd.DataFrame) -> Figure:
    """A panel for each R value, with its tests, its mean curve and its characteristic curve."""
    columns = min(len(curves), 3)
    rows = -(-len(curves) // columns)
    made, axes = figure(
        rows, columns, size=(2.0 + 3.2 * columns, 0.9 + 2.8 * rows), squeeze=False, sharex=True
    )
    for panel, (_, curve) in zip(axes.flat, curves.iterrows(), strict=False):
        _draw_curve(panel, curve, coupons, COLOURS[0])
        name = "" if np.isnan(curve["r_value"]) else f"R = {curve['r_value']:g}, "
        panel.set_title(f"{name}m = {curve['sn_exponent']:.1f}", fontsize="medium")
    for panel in axes.flat[len(curves) :]:
        panel.set_visible(False)
    for panel in axes.flat[max(len(curves) - columns, 0) :]:
        panel.set_xlabel("Cycles")
        panel.tick_params(labelbottom=True)
    for panel in axes[:, 0]:
        panel.set_ylabel(f"Stress amplitude{_unit(curves)}")
    made.legend(handles=_key(coupons), loc="outside lower center", ncols=5, frameon=False, fontsize="small")
    return made


def constant_life(diagram: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    """Lines of constant life, mean and characteristic, and the rays of the tested R values."""
    made, axes = figure(size=(8.0, 4.2))
    _draw_diagram(axes, diagram, _unit(curves))
    return made


def overview(curves: pd.DataFrame, coupons: pd.DataFrame, diagram: pd.DataFrame) -> Figure:
    """All the curves in one panel, above the constant life diagram if there is one."""
    if diagram.empty:
        return sn_curves(curves, coupons)
    made, (upper, lower) = figure(2, 1, size=(9.0, 8.5))
    names = []
    for k, (_, curve) in enumerate(curves.iterrows()):
        colour = COLOURS[k % len(COLOURS)]
        _draw_curve(upper, curve, coupons, colour)
        names.append(Line2D([], [], color=colour, label=f"R = {curve['r_value']:g}"))
    upper.set(xlabel="Cycles", ylabel=f"Stress amplitude{_unit(curves)}")
    upper.legend(handles=names + _key(coupons), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    _draw_diagram(lower, diagram, _unit(curves))
    return made


def _draw_curve(axes: Any, curve: pd.Series, coupons: pd.DataFrame, colour: str) -> None:
    tests = coupons[np.isclose(coupons["r_value"].to_numpy(float), curve["r_value"], equal_nan=True)]
    fitted, runout = tests["fitted"].astype(bool), tests["runout"].astype(bool)
    for rows, marker in ((fitted & ~runout, "o"), (fitted & runout, ">"), (~fitted, "x")):
        face = "none" if marker == ">" else colour
        axes.plot(
            tests["cycles"][rows],
            tests["amplitude"][rows],
            marker,
            color=colour,
            mfc=face,
            ms=7 if marker == ">" else 3.5,
        )
    cycles = np.array([tests["cycles"][fitted].min(), 10 * coupons["cycles"].max()])
    for column, style in (("log10_k", "-"), ("characteristic_log10_k", "--")):
        amplitude = 10 ** ((curve[column] - np.log10(cycles)) / curve["sn_exponent"])
        axes.loglog(cycles, amplitude, style, color=colour, linewidth=1.2)


def _draw_diagram(axes: Any, diagram: pd.DataFrame, unit: str) -> None:
    for k, (cycles, lines) in enumerate(diagram.groupby("cycles")):
        for level, line in lines.groupby("level"):
            label, style = (
                (f"$10^{{{np.log10(cycles):.0f}}}$ cycles", "-") if level == "mean" else (None, "--")
            )
            colour = COLOURS[k % len(COLOURS)]
            axes.plot(
                line["mean"],
                line["amplitude"],
                style,
                color=colour,
                linewidth=1.4 if label else 0.7,
                label=label,
            )
    outer = diagram[(diagram["level"] == "mean") & (diagram["cycles"] == diagram["cycles"].min())]
    for corner in outer[outer["amplitude"] > 0].itertuples():
        tip = (1.1 * corner.mean, 1.1 * corner.amplitude)
        axes.plot([0, tip[0]], [0, tip[1]], ":", color=GREY, linewidth=0.8)
        axes.annotate(f"R = {corner.r_value:g}", tip, ha="center", va="bottom", color=GREY, fontsize="small")
    axes.plot([], [], "--", color=GREY, linewidth=0.7, label="characteristic")
    axes.set(
        xlabel=f"Mean stress{unit}",
        ylabel=f"Stress amplitude{unit}",
        ylim=(0, 1.2 * outer["amplitude"].max()),
    )
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _key(coupons: pd.DataFrame) -> list[Line2D]:
    key = [
        Line2D([], [], color=GREY, label="mean"),
        Line2D([], [], color=GREY, linestyle="--", label="characteristic"),
        Line2D([], [], color=GREY, linestyle="", marker="o", ms=3.5, label="failure"),
    ]
    if coupons["runout"].any():
        key.append(Line2D([], [], color=GREY, linestyle="", marker=">", mfc="none", label="run-out"))
    if not coupons["fitted"].all():
        key.append(Line2D([], [], color=GREY, linestyle="", marker="x", label="not fitted"))
    return key


def _unit(curves: pd.DataFrame) -> str:
    unit = curves["unit"].iloc[0]
    return f" ({plain(unit)})" if isinstance(unit, str) and unit else ""
