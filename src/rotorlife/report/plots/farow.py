"""The results of a FAROW case, on one page."""

from dataclasses import replace

import pandas as pd

from rotorlife.fatigue.farow import Analysis
from rotorlife.fatigue.farow.life import damage_density
from rotorlife.report.plots.chart import COLOURS, DASHED, Axis, Chart, Line, Panel
from rotorlife.report.plots.panels import share_bars
from rotorlife.report.plots.service_life import curve


def overview(result: Analysis) -> Chart:
    """pf against target life, the shares of the uncertainty, and the damage by wind speed."""
    rows = [point.row() for point in result.curve or [result.target]]
    lives = curve({name: [row[name] for row in rows] for name in rows[0]}, "Target life (years)")
    title = (result.case.title or result.case.source)[:60] + " (as printed)" * result.as_printed
    panels = [replace(lives, title=title)]
    if result.importance:
        shares = 100 * pd.Series(result.importance).sort_values(ascending=False, kind="stable").to_frame("")
        panels.append(share_bars(shares, COLOURS, "Share of the uncertainty at the design point (%)"))
    marks = [Line(*damage_density(result.case.medians, 400), COLOURS[2], "Damage at the medians")]
    if result.target.check:
        density = damage_density(result.target.check.form.point, 400)
        marks.append(Line(*density, COLOURS[3], "Damage at the design point", DASHED))
    up = Axis("Damage density, over its peak (-)", 0, 1.05)
    panels.append(Panel(Axis("Wind speed, in the unit of VBAR"), up, marks))
    return Chart(panels, len(panels), 300 * len(panels), 240)
