"""One channel's load and resistance factors, and what lies behind them."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from rotorlife.flags.reliability import DISAGREEMENT
from rotorlife.report.plots.panels import SHADE, bars, key, log_scale, model_lines, usable
from rotorlife.report.plots.style import COLOURS, GREY, Frame, figure, plain
from rotorlife.report.wording import GAMMA, PHI, percent, probability, span

_TARGET = "Target failure probability over the life (-)"
_LABELS = {
    "gamma_load": f"Load factor {GAMMA}L, in cycles (-)",
    "phi_resistance": f"Resistance factor {PHI}R, in cycles (-)",
}
_MOST_VARIABLES, _MOST_TARGETS = 7, 4


def factor_against_target(factors: pd.DataFrame, column: str, selected: str) -> Figure:
    """From `factors`: `gamma_load` or `phi_resistance` for every model."""
    made, axes = figure(size=Frame(), xlabel=_TARGET, ylabel=_LABELS[column])
    ordered = factors.groupby("model", sort=False)
    lines = {
        name: tuple(rows.sort_values("target_pf")[["target_pf", column]].to_numpy().T)
        for name, rows in ordered
    }
    log_scale(axes, "y", model_lines(axes, lines, selected))
    _target_axis(axes, factors["target_pf"])
    key(axes)
    return made


def importance(table: pd.DataFrame) -> Figure:
    """From one model's rows of `importance`: each variable's share at each target."""
    made, axes = figure(size=Frame(left=1.55), xlabel="Share of the uncertainty (%)")
    shares = 100 * table.pivot(index="variable", columns="target_pf", values="importance").iloc[:, ::-1]
    usable(shares)
    shares = shares.iloc[:, np.unique(np.linspace(0, shares.shape[1] - 1, _MOST_TARGETS).round().astype(int))]
    shares = shares.loc[shares.max(axis=1).sort_values(ascending=False, kind="stable").index]
    if len(shares) > _MOST_VARIABLES:
        rest = shares.iloc[_MOST_VARIABLES - 1 :].sum().to_frame("all others").T
        shares = pd.concat([shares.iloc[: _MOST_VARIABLES - 1], rest])
    height = 0.8 / shares.shape[1]
    colours = colormaps["Blues"](np.linspace(1.0, 0.35, shares.shape[1]))[::-1]
    for k, (target, column) in enumerate(shares.items()):
        places = np.arange(len(shares)) - 0.4 + (k + 0.5) * height
        axes.barh(places, column, height, color=colours[k], label=f"pf {probability(target)}")
    for place, (_, row) in enumerate(shares.iterrows()):
        inside = row.max() > 65
        text = span(percent(row.min() / 100), percent(row.max() / 100))
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
        axes.text(3 if inside else row.max() + 2, place, text, va="center", fontsize=8, bbox=box)
    axes.set_yticks(range(len(shares)), [plain(name) for name in shares.index], fontsize=8)
    axes.set(xlim=(0, 100), ylim=(len(shares) - 0.5, -0.5))
    axes.grid(False, axis="y")
    key(axes, _MOST_TARGETS)
    return made


def sampling_check(factors: pd.DataFrame) -> Figure:
    """From one model's rows of `factors`: the pf of each design by SORM and sampling, over FORM's."""
    made, axes = figure(size=Frame(), xlabel=_TARGET, ylabel="Failure probability over FORM's (-)")
    rows = factors.sort_values("target_pf")
    target = rows["target_pf"]
    sorm, sampled, error = (rows[name] / target for name in ("pf_sorm", "pf_sampled", "pf_sampled_std"))
    usable([sorm, sampled], positive=True)
    axes.axhspan(
        1 / DISAGREEMENT, DISAGREEMENT, color=SHADE, zorder=0, label=f"within a factor of {DISAGREEMENT}"
    )
    axes.axhline(1, color=GREY, linewidth=0.8)
    axes.plot(target, sorm, "s--", color=COLOURS[1], markersize=4, linewidth=1.1, label="SORM")
    axes.plot(target, sampled, "o", color=COLOURS[6], markersize=4, label="sampling")
    bars(axes, target, sampled, 2 * error, COLOURS[6])
    log_scale(axes, "y", [0.5, 2, *sorm, *sampled])
    _target_axis(axes, target)
    key(axes, 3)
    return made


def _target_axis(axes: Any, targets: pd.Series) -> None:
    log_scale(axes, "x", targets)
    if targets.nunique() <= 2:
        axes.set_xticks(np.unique(targets))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: probability(value)))
    axes.invert_xaxis()
