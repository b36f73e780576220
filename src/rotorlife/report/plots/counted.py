"""One channel's records and counted cycles, before any model."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from rotorlife.report.plots.panels import WIND_LABEL, key, log_scale, usable
from rotorlife.report.plots.style import COLOURS, GREY, Frame, figure, plain

_MOST_POINTS = 1200
_GRID = (64, 40)
_MOST_NUMBERED = (14, 16)  # bins of wind and of turbulence whose counts can still be read
_BLUES = ListedColormap(colormaps["Blues"](np.linspace(0.12, 0.62, 32)))


def capture_matrix(matrix: pd.DataFrame, site: pd.DataFrame) -> Figure:
    """From `capture_matrix` and `site_turbulence`: the records in each bin, under the site's turbulence."""
    made, axes = figure(size=Frame(), xlabel=WIND_LABEL, ylabel="Turbulence intensity (-)")
    wind, turbulence = (
        np.append(np.unique(matrix[f"{name}_low"]), matrix[f"{name}_high"].max())
        for name in ("wind", "turbulence")
    )
    counts = matrix.pivot(index="turbulence_low", columns="wind_low", values="records").to_numpy(float)
    numbered = len(wind) - 1 <= _MOST_NUMBERED[0] and len(turbulence) - 1 <= _MOST_NUMBERED[1]
    shades = np.ma.log(counts)
    axes.pcolormesh(wind, turbulence, shades, cmap=_BLUES, vmin=0, rasterized=not numbered)
    if numbered:
        size = 7.5 if (len(wind) - 1) * len(str(matrix["records"].max())) <= 32 else 5
        for cell in matrix[matrix["records"] > 0].itertuples():
            centre = (cell.wind_low + cell.wind_high) / 2, (cell.turbulence_low + cell.turbulence_high) / 2
            label = f"{cell.records}" if cell.complete else f"({cell.records})"
            axes.text(*centre, label, ha="center", va="center", fontsize=size)
    heights = [turbulence[0], turbulence[-1]]
    if len(site):
        for column, dashes, label in (("mean", "-", "site, mean"), ("90", "--", "site, 90 % quantile")):
            intensity = site[f"turbulence_{column}"]
            axes.plot(site["wind_speed"], intensity, dashes, color=COLOURS[1], linewidth=1, label=label)
        heights += list(np.interp(wind[[0, -1]], site["wind_speed"], site["turbulence_mean"]) * [1.05, 0.95])
        key(axes)
    axes.set(xlim=(wind[0], wind[-1]), ylim=(min(heights), max(heights)))
    axes.grid(False)
    return made


def del_against_wind(records: pd.DataFrame, by_wind: pd.DataFrame, unit: str) -> Figure:
    """From the accepted `records`, and `wind_del` at the channel's exponent."""
    made, axes = figure(size=Frame(), xlabel=WIND_LABEL, ylabel=f"1 Hz DEL, range ({plain(unit)})")
    wind_speed, load = thinned(records["wind_speed"].to_numpy(float), records["del"].to_numpy(float))
    label = "records" if len(load) == len(records) else "records, thinned where dense"
    axes.plot(wind_speed, load, "o", color=COLOURS[5], markersize=3, markeredgewidth=0, label=label)
    if len(by_wind):
        edges = by_wind[["wind_low", "wind_high"]].to_numpy().ravel()
        axes.plot(edges, np.repeat(by_wind["del"], 2), color=COLOURS[6], linewidth=1.4, label="wind bin")
    axes.set_ylim(0, 1.06 * usable(load).max() or 1)
    key(axes)
    return made


def spectrum(table: pd.DataFrame, unit: str) -> Figure:
    """From `cumulative_spectrum`: the cycles at or above each range."""
    made, axes = figure(
        size=Frame(), xlabel="Cycles at or above the range (-)", ylabel=f"Range ({plain(unit)})"
    )
    log_scale(axes, "x", table[["cycles", "lifetime_cycles"]])
    for column, colour, dashes, label in (
        ("cycles", GREY, "--", "as measured"),
        ("lifetime_cycles", COLOURS[0], "-", "over the life at the site"),
    ):
        rows = table[table[column] > 0]
        axes.plot(rows[column], rows["range"], dashes, color=colour, label=label)
    axes.set_ylim(bottom=0)
    key(axes)
    return made


def thinned(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of many points, the highest in each cell of a grid, so that the outline and every outlier stay."""
    finite = np.isfinite(x) & np.isfinite(y)
    x, y = x[finite], y[finite]
    if len(x) <= _MOST_POINTS:
        return x, y
    column, row = (
        ((values - values.min()) / (np.ptp(values) or 1) * cells).astype(int)
        for values, cells in zip((x, y), _GRID, strict=True)
    )
    order = np.argsort(-y, kind="stable")
    _, first = np.unique((column * (_GRID[1] + 1) + row)[order], return_index=True)
    return x[order[first]], y[order[first]]
