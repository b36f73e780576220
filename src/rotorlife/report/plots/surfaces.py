"""One channel's moment surfaces, with the bins that they pass through."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from rotorlife.report.plots.panels import SHADE, WIND_LABEL, bars
from rotorlife.report.plots.style import COLOURS, Frame, figure, plain

_LEVELS: Any = ((COLOURS[2], "--", "v"), (COLOURS[0], "-", "o"), (COLOURS[1], "-.", "^"))
_MOST_BINS = 150
_FRAME = Frame(3.5, 2.6, right=0.15, top=0.1)


def moment_surfaces(curves: pd.DataFrame, bins: pd.DataFrame, records: pd.DataFrame, unit: str) -> Figure:
    """From `surface_curves`, `bins` and the accepted `records`: a panel for each quantity."""
    labels = {
        "mean": f"Mean above threshold ({plain(unit)})",
        "cov": "Coefficient of variation (-)",
        "skewness": "Skewness (-)",
        "kurtosis": "Kurtosis (-)",
        "cycle_rate": "Cycles above threshold (1/s)",
    }
    names = [name for name in labels if name in curves]
    made, panels = figure(2, 3, _FRAME, xlabel=WIND_LABEL)
    for axes in panels.flat[len(names) :]:
        axes.remove()
    levels = np.unique(curves["turbulence"])
    shown = bins.nlargest(_MOST_BINS, "records")
    nearest = np.abs(shown["turbulence"].to_numpy()[:, None] - levels).argmin(axis=1)
    measured = records["wind_speed"].min(), records["wind_speed"].max()
    for axes, name in zip(panels.flat, names, strict=False):
        axes.set_ylabel(labels[name])
        axes.axvspan(*measured, color=SHADE, zorder=0)
        for k, (level, (colour, dashes, marker)) in enumerate(zip(levels, _LEVELS, strict=False)):
            curve, own = curves[curves["turbulence"] == level], shown[nearest == k]
            axes.plot(curve["wind_speed"], curve[name], dashes, color=colour, linewidth=1.3)
            axes.plot(own["wind_speed"], own[name], marker, color=colour, markersize=3.5, markeredgewidth=0)
            if f"{name}_std" in own:
                bars(axes, own["wind_speed"], own[name], own[f"{name}_std"], colour)
        _limit(axes, shown[name].to_numpy(float), curves[name].to_numpy(float))
    handles: list[Any] = [
        Line2D([], [], color=colour, linestyle=dashes, marker=marker, markersize=4, label=f"I = {level:.3f}")
        for level, (colour, dashes, marker) in zip(levels, _LEVELS, strict=False)
    ]
    handles.append(Patch(color=SHADE, label="measured wind speeds"))
    title = "Lines: the surface at a turbulence intensity I\nPoints: bins, marked by the nearest I"
    if len(shown) < len(bins):
        title += f"\n(the {len(shown)} fullest of {len(bins):,})"
    made.legend(
        handles=handles,
        title=title,
        loc="center",
        bbox_to_anchor=(0.84, 0.28),
        frameon=False,
        alignment="left",
    )
    return made


def _limit(axes: Any, points: np.ndarray, curves: np.ndarray) -> None:
    """Show every bin, and the curves as far as they can go without flattening the bins."""
    points, curves = points[np.isfinite(points)], curves[np.isfinite(curves)]
    if not points.size or not curves.size:
        return
    reach = 4 * max(np.ptp(points), np.abs(points).max() / 2)
    shown = np.concatenate([points, np.clip(curves, points.min() - reach, points.max() + reach)])
    margin = max(0.08 * np.ptp(shown), 0.02 * np.abs(shown).max()) or 1.0
    axes.set_ylim(shown.min() - margin, shown.max() + margin)
