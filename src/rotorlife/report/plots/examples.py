"""Single records: their time series, and their spectra."""

from typing import Any

import numpy as np
import pandas as pd

from rotorlife.report.plots.chart import (
    COLOURS,
    DOTTED,
    GREY,
    WIDE,
    Axis,
    Chart,
    Label,
    Line,
    Mark,
    Panel,
    usable,
)
from rotorlife.report.wording import number

_HARMONICS = (1, 2, 3, 6, 9)
_DECADES = 8  # of a spectrum, down from its peak


def time_series(series: pd.DataFrame, examples: pd.DataFrame, unit: str) -> Chart:
    """From `example_series` and `example_records`."""
    panels = []
    for row, own in _each(series, examples):
        colour = COLOURS[1] if row["role"] == "doubtful" else COLOURS[0]
        line = Line(own["seconds"], own["load"], colour, width=0.6)
        time = Axis("Time in the record (s)", 0, row["seconds"])
        panels.append(Panel(time, Axis(f"Load ({unit})"), [line], _title(row)))
    return Chart(panels, 1, WIDE, 12 + 125 * len(panels))


def spectra(table: pd.DataFrame, examples: pd.DataFrame, unit: str) -> Chart:
    """From `example_spectra` and `example_records`, with multiples of each record's mean rotor speed."""
    peak = usable(table["density"], positive=True).max()
    low = max(usable(table["density"], positive=True).min(), peak / 10**_DECADES) / 2
    up = Axis(f"Spectral density (({unit})\N{SUPERSCRIPT TWO}/Hz)", low, 20 * peak, log=True)
    panels = []
    for row, own in _each(table, examples):
        marks: list[Mark] = []
        for k in _HARMONICS if row["rotor_rpm"] > 0 else ():
            at = k * row["rotor_rpm"] / 60
            if own["frequency"].min() <= at <= own["frequency"].max():
                marks.append(Line([at, at], [low, 4 * peak], GREY, "", DOTTED, 0.8))
                marks.append(Label(at, 9 * peak, f"{k}P", 6))
        marks.append(Line(own["frequency"], np.maximum(own["density"], low / 10), COLOURS[0], width=1))
        across = Axis("Frequency (Hz)", log=True, fit=table["frequency"], grid=False)
        panels.append(Panel(across, up, marks, _title(row)))
    return Chart(panels, 3, WIDE, 210)


def _each(table: pd.DataFrame, examples: pd.DataFrame) -> list[tuple[dict[str, Any], pd.DataFrame]]:
    rows = {row["example"]: row for row in examples.to_dict("records")}
    return [(rows[number], own) for number, own in table.groupby("example")]


def _title(row: dict[str, Any]) -> str:
    kind = row["reason"].partition(":")[0]
    what = f"Rejected ({kind})" if row["status"] == "rejected" else row["role"].capitalize()
    return f"{row['example']}. {what}, at {number(row['wind_speed'])} m/s"
