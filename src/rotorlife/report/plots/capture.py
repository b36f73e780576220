"""How many records there are in each bin."""

from typing import Any

import numpy as np
import pandas as pd

from rotorlife.report.plots.chart import COLOURS, DASHED, WIDE, Axis, Chart, Label, Line, Mark, round_ticks
from rotorlife.report.plots.panels import WIND_LABEL, boxes
from rotorlife.report.wording import short

_BLUES = ("#E3EEF8", "#CBDFF1", "#AFD0E8", "#8EBFDF", "#6CAAD5")
_MET, _UNMET = "#CDEBE0", "#F6C9A5"
_OPEN = 0.31  # where the last, open bin of turbulence is drawn to


def capture_matrix(cells: pd.DataFrame, by_wind: pd.DataFrame, site: pd.DataFrame, across: Axis) -> Chart:
    """From `capture_cells`, `capture_by_wind` and `site_turbulence`. Older results have only cells."""
    cells = cells[cells["records"] > 0]
    left, right, bottom, top = (
        cells[f"{name}_{side}"].to_numpy(float) for name in ("wind", "turbulence") for side in ("low", "high")
    )
    bottom, top = 100 * bottom, 100 * np.where(top >= 1, np.maximum(_OPEN, bottom + 0.02), top)
    marks, ceiling, floor = _counts(left, right, bottom, top, cells["records"]), max(top.max(), 21), 0.0
    if len(site):
        for column, dashes, label in (("mean", (), "site, mean"), ("90", DASHED, "site, 90 % quantile")):
            line = Line(site["wind_speed"], 100 * site[f"turbulence_{column}"], COLOURS[1], label, dashes, 1)
            marks.insert(len(_BLUES), line)
    ticks = [(at, short(at)) for at in round_ticks(0, ceiling)]
    if len(by_wind):
        floor, needed = -0.1 * ceiling, by_wind[by_wind["records_needed"] > 0]
        for met, colour, label in ((True, _MET, "the rule is met"), (False, _UNMET, "too few records")):
            own = needed[needed["complete"] == met]
            marks.append(boxes(own["wind_low"], own["wind_high"], floor, 0.2 * floor, colour, label))
        marks += [
            Label(row.wind_low + 0.5, 0.6 * floor, f"{row.records}", 7.5) for row in by_wind.itertuples()
        ]
        ticks.append((0.6 * floor, "all"))
    up = Axis("Turbulence intensity (%)", floor, ceiling, ticks=ticks, grid=False)
    return Chart.of(across, up, marks, width=WIDE, height=250)


def event_matrix(table: pd.DataFrame, across: Axis) -> Chart:
    """From `capture_events`: a row for each state."""
    place, names = pd.factorize(table["state"])
    marks = _counts(table["wind_low"], table["wind_high"], place - 0.5, place + 0.5, table["records"])
    ticks = [(at, str(name)[:16]) for at, name in enumerate(names)]
    up = Axis("", -0.5, len(names) - 0.5, ticks=ticks, reverse=True, grid=False)
    return Chart.of(across, up, marks, width=WIDE, height=54 + 16 * len(names))


def wind_axis(*tables: pd.DataFrame) -> Axis:
    """One axis for the bins of all these tables, so that their matrices compare."""
    edges = [each[side] for each in tables if len(each) for side in ("wind_low", "wind_high")]
    low, high = (np.min(joined := np.concatenate(edges)), np.max(joined)) if edges else (0, 1)
    ticks = [(at, short(at)) for at in range(int(low), int(high) + 1, 1 + int(high - low) // 45)]
    return Axis(WIND_LABEL, low, high, ticks=ticks)


def _counts(left: Any, right: Any, bottom: Any, top: Any, records: pd.Series) -> list[Mark]:
    """One area for each shade, and then the numbers."""
    sides, counts = np.array([left, right, bottom, top], dtype=float), records.to_numpy(float)
    shades = np.rint((len(_BLUES) - 1) * np.log(counts) / np.log(max(counts.max(), 2)))
    marks: list[Mark] = []
    for shade, colour in enumerate(_BLUES):
        own = sides[:, shades == shade]
        marks.append(boxes(own[0], own[1], own[2], own[3], colour))
    centres = zip((sides[0] + sides[1]) / 2, (sides[2] + sides[3]) / 2, counts, shades, strict=True)
    return [*marks, *(Label(x, y, f"{count:.0f}", 7.5, backing=_BLUES[int(k)]) for x, y, count, k in centres)]
