"""Environmental contours, design points and extreme loads, from the published tables."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rotorlife.report.plots.chart import COLOURS, GREY
from rotorlife.report.plots.style import figure, plain
from rotorlife.report.withheld import unsupported

__all__ = ["calibration", "overview"]

_MARKERS = {"1d": "v", "2d": "s", "2d_modified": "^", "3d": "o"}
_MOST_RECORDS = 2000


def overview(
    loads: pd.DataFrame, contours: pd.DataFrame, curves: pd.DataFrame, records: pd.DataFrame | None = None
) -> Figure:
    """For each channel and side: the contours with the design points, and load against return period.

    The arguments are extremes.csv, extremes_contours.csv, extremes_curves.csv and records.csv.
    """
    groups = list(loads.groupby(["channel", "side"], sort=False))
    colours = {site: COLOURS[i % len(COLOURS)] for i, site in enumerate(contours["site"].unique())}
    made, axes = figure(len(groups), 2, squeeze=False)
    for (left, right), ((channel, side), rows) in zip(axes, groups, strict=True):
        if records is not None:
            seen = records[(records["channel"] == channel) & (records["status"] == "accepted")]
            seen = seen.iloc[:: len(seen) // _MOST_RECORDS + 1]
            left.plot(seen["wind_speed"], seen["wind_speed"] * seen["turbulence"], ".", color=GREY, ms=3)
        own = curves[(curves["channel"] == channel) & (curves["side"] == side)]
        for site, colour in colours.items():
            at_site = rows[rows["site"] == site]
            _draw_contours(left, contours[contours["site"] == site], at_site, colour)
            _draw_loads(right, own[own["site"] == site], at_site, colour)
        right.tick_params(labelleft=not unsupported(rows).all())
        unit, years = (
            rows["unit"].iloc[0],
            ", ".join(f"{years:g}" for years in sorted(set(rows["return_years"]))),
        )
        left.set(xlabel="Mean wind speed (m/s)", ylabel="Its standard deviation (m/s)")
        left.set_title(f"{plain(channel)}, {side}: contours of {years} years", fontsize="medium")
        right.set(xlabel="Return period (years)", xscale="log")
        right.set_ylabel(f"Ten-minute {side} of {plain(channel)}" + (f" ({plain(unit)})" if unit else ""))
    keys = [
        Line2D([], [], color="k", ls="", marker=m, mfc="none", label=name) for name, m in _MARKERS.items()
    ]
    interval = " and its interval" if loads["load_low"].notna().any() else ""
    keys.append(Line2D([], [], color="k", label=f"integration{interval}"))
    if records is not None:
        keys.append(Line2D([], [], color=GREY, ls="", marker=".", label="records"))
    if len(colours) > 1:
        keys += [Line2D([], [], color=colour, lw=5, label=plain(site)) for site, colour in colours.items()]
    made.legend(handles=keys, loc="outside upper center", ncols=min(len(keys), 7), frameon=False)
    return made


def calibration(shares: pd.DataFrame, models: pd.DataFrame) -> Figure:
    """The share of the observed extremes within each cross-validated fractile; the selected model is bold.

    The arguments are extremes_calibration.csv and extremes_models.csv.
    """
    channels, sides = list(models["channel"].unique()), list(models["side"].unique())
    made, axes = figure(len(channels), len(sides), squeeze=False)
    for (channel, side), rows in models.groupby(["channel", "side"], sort=False):
        panel = axes[channels.index(channel), sides.index(side)]
        panel.plot([0, 1], [0, 1], color=GREY, ls=":")
        own = shares[(shares["channel"] == channel) & (shares["side"] == side)]
        for model, selected in zip(rows["model"], rows["selected"], strict=True):
            curve = own[own["model"] == model]
            panel.plot(curve["fractile"], curve["share_below"], lw=2.5 if selected else 1, label=model)
        panel.set(xlabel="The model's fractile", ylabel="Share of the records within it")
        panel.set_title(f"{plain(channel)}, {side}", fontsize="medium")
        panel.legend(frameon=False, fontsize="small")
    return made


def _draw_contours(panel: Any, contours: pd.DataFrame, loads: pd.DataFrame, colour: str) -> None:
    for _, contour in contours.groupby("return_years"):
        closed = contour.iloc[np.arange(len(contour) + 1) % len(contour)]
        panel.plot(closed["wind_speed"], closed["wind_std"], color=colour, lw=0.9)
    for method in ("1d", "2d", "3d"):
        points = loads[loads["method"] == method]
        panel.plot(
            points["wind_speed"], points["wind_std"], _MARKERS[method], color=colour, mfc="white", ms=5
        )


def _draw_loads(panel: Any, curve: pd.DataFrame, loads: pd.DataFrame, colour: str) -> None:
    if (lost := unsupported(loads)).any():
        for years in loads["return_years"][lost].unique():
            panel.axvline(years, color=colour, ls=":", lw=1)
            where = {"transform": panel.get_xaxis_transform(), "rotation": 90, "ha": "right", "va": "center"}
            panel.text(years, 0.5, "no result", color=colour, **where)
        loads = loads[~lost]
        longest = loads["return_years"].max() if len(loads) else 0.0
        curve = curve[curve["return_years"] <= longest]
    panel.plot(curve["return_years"], curve["load"], color=colour)
    exact = loads[loads["method"] == "integration"]
    panel.vlines(exact["return_years"], exact["load_low"], exact["load_high"], color=colour, lw=5, alpha=0.3)
    for method, marker in _MARKERS.items():
        points = loads[loads["method"] == method]
        panel.plot(points["return_years"], points["load"], marker, color=colour, mfc="none", ms=5)
