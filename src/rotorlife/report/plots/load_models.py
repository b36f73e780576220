"""One channel's load models against its counted cycles, after Lange (1996), chapters 3 and 4."""

import numpy as np
import pandas as pd

from rotorlife.flags.load_model import FAR_FROM_ONE
from rotorlife.report.plots.chart import (
    COLOURS,
    DASHED,
    DOTTED,
    THIRD,
    Area,
    Axis,
    Chart,
    Line,
    Mark,
    points,
    usable,
)
from rotorlife.report.plots.panels import (
    FAR,
    SHADE,
    WIND_LABEL,
    bars,
    between,
    boxes,
    level,
    model_line,
    model_lines,
    steps,
    upright,
)
from rotorlife.report.wording import short

_EXCEEDANCES = (0.9999, 0.999, 0.99, 0.9, 0.7, 0.5, 0.3, 0.1, 1e-2, 1e-4, 1e-8, 1e-16)
_BODY = 0.7  # the smallest ranges, which do no damage, would take most of the scale
_RATIO_REACH = 1.25


def weibull_scale(table: pd.DataFrame, models: list[str], selected: str, unit: str) -> Chart:
    """From `weibull_scale`. A Weibull distribution is a straight line here."""
    tail = table[table["counted"] <= _BODY]
    table = tail if len(tail) > 3 else table
    heights = {name: -np.log(table[name].to_numpy(float)) for name in ("counted", *models)}
    counted, excess = usable(heights["counted"], positive=True), table["excess"]
    ticks = [(-np.log(at), short(at) if at > 1e-3 else f"1e{np.log10(at):.0f}") for at in _EXCEEDANCES]
    marks = [points(excess, heights["counted"], COLOURS[6], "counted", size=2.5)]
    marks += [model_line(excess, heights[name], name, selected, markers=False) for name in models]
    return Chart.of(
        Axis(f"Range above the threshold ({unit})", log=True),
        Axis(
            "Probability of exceedance (-)", log=True, fit=[counted.min(), 1.5 * counted.max()], ticks=ticks
        ),
        marks,
    )


def damage_density(table: pd.DataFrame, threshold: float, unit: str) -> Chart:
    """From `damage_density`: which ranges hold the cycles, and which do the damage."""
    marks: list[Mark] = []
    for k, (exponent, rows) in enumerate(table.groupby("exponent")):
        edges = np.append(rows["range_low"], rows["range_high"].iloc[-1])
        if k == 0:
            marks.append(
                Area(*steps(edges, 100 * rows["cycles"] / rows["cycles"].sum()), "#D4D4D4", "cycles")
            )
        label, dashes = f"damage, m = {exponent:g}", (DOTTED, DASHED, ())[k % 3]
        marks.append(Line(*steps(edges, 100 * rows["damage_share"]), COLOURS[k], label, dashes))
    if threshold > 0:
        marks.append(upright(threshold, label="threshold"))
    highest = 125 * usable(table["damage_share"], positive=True).max()
    return Chart.of(
        Axis(f"Range ({unit})", low=0), Axis("Share in each class of range (%)", 0, highest), marks
    )


def by_exponent(table: pd.DataFrame, models: list[str], selected: str, exponent: float) -> Chart:
    """From `damage_by_exponent`: each model's equivalent range over the counted one."""
    ratios = {name: (table["exponent"], table[name] / table["counted"]) for name in models}
    lines, shown = model_lines(ratios, selected, _RATIO_REACH)
    return Chart.of(
        Axis("S-N exponent m (-)", fit=table["exponent"], ticks=[(m, short(m)) for m in table["exponent"]]),
        Axis("Model over counted range (-)", log=True, fit=[0.9, 1.1, *shown]),
        [level(1), *lines, upright(exponent, label="this channel's m")],
    )


def damage_check(table: pd.DataFrame, selected: str) -> Chart:
    """From the wind bins of `damage_check`: each model's DEL over the counted one."""
    table = table.assign(wind_speed=(table["wind_low"] + table["wind_high"]) / 2)
    groups = dict(iter(table.groupby("model", sort=False)))
    ratios = {name: (rows["wind_speed"], rows["del_ratio"]) for name, rows in groups.items()}
    lines, shown = model_lines(ratios, selected, _RATIO_REACH)
    band = boxes(-FAR, FAR, 1 - FAR_FROM_ONE, 1 + FAR_FROM_ONE, SHADE, f"within {100 * FAR_FROM_ONE:g} %")
    errors = bars(*ratios[selected], groups[selected]["del_ratio_std"], lines[-1].colour, log=True)
    return Chart.of(
        Axis(WIND_LABEL, table["wind_low"].min(), table["wind_high"].max()),
        Axis("Model over counted DEL (-)", log=True, fit=[0.9, 1.1, *shown]),
        [band, *lines, errors],
    )


def damage_by_wind(profile: pd.DataFrame, records: pd.DataFrame) -> Chart:
    """From `damage_by_wind` and the `records` of production: where the damage is, and where the data are."""
    speed, whole, inside = (
        profile["wind_speed"],
        100 * profile["damage_density"],
        100 * profile["inside_data"],
    )
    usable(whole)
    edges = np.arange(np.floor(records["wind_speed"].min()), np.floor(records["wind_speed"].max()) + 2)
    shares = 100 * np.histogram(records["wind_speed"], edges, density=True)[0]
    marks: list[Mark] = [
        between(speed, 0, inside, COLOURS[5], "damage, within the data"),
        between(speed, inside, whole, "#F9E3D1", "extrapolated", hatch=COLOURS[1]),
        Line(*steps(edges, shares), COLOURS[6], "records", width=1.1),
    ]
    return Chart.of(Axis(WIND_LABEL), Axis("Share (% per m/s)", low=0), marks, width=THIRD)
