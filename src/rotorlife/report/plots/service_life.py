"""The probability of failure against service life."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rotorlife.report.plots.style import COLOURS, figure, plain


def pf_against_life(table: Any) -> Figure:
    """One panel for each channel of `service_life.csv`."""
    groups = list(table.groupby("channel", sort=False))
    columns = min(max(len(groups), 1), 2)
    made, panels = figure(max(-(-len(groups) // columns), 1), columns, squeeze=False)
    for axes, (channel, rows) in zip(panels.flat, groups, strict=False):
        draw_curve(axes, rows)
        axes.set_title(plain(channel))
    for axes in panels.flat[len(groups) :]:
        axes.set_visible(False)
    return made


def draw_curve(axes: Any, columns: Mapping[str, Any]) -> None:
    """FORM and SORM as lines, and sampling as points with two standard errors either way."""
    years, form, sorm, sampled, error = (
        np.asarray(columns[name], dtype=float)
        for name in ("years", "pf_form", "pf_sorm", "pf_sampled", "pf_sampled_std")
    )
    axes.set(xlabel="Service life, years", ylabel="Probability of failure within it")
    if not (form > 0).any():
        axes.text(0.5, 0.5, "No failure region", ha="center", transform=axes.transAxes)
        return
    form, sorm, sampled = (np.where(pf > 0, pf, np.nan) for pf in (form, sorm, sampled))
    marker = "_" if years.size == 1 else ""
    axes.plot(years, form, "--", marker=marker, color=COLOURS[1], label="FORM")
    axes.plot(years, sorm, "-", marker=marker, color=COLOURS[0], label="SORM")
    label = "Sampling, \N{PLUS-MINUS SIGN}2 standard errors"
    axes.errorbar(
        years, sampled, 2 * error, fmt="o", markersize=3, color=COLOURS[6], linewidth=1, label=label
    )
    axes.set_yscale("log")
    axes.legend(loc="lower right")
