"""One channel's records and counted cycles, before any model."""

from typing import Any

import numpy as np
import pandas as pd

from rotorlife.report.plots.chart import (
    COLOURS,
    DASHED,
    DOTTED,
    GREY,
    THIRD,
    WIDE,
    Axis,
    Chart,
    Line,
    Panel,
    points,
)
from rotorlife.report.plots.panels import WIND_LABEL, thinned, upright
from rotorlife.state_names import PARKED, PRODUCTION

_HOUR, _DAY = 3600, 86_400
_TIME_STEPS = (600, 1800, _HOUR, 3 * _HOUR, 6 * _HOUR, 12 * _HOUR, _DAY, 2 * _DAY, 7 * _DAY, 14 * _DAY)
_MOST_DATES = 7
_FEW = 100  # records, which get larger markers
_LONG_PAUSE = 0.04  # of the campaign's span


def del_against_wind(records: pd.DataFrame, by_wind: pd.DataFrame, unit: str) -> Chart:
    """From the accepted `records`, and `wind_del` at the channel's exponent."""
    marks = _by_state(records, records["wind_speed"], "del")
    if len(by_wind):
        edges = by_wind[["wind_low", "wind_high"]].to_numpy().ravel()
        marks.append(Line(edges, np.repeat(by_wind["del"].to_numpy(), 2), COLOURS[6], "wind bin"))
    return Chart.of(Axis(WIND_LABEL), Axis(f"1 Hz DEL, range ({unit})", low=0), marks, width=THIRD)


def statistics_against_wind(records: pd.DataFrame, unit: str) -> Chart:
    """From the accepted `records`: a panel for each of their four statistics."""
    names = {"min": "Minimum", "mean": "Mean", "max": "Maximum", "std": "Standard deviation"}
    running = records[records["state"] == PRODUCTION] if "state" in records else records
    binned = running.groupby(np.floor(running["wind_speed"]))[["wind_speed", *names]].mean()
    binned = binned.reindex(np.union1d(binned.index, binned.index + 1))  # an empty bin breaks the line
    label = "mean in each 1 m/s" + ", of production" * ("state" in records)
    panels = [
        Panel(
            Axis(WIND_LABEL),
            Axis(f"{title} ({unit})", low=0 if name == "std" else None),
            [
                *_by_state(records, records["wind_speed"], name),
                Line(binned["wind_speed"], binned[name], COLOURS[6], label, width=1, marker="D", size=2.5),
            ],
        )
        for name, title in names.items()
    ]
    return Chart(panels, 2, WIDE, 340)


def against_time(records: pd.DataFrame, rejected: pd.DataFrame, unit: str) -> Chart:
    """From the accepted `records`: their means and DELs by date, or in their order if some have none.

    Dated records that were `rejected` are marked at the foot, since a fault often begins before it is caught.
    """
    lost, breaks = np.empty(0), list[float]()
    if (records["start"] != "").all():
        when, lost = _seconds(records), _seconds(rejected)
        lost = lost[np.abs(lost - when.mean()) < 2 * np.ptp(when) + _DAY]  # not those of a wild clock
        axis, places, breaks = _time_axis(np.append(when, lost))
        when, lost = places[: len(when)], places[len(when) :]
    else:
        when = np.arange(1.0, len(records) + 1)
        axis = Axis("Accepted record, in the order of records.csv (-)", 0, len(records) + 1)
    panels = []
    for column, label, low in (("mean", "Mean", None), ("del", "1 Hz DEL, range", 0)):
        marks = [*(upright(at, GREY, dashes=DOTTED) for at in breaks), *_by_state(records, when, column)]
        up = Axis(f"{label} ({unit})", low, fit=records[column])
        if lost.size:
            scale = up.scale([])
            foot = np.full(len(lost), scale.start + 0.025 * (scale.end - scale.start))
            marks.append(points(*thinned(lost, foot), COLOURS[3], "rejected", "v", 4))
        panels.append(Panel(axis, up, marks))
    return Chart(panels, 1, WIDE, 280)


def spectrum(table: pd.DataFrame, unit: str) -> Chart:
    """From `cumulative_spectrum`: the cycles at or above each range."""
    marks = [
        Line(table["cycles"], table["range"], GREY, "as measured", DASHED),
        Line(table["lifetime_cycles"], table["range"], COLOURS[0], "over the life at the site"),
    ]
    cycles = Axis("Cycles at or above the range (-)", log=True)
    return Chart.of(cycles, Axis(f"Range ({unit})", low=0), marks, width=THIRD)


def _by_state(records: pd.DataFrame, x: Any, column: str) -> list[Line]:
    x, y = np.asarray(x, dtype=float), records[column].to_numpy(float)
    size = 5 if len(records) < _FEW else 3
    if "state" not in records:
        return [points(*thinned(x, y), COLOURS[5], "records", size=size)]
    running, parked = ((records["state"] == name).to_numpy() for name in (PRODUCTION, PARKED))
    kinds = (
        (running, COLOURS[5], PRODUCTION, "o"),
        (parked, GREY, PARKED, "s"),
        (~running & ~parked, COLOURS[1], "events", "^"),
    )
    return [
        points(*thinned(x[own], y[own]), colour, label, marker, size)
        for own, colour, label, marker in kinds
        if own.any()
    ]


def _seconds(records: pd.DataFrame) -> np.ndarray:
    """The starts that are known, in seconds from 1970."""
    starts = records["start"].to_numpy(object)
    return starts[starts != ""].astype("datetime64[ms]").astype(float) / 1000


def _time_axis(when: np.ndarray) -> tuple[Axis, np.ndarray, list[float]]:
    """The axis, the times' places on it, and those of the pauses that it leaves out.

    Where long pauses fill most of a campaign they are cut, or each spell of records would be one stripe.
    """
    ordered, span = np.sort(when), np.ptp(when)
    pauses = np.diff(ordered)
    long = pauses > max(_LONG_PAUSE * span, _DAY)
    if not pauses[long].sum() > span / 2:
        margin = max(0.02 * span, 600)
        low, high = ordered[0] - margin, ordered[-1] + margin
        return Axis("Start of the record (date)", low, high, ticks=_dates(low, high)), when, []
    gap = max(0.02 * pauses[~long].sum(), 600)
    starts = np.append(ordered[0], ordered[1:][long])
    cuts = np.append(0, np.cumsum(pauses[long] - gap))
    places, firsts = when - cuts[np.searchsorted(starts, when, "right") - 1], starts - cuts
    ticks = [(at, str(np.datetime64(int(start), "s"))[:10]) for at, start in zip(firsts, starts, strict=True)]
    label = "Start of the record, with long pauses cut out (date)"
    axis = Axis(label, firsts[0] - gap, places.max() + 2 * gap, ticks=ticks, grid=False)
    return axis, places, (firsts[1:] - gap / 2).tolist()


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
