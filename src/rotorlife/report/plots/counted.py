"""One channel's records and counted cycles, before any model."""

from typing import Any

import numpy as np
import pandas as pd

from rotorlife.report.plots.chart import COLOURS, DASHED, GREY, WIDE, Axis, Chart, Line, Panel, points
from rotorlife.report.plots.panels import WIND_LABEL, thinned
from rotorlife.state_names import PARKED, PRODUCTION

_HOUR, _DAY = 3600, 86_400
_TIME_STEPS = (600, 1800, _HOUR, 3 * _HOUR, 6 * _HOUR, 12 * _HOUR, _DAY, 2 * _DAY, 7 * _DAY, 14 * _DAY)
_MOST_DATES = 5


def del_against_wind(records: pd.DataFrame, by_wind: pd.DataFrame, unit: str) -> Chart:
    """From the accepted `records`, and `wind_del` at the channel's exponent."""
    marks = _by_state(records, records["wind_speed"], "del")
    if len(by_wind):
        edges = by_wind[["wind_low", "wind_high"]].to_numpy().ravel()
        marks.append(Line(edges, np.repeat(by_wind["del"].to_numpy(), 2), COLOURS[6], "wind bin"))
    return Chart.of(Axis(WIND_LABEL), Axis(f"1 Hz DEL, range ({unit})", low=0), marks)


def statistics_against_wind(records: pd.DataFrame, unit: str) -> Chart:
    """From the accepted `records`: a panel for each of their four statistics."""
    names = {"min": "Minimum", "mean": "Mean", "max": "Maximum", "std": "Standard deviation"}
    panels = [
        Panel(
            Axis(WIND_LABEL),
            Axis(f"{title} ({unit})", low=0 if name == "std" else None),
            _by_state(records, records["wind_speed"], name),
        )
        for name, title in names.items()
    ]
    return Chart(panels, 2, WIDE, 340)


def against_time(records: pd.DataFrame, unit: str) -> Chart:
    """From the accepted `records`: their means and DELs by date, or in their order if some have none."""
    if (records["start"] != "").all():
        when = records["start"].to_numpy(object).astype("datetime64[ms]").astype(float) / 1000
        margin = max(0.02 * np.ptp(when), 600)
        low, high = when.min() - margin, when.max() + margin
        axis = Axis("Start of the record (date)", low, high, ticks=_dates(low, high))
    else:
        when = np.arange(1.0, len(records) + 1)
        axis = Axis("Accepted record, in the order of records.csv (-)", 0, len(records) + 1)
    panels = [
        Panel(axis, Axis(f"Mean ({unit})"), _by_state(records, when, "mean")),
        Panel(axis, Axis(f"1 Hz DEL, range ({unit})", low=0), _by_state(records, when, "del")),
    ]
    return Chart(panels, 2, WIDE, 180)


def spectrum(table: pd.DataFrame, unit: str) -> Chart:
    """From `cumulative_spectrum`: the cycles at or above each range."""
    marks = [
        Line(table["cycles"], table["range"], GREY, "as measured", DASHED),
        Line(table["lifetime_cycles"], table["range"], COLOURS[0], "over the life at the site"),
    ]
    cycles = Axis("Cycles at or above the range (-)", log=True)
    return Chart.of(cycles, Axis(f"Range ({unit})", low=0), marks)


def _by_state(records: pd.DataFrame, x: Any, column: str) -> list[Line]:
    x, y = np.asarray(x, dtype=float), records[column].to_numpy(float)
    if "state" not in records:
        return [points(*thinned(x, y), COLOURS[5], "records")]
    running, parked = ((records["state"] == name).to_numpy() for name in (PRODUCTION, PARKED))
    kinds = (
        (running, COLOURS[5], PRODUCTION, "o"),
        (parked, GREY, PARKED, "s"),
        (~running & ~parked, COLOURS[1], "events", "^"),
    )
    return [
        points(*thinned(x[own], y[own]), colour, label, marker)
        for own, colour, label, marker in kinds
        if own.any()
    ]


def _dates(low: float, high: float) -> list[tuple[float, str]]:
    """Ticks at round times, in seconds from 1970."""
    step = next((each for each in _TIME_STEPS if (high - low) / each <= _MOST_DATES), 0)
    if step:
        stamps = np.arange(-(-int(low) // step) * step, int(high) + 1, step).astype("datetime64[s]")
    else:
        first, last = np.array([int(low), int(high)], "datetime64[s]").astype("datetime64[M]").astype(int)
        months = next(
            (each for each in (1, 2, 3, 6) if (last - first) / each <= _MOST_DATES),
            12 * -(-(last - first) // (12 * _MOST_DATES)),
        )
        stamps = np.arange(first - first % months, last + 1, months).astype("datetime64[M]")
    letters = 7 if not step else 10 if step >= _DAY else 16
    places = stamps.astype("datetime64[s]").astype(float).tolist()
    texts = [str(each)[:letters].replace("T", " ") for each in stamps]
    # Of one day's times, only the first has the date.
    brief = [
        text[11:] if at and letters > 10 and text[:10] == texts[at - 1][:10] else text
        for at, text in enumerate(texts)
    ]
    return list(zip(places, brief, strict=True))
