"""The probability of failure against service life."""

from typing import Any

import numpy as np

from rotorlife.report.plots.chart import COLOURS, DASHED, Axis, Chart, Label, Line, Panel, points
from rotorlife.report.plots.panels import bars


def pf_against_life(table: Any) -> Chart:
    """From one channel's rows of `service_life.csv`."""
    return Chart([curve(table)])


def curve(columns: Any, life: str = "Service life (years)") -> Panel:
    """FORM and SORM as lines, and sampling as points with two standard errors either way."""
    years, form, sorm, sampled, error = (
        np.asarray(columns[name], dtype=float)
        for name in ("years", "pf_form", "pf_sorm", "pf_sampled", "pf_sampled_std")
    )
    label = "Probability of failure within it (-)"
    if not (form > 0).any():
        return Panel(Axis(life, 0, 1), Axis(label, 0, 1), [Label(0.5, 0.5, "No failure region")])
    form, sorm, sampled = (np.where(pf > 0, pf, np.nan) for pf in (form, sorm, sampled))
    alone = years.size == 1
    marks = [
        Line(years, sorm, COLOURS[0], "SORM", marker="D" * alone),
        Line(years, form, COLOURS[1], "FORM", DASHED, marker="s" * alone),
        points(years, sampled, COLOURS[6], "sampling, \N{PLUS-MINUS SIGN}2 standard errors"),
        bars(years, sampled, 2 * error, COLOURS[6], log=True),
    ]
    return Panel(Axis(life), Axis(label, log=True, fit=[form, sorm, sampled, sampled + 2 * error]), marks)
