"""One channel's moment surfaces, with the bins that they pass through."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rotorlife.report.plots.chart import (
    COLOURS,
    DASH_DOT,
    DASHED,
    WIDE,
    Axis,
    Chart,
    Line,
    Mark,
    Panel,
    points,
)
from rotorlife.report.plots.panels import FAR, SHADE, WIND_LABEL, bars, boxes, key_only

MOST_BINS = 150
_LEVELS = ((COLOURS[2], DASHED, "v"), (COLOURS[0], (), "o"), (COLOURS[1], DASH_DOT, "^"))


def moment_surfaces(curves: pd.DataFrame, bins: pd.DataFrame, records: pd.DataFrame, unit: str) -> Chart:
    """From `surface_curves`, `bins` and the `records` of production: a panel for each quantity."""
    labels = {
        "mean": f"Mean above threshold ({unit})",
        "cov": "Coefficient of variation (-)",
        "skewness": "Skewness (-)",
        "kurtosis": "Kurtosis (-)",
        "cycle_rate": "Cycles above threshold (1/s)",
    }
    levels, shown = np.unique(curves["turbulence"]), bins.nlargest(MOST_BINS, "records")
    nearest = np.abs(shown["turbulence"].to_numpy()[:, None] - levels).argmin(axis=1)
    parts = [(curves[curves["turbulence"] == level], shown[nearest == k]) for k, level in enumerate(levels)]
    keys = [f"I = {level:.3f}" for level in levels]
    if len(levels) > 1 and np.allclose(parts[0][0]["mean"], parts[-1][0]["mean"], atol=0):
        parts, keys = [(parts[0][0], shown)], ["any I"]  # the surfaces do not depend on turbulence
    speeds = records["wind_speed"]
    across = Axis(WIND_LABEL, fit=np.append(curves["wind_speed"], shown["wind_speed"]))
    panels = []
    for name in (name for name in labels if name in curves):
        marks: list[Mark] = [boxes(speeds.min(), speeds.max(), -FAR, FAR, SHADE, "span of the records")]
        for key, (curve, own), (colour, dashes, marker) in zip(keys, parts, _LEVELS, strict=False):
            if f"{name}_std" in own:
                marks.append(
                    replace(bars(own["wind_speed"], own[name], own[f"{name}_std"], colour), width=0.4)
                )
            marks.append(key_only(colour, key, dashes=dashes, marker=marker))
            marks.append(Line(curve["wind_speed"], curve[name], colour, dashes=dashes))
            marks.append(points(own["wind_speed"], own[name], colour, "", marker, 3.5))
        fit = _heights(shown[name].to_numpy(float), curves[name].to_numpy(float))
        panels.append(Panel(across, Axis(labels[name], fit=fit), marks))
    return Chart(panels, 3, WIDE, 380)


def _heights(bins: np.ndarray, curves: np.ndarray) -> np.ndarray:
    """Every bin, and the curves as far as they can go without flattening the bins."""
    bins, curves = bins[np.isfinite(bins)], curves[np.isfinite(curves)]
    if not bins.size:
        return curves if curves.size else np.zeros(1)
    reach = 4 * max(np.ptp(bins), np.abs(bins).max() / 2)
    return np.concatenate([0.98 * bins, 1.02 * bins, np.clip(curves, bins.min() - reach, bins.max() + reach)])
