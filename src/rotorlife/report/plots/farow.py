"""The results of a FAROW case, on one page."""

from typing import Any

from matplotlib.figure import Figure

from rotorlife.fatigue.farow import Analysis
from rotorlife.fatigue.farow.life import damage_density
from rotorlife.report.plots.chart import COLOURS
from rotorlife.report.plots.service_life import curve
from rotorlife.report.plots.style import draw_panel, figure, plain


def overview(result: Analysis) -> Figure:
    """pf against target life, the shares of the uncertainty, and the damage by wind speed."""
    made, (lives, shares, damage) = figure(1, 3)
    rows = [point.row() for point in result.curve or [result.target]]
    draw_panel(lives, curve({name: [row[name] for row in rows] for name in rows[0]}, "Target life, years"))
    if lives.lines:
        lives.legend(loc="lower right")
    ranked = sorted(result.importance.items(), key=lambda item: item[1])
    shares.barh([keyword for keyword, _ in ranked], [share for _, share in ranked], color=COLOURS[0])
    shares.set_xlabel("Share of the uncertainty at the design point")
    shares.grid(False, axis="y")
    _draw_damage(damage, result)
    made.suptitle(
        plain(result.case.title or result.case.source) + (" (as printed)" if result.as_printed else "")
    )
    return made


def _draw_damage(axes: Any, result: Analysis) -> None:
    axes.plot(*damage_density(result.case.medians, 400), label="At the medians")
    if result.target.check:
        axes.plot(*damage_density(result.target.check.form.point, 400), "--", label="At the design point")
    axes.set(xlabel="Wind speed, in the unit of VBAR", ylabel="Damage density, over its peak")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1.0), ncols=2, frameon=False)
