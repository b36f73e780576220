"""One channel's load and resistance factors, and what lies behind them."""

import numpy as np
import pandas as pd

from rotorlife.flags.reliability import DISAGREEMENT
from rotorlife.report.plots.chart import COLOURS, DASHED, Axis, Chart, Line, Mark, points, usable
from rotorlife.report.plots.panels import FAR, SHADE, bars, boxes, level, model_lines, share_bars
from rotorlife.report.wording import GAMMA, PHI, probability

_LABELS = {
    "gamma_load": f"Load factor {GAMMA}L, in cycles (-)",
    "phi_resistance": f"Resistance factor {PHI}R, in cycles (-)",
}
_BLUES = ("#A6CDE4", "#5FA6D1", "#2070B4", "#08306B")  # one for each target that is shown
_MOST_VARIABLES, _REACH = 7, 2.0


def factor_against_target(factors: pd.DataFrame, column: str, selected: str) -> Chart:
    """From `factors`: `gamma_load` or `phi_resistance` for every model."""
    ordered = factors[["model", "target_pf", column]].sort_values("target_pf", kind="stable")
    lines = {name: (rows["target_pf"], rows[column]) for name, rows in ordered.groupby("model", sort=False)}
    marks, shown = model_lines(lines, selected, _REACH)
    return Chart.of(_target_axis(factors["target_pf"]), Axis(_LABELS[column], log=True, fit=shown), marks)


def importance(table: pd.DataFrame) -> Chart:
    """From one model's rows of `importance`: each variable's share at each target."""
    shares = 100 * table.pivot(index="variable", columns="target_pf", values="importance").iloc[:, ::-1]
    usable(shares)
    shares = shares.iloc[:, np.unique(np.linspace(0, shares.shape[1] - 1, len(_BLUES)).round().astype(int))]
    shares = shares.loc[shares.max(axis=1).sort_values(ascending=False, kind="stable").index]
    if len(shares) > _MOST_VARIABLES:
        rest = shares.iloc[_MOST_VARIABLES - 1 :].sum().to_frame("all others").T
        shares = pd.concat([shares.iloc[: _MOST_VARIABLES - 1], rest])
    shares.columns = pd.Index([f"pf {probability(target)}" for target in shares])
    return Chart([share_bars(shares, _BLUES, "Share of the uncertainty (%)")])


def sampling_check(factors: pd.DataFrame) -> Chart:
    """From one model's rows of `factors`: the pf of each design by SORM and sampling, over FORM's."""
    rows = factors.sort_values("target_pf")
    target = rows["target_pf"]
    sorm, sampled, error = (rows[name] / target for name in ("pf_sorm", "pf_sampled", "pf_sampled_std"))
    usable([sorm, sampled], positive=True)
    marks: list[Mark] = [
        boxes(1 / FAR, FAR, 1 / DISAGREEMENT, DISAGREEMENT, SHADE, f"within a factor of {DISAGREEMENT}"),
        level(1),
        Line(target, sorm, COLOURS[1], "SORM", DASHED, 1.1, "s", 4),
        points(target, sampled, COLOURS[6], "sampling", size=4),
        bars(target, sampled, 2 * error, COLOURS[6], log=True),
    ]
    up = Axis("Failure probability over FORM's (-)", log=True, fit=[0.5, 2, *sorm, *sampled])
    return Chart.of(_target_axis(target), up, marks)


def _target_axis(targets: pd.Series) -> Axis:
    ticks = [(at, probability(at)) for at in np.unique(targets)] if targets.nunique() <= 3 else None
    label = "Target failure probability over the life (-)"
    return Axis(label, log=True, fit=targets, ticks=ticks, write=probability, reverse=True)
