"""Environmental contours, design points and extreme loads, from the published tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rotorlife.report.plots.chart import (
    COLOURS,
    DOTTED,
    GREY,
    WIDE,
    Axis,
    Chart,
    Line,
    Mark,
    Panel,
    points,
)
from rotorlife.report.plots.panels import WIND_LABEL, in_rows, key_only, pale, thinned, upright
from rotorlife.report.withheld import unsupported
from rotorlife.report.wording import listed, model_name, short

_METHODS = {"1d": ("v", "1-D"), "2d": ("s", "2-D"), "2d_modified": ("^", "2-D, modified"), "3d": ("o", "3-D")}
_SIDE_BY_SIDE = 1.17  # in return period, between the intervals of two sites


def overview(
    loads: pd.DataFrame, contours: pd.DataFrame, curves: pd.DataFrame, records: pd.DataFrame | None = None
) -> Chart:
    """For each channel and side: the contours with the design points, and load against return period.

    The arguments are extremes.csv, extremes_contours.csv, extremes_curves.csv and records.csv.
    """
    colours = {site: COLOURS[i % len(COLOURS)] for i, site in enumerate(contours["site"].unique())}
    interval = " and its interval" * bool(loads["load_low"].notna().any())
    key = [
        key_only(COLOURS[6], name, width=0, marker=m, size=5, hollow=True) for m, name in _METHODS.values()
    ]
    key.append(key_only(COLOURS[6], f"integration{interval}"))
    key += [key_only(colour, site, width=5) for site, colour in colours.items() if len(colours) > 1]
    panels = []
    for (channel, side), rows in loads.groupby(["channel", "side"], sort=False):
        winds: list[Mark] = [*key]
        if records is not None:
            seen = records[(records["channel"] == channel) & (records["status"] == "accepted")]
            speed = seen["wind_speed"]
            winds.append(points(*thinned(speed, speed * seen["turbulence"]), GREY, "records", size=2))
        for site, colour in colours.items():
            winds += _contours(contours[contours["site"] == site], rows[rows["site"] == site], colour)
        title = (
            f"{channel}, {side}: contours of {listed(map(short, sorted(set(rows['return_years']))))} years"
        )
        own = curves[(curves["channel"] == channel) & (curves["side"] == side)]
        panels.append(Panel(Axis(WIND_LABEL), Axis("Its standard deviation (m/s)"), winds, title))
        panels.append(_loads(own, rows, colours))
    return Chart(panels, 2, WIDE, 14 + 105 * len(panels))


def calibration(shares: pd.DataFrame, models: pd.DataFrame) -> Chart:
    """The share of the observed extremes within each cross-validated fractile; the selected model is bold.

    The arguments are extremes_calibration.csv and extremes_models.csv.
    """
    colours = {name: COLOURS[i % len(COLOURS)] for i, name in enumerate(models["model"].unique())}
    across, up = Axis("The model's fractile (-)", 0, 1), Axis("Share of the records within it (-)", 0, 1)
    panels = []
    for (channel, side), rows in models.groupby(["channel", "side"], sort=False):
        marks = [Line([0, 1], [0, 1], GREY, dashes=DOTTED)]
        marks += [key_only(colour, model_name(name)) for name, colour in colours.items()]
        own = shares[(shares["channel"] == channel) & (shares["side"] == side)]
        for model, selected in zip(rows["model"], rows["selected"], strict=True):
            curve, width = own[own["model"] == model], 2.5 if selected else 1
            marks.append(Line(curve["fractile"], curve["share_below"], colours[model], width=width))
        panels.append(Panel(across, up, marks, f"{channel}, {side}"))
    return in_rows(panels, 2)


def _by_method(loads: pd.DataFrame, x: str, y: str, colour: str) -> list[Line]:
    found = ((loads[loads["method"] == method], marker) for method, (marker, _) in _METHODS.items())
    return [replace(points(rows[x], rows[y], colour, "", marker, 5), hollow=True) for rows, marker in found]


def _contours(contours: pd.DataFrame, loads: pd.DataFrame, colour: str) -> list[Line]:
    closed = (pd.concat([rows, rows.head(1)]) for _, rows in contours.groupby("return_years"))
    lines = [Line(rows["wind_speed"], rows["wind_std"], colour, width=0.9) for rows in closed]
    return lines + _by_method(loads[loads["method"] != "2d_modified"], "wind_speed", "wind_std", colour)


def _loads(curves: pd.DataFrame, loads: pd.DataFrame, colours: dict[str, str]) -> Panel:
    """Loads that the records cannot support are left out, and so is the curve that leads to them."""
    lost, behind, marks = unsupported(loads), list[Line](), list[Line]()
    for place, (site, colour) in enumerate(colours.items()):
        own, curve = loads[~lost & (loads["site"] == site)], curves[curves["site"] == site]
        exact, missing = own[own["method"] == "integration"], loads[lost & (loads["site"] == site)]
        if len(missing):
            curve = pd.concat([curve[curve["return_years"] <= own["return_years"].max()], exact])
            curve = curve.sort_values("return_years")
        label = "no result" + f" at {site}" * (len(colours) > 1)
        behind += [upright(at, colour, label, DOTTED) for at in missing["return_years"].unique()]
        beside = _SIDE_BY_SIDE ** (place - (len(colours) - 1) / 2)
        for at, low, high in exact[["return_years", "load_low", "load_high"]].to_numpy(float):
            marks.insert(0, Line([beside * at] * 2, [low, high], pale(colour), width=4))
        marks.append(Line(curve["return_years"], curve["load"], colour))
        marks += _by_method(own, "return_years", "load", colour)
    first = loads.iloc[0]
    label = f"Ten-minute {first['side']} of {first['channel']}" + f" ({first['unit']})" * bool(first["unit"])
    heights = np.concatenate([np.asarray(each.y, dtype=float) for each in marks])
    up = Axis(label, fit=heights) if np.isfinite(heights).any() else Axis(label, 0, 1, ticks=())
    years = np.append(curves["return_years"], loads["return_years"]).astype(float)
    return Panel(Axis("Return period (years)", log=True, fit=years), up, [*behind, *marks], "Loads")
