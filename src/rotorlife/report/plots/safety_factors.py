"""Figures of a safety factor calibration, from its tables. A `channel` column gives each channel a colour."""

import numpy as np
import pandas as pd

from rotorlife.report.plots.chart import (
    COLOURS,
    DASHED,
    GREY,
    WIDE,
    Axis,
    Chart,
    Line,
    Panel,
    points,
    round_ticks,
)
from rotorlife.report.plots.panels import FAR, SHADE, boxes, key_only, share_bars
from rotorlife.report.wording import short

_LEAST_SHARE = 0.5  # per cent


def overview(years: pd.DataFrame, importance: pd.DataFrame) -> Chart:
    """From `safety_factor_years` and `safety_factor_importance`: pf over the life, and what drives it."""
    channels = _by_channel(years)
    ink = GREY if len(channels) > 1 else COLOURS[0]
    marks = [
        key_only(ink, "in the year, FORM"),
        key_only(ink, "by its end, FORM", dashes=DASHED),
        points([], [], ink, "sampling"),
    ]
    for k, rows in enumerate(channels.values()):
        for kind, dashes in (("annual", ()), ("cumulative", DASHED)):
            marks.append(Line(rows["year"], rows[f"{kind}_pf"], COLOURS[k % len(COLOURS)], dashes=dashes))
            marks.append(points(rows["year"], rows[f"{kind}_pf_sampled"], COLOURS[k % len(COLOURS)]))
    across = Axis("Year", ticks=[(at, short(at)) for at in round_ticks(0, years["year"].max(), 1)])
    each = {name: rows.set_index("variable")["importance"] for name, rows in _by_channel(importance).items()}
    shares = 100 * pd.DataFrame(each)
    largest = shares.max(axis=1).sort_values(ascending=False, kind="stable")
    bars = share_bars(
        shares.loc[largest.index[largest >= _LEAST_SHARE]], COLOURS, "Share at the life's end (%)"
    )
    return Chart([Panel(across, Axis("Failure probability (-)", log=True), marks), bars], 2, WIDE, 250)


def spectrum(table: pd.DataFrame, unit: str) -> Chart:
    """From one channel's rows of `safety_factor_spectrum`: its counted and extrapolated spectra."""
    lines = []
    for source, colour in (("counted", GREY), ("design", COLOURS[0])):
        cells = table[table["source"] == source].sort_values("range", ascending=False)
        merged = cells.groupby("range", sort=False)["cycles_per_year"].sum()
        lines.append(Line(merged.cumsum() - merged / 2, merged.index, colour, source))
    high, low = np.interp([0.05, 0.95], cells["damage_share"].cumsum(), cells["range"])
    across = Axis(
        "Cycles a year that exceed it (-)", log=True, fit=np.concatenate([each.x for each in lines])
    )
    band = boxes(1 / FAR, FAR, low, high, SHADE, "90 % of the damage")
    return Chart.of(across, Axis(f"Range ({unit})", low=0), [band, *lines])


def _by_channel(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return dict(iter(table.groupby("channel", sort=False))) if "channel" in table else {"": table}
