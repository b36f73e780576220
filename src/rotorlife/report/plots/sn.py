"""S-N curves and the constant life diagram, from the tables `sn_curves`, `coupons` and `constant_life`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rotorlife.report.plots.chart import (
    COLOURS,
    DASHED,
    DOTTED,
    GREY,
    WIDE,
    Axis,
    Chart,
    Label,
    Line,
    Mark,
    Panel,
    linear_label,
    points,
)
from rotorlife.report.plots.panels import in_rows, key_only


def sn_curves(curves: pd.DataFrame, coupons: pd.DataFrame) -> Chart:
    """A panel for each R value, with its tests, its mean curve and its characteristic curve."""
    return in_rows([_curve(curve, coupons, _unit(curves)) for _, curve in curves.iterrows()])


def constant_life(diagram: pd.DataFrame, curves: pd.DataFrame) -> Chart:
    """Lines of constant life, mean and characteristic, and the rays of the tested R values."""
    return Chart([_diagram(diagram, _unit(curves))], width=WIDE, height=320)


def overview(curves: pd.DataFrame, coupons: pd.DataFrame, diagram: pd.DataFrame) -> Chart:
    """The curves, and then the constant life diagram if there is one."""
    chart = sn_curves(curves, coupons)
    return in_rows([*chart.panels, _diagram(diagram, _unit(curves))], 2) if len(diagram) else chart


def _curve(curve: pd.Series, coupons: pd.DataFrame, unit: str) -> Panel:
    tests = coupons[np.isclose(coupons["r_value"].to_numpy(float), curve["r_value"], equal_nan=True)]
    fitted, runout = tests["fitted"].astype(bool), tests["runout"].astype(bool)
    cycles, marks = np.array([tests["cycles"][fitted].min(), 10 * coupons["cycles"].max()]), []
    for rows, marker, label in (
        (tests[fitted & ~runout], "o", "failure"),
        (tests[fitted & runout], ">", "run-out"),
        (tests[~fitted], "s", "not fitted"),
    ):
        shown = points(
            rows["cycles"], rows["amplitude"], COLOURS[6], label, marker, 3 if marker == "o" else 5
        )
        marks += [replace(shown, hollow=marker != "o")] * bool(len(rows))
    for column, dashes, label in (
        ("log10_k", (), "mean"),
        ("characteristic_log10_k", DASHED, "characteristic"),
    ):
        amplitude = 10 ** ((curve[column] - np.log10(cycles)) / curve["sn_exponent"])
        marks.append(Line(cycles, amplitude, GREY, label, dashes))
    across = Axis("Cycles (-)", log=True, fit=[*coupons["cycles"], *cycles])
    name = "" if np.isnan(curve["r_value"]) else f"R = {curve['r_value']:g}, "
    return Panel(
        across, Axis(f"Stress amplitude{unit}", log=True), marks, f"{name}m = {curve['sn_exponent']:.1f}"
    )


def _diagram(diagram: pd.DataFrame, unit: str) -> Panel:
    marks: list[Mark] = [key_only(GREY, "characteristic", dashes=DASHED)]
    for k, (cycles, lines) in enumerate(diagram.groupby("cycles")):
        name = f"{linear_label(cycles, 0, np.inf)} cycles"
        for level, rows in lines.groupby("level"):
            line = Line(rows["mean"], rows["amplitude"], COLOURS[k % len(COLOURS)], name)
            marks.append(line if level == "mean" else replace(line, label="", dashes=DASHED, width=0.7))
    outer = diagram[(diagram["level"] == "mean") & (diagram["cycles"] == diagram["cycles"].min())]
    top = outer["amplitude"].max()
    for corner in outer[outer["amplitude"] > 0].itertuples():
        x, y = 1.1 * corner.mean, 1.1 * corner.amplitude
        marks += [
            Line([0, x], [0, y], GREY, "", DOTTED, 0.8),
            Label(x, y + 0.04 * top, f"R = {corner.r_value:g}"),
        ]
    return Panel(Axis(f"Mean stress{unit}"), Axis(f"Stress amplitude{unit}", 0, 1.2 * top), marks)


def _unit(curves: pd.DataFrame) -> str:
    unit = curves["unit"].iloc[0]
    return f" ({unit})" if isinstance(unit, str) and unit else ""
