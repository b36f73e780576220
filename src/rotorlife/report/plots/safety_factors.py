"""Figures of a safety factor calibration, from its tables. A `channel` column gives each channel a colour."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rotorlife.report.plots.chart import COLOURS, GREY
from rotorlife.report.plots.style import figure, plain


def overview(years: pd.DataFrame, importance: pd.DataFrame) -> Figure:
    """From `safety_factor_years` and `safety_factor_importance`: pf over the life, and what drives it."""
    made, (left, right) = figure(1, 2, size=(10.5, 4.2))
    for colour, name, rows in _by_channel(years):
        for kind, style in (("annual", "-"), ("cumulative", "--")):
            shown = rows[rows[f"{kind}_pf"] > 0]
            left.semilogy(
                shown["year"], shown[f"{kind}_pf"], style, color=colour, label=name if style == "-" else None
            )
            shown = rows[rows[f"{kind}_pf_sampled"] > 0]
            left.plot(shown["year"], shown[f"{kind}_pf_sampled"], "o", color=colour, ms=3)
    for style, label in (("-", "in the year, FORM"), ("--", "by its end, FORM"), ("o", "sampling")):
        left.plot([], [], style, color=GREY, ms=3, label=label)
    left.set(xlabel="Year", ylabel="Failure probability")
    left.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    left.legend(frameon=False, loc="lower right")
    _draw_importance(right, importance)
    return made


def spectra(spectrum: pd.DataFrame) -> Figure:
    """From `safety_factor_spectrum`: each channel's counted and extrapolated spectra."""
    channels = _by_channel(spectrum)
    columns = min(len(channels), 3)
    made, axes = figure(-(-len(channels) // columns), columns, squeeze=False)
    for panel, (colour, name, rows) in zip(axes.flat, channels, strict=False):
        for source, style in (("counted", {"color": GREY}), ("design", {"color": colour})):
            cells = rows[rows["source"] == source].sort_values("range", ascending=False)
            merged = cells.groupby("range", sort=False)["cycles_per_year"].sum()
            exceeding = merged.cumsum() - merged / 2
            panel.semilogx(exceeding, merged.index, label=source, **style)
        damage = cells["damage_share"].cumsum()
        band = np.interp([0.05, 0.95], damage, cells["range"])
        panel.axhspan(*band, color=colour, alpha=0.12, linewidth=0, label="90 % of the damage")
        panel.set(
            xlabel="Cycles a year that exceed it", ylabel="Load range", title=name or "", ylim=(0, None)
        )
        panel.legend(frameon=False, loc="upper right")
    for panel in axes.flat[len(channels) :]:
        panel.set_visible(False)
    return made


def _draw_importance(axes: Any, importance: pd.DataFrame) -> None:
    largest = importance.groupby("variable")["importance"].max().sort_values()
    names = list(largest.index[largest >= 0.005])
    channels = _by_channel(importance)
    height = 0.8 / len(channels)
    for k, (colour, _, rows) in enumerate(channels):
        shares = rows.set_index("variable")["importance"].reindex(names)
        axes.barh(np.arange(len(names)) + 0.4 - (k + 0.5) * height, shares, height, color=colour)
    axes.set_yticks(range(len(names)), [plain(name) for name in names])
    axes.set_xlabel("Importance at the end of the life")
    axes.grid(axis="y", visible=False)


def _by_channel(table: pd.DataFrame) -> list[tuple[str, str | None, pd.DataFrame]]:
    if "channel" not in table:
        return [(COLOURS[0], None, table)]
    groups = enumerate(table.groupby("channel", sort=False))
    return [(COLOURS[k % len(COLOURS)], plain(name), rows) for k, (name, rows) in groups]
