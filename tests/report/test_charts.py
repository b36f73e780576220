"""What the charts and tables show, from small tables made by hand."""

import re

import numpy as np
import pandas as pd
import pytest

from rotorlife.report.blocks import table_of
from rotorlife.report.plots import counted
from rotorlife.report.plots.chart import THIRD, Axis, Chart, Line
from rotorlife.report.plots.rose import rose
from rotorlife.report.plots.svg import as_svg


def records_at(*starts):
    stamps = [str(np.datetime64(day) + np.timedelta64(10 * k, "m")) for day in starts for k in range(50)]
    return pd.DataFrame({"start": stamps, "mean": 1.0, "del": 2.0})


def test_spells_far_apart_share_the_time_axis_and_keep_their_dates():
    records = records_at("2025-01-05", "2025-06-01", "2025-12-24")
    panel = counted.against_time(records.drop(index=60), records.loc[[60]], "kN").panels[0]
    across, _ = panel.scales()
    accepted, rejected = (across.share(mark.x) for mark in panel.marks if mark.marker)
    assert [text for _, text in across.ticks] == ["2025-01-05", "2025-06-01", "2025-12-24"]
    assert np.ptp(accepted[:50]) > 0.25 and (np.diff(accepted) > 0).all()
    assert accepted[59] < rejected[0] < accepted[60]


def test_an_unbroken_campaign_keeps_true_time():
    records = records_at("2025-01-05", "2025-01-06", "2025-01-07")
    (mark,) = counted.against_time(records, records[:0], "kN").panels[0].marks
    assert np.ptp(mark.x) == 2 * 86_400 + 49 * 600


def test_statistics_are_binned_by_whole_wind_speeds_and_an_empty_bin_breaks_the_line():
    records = pd.DataFrame(
        {"wind_speed": [4.0, 4.9, 7.5]} | dict.fromkeys(["min", "mean", "max", "std"], (1, 3, 5))
    )
    line = counted.statistics_against_wind(records, "kN").panels[0].marks[-1]
    assert line.y.tolist()[:3] == pytest.approx([2, np.nan, 5], nan_ok=True)


def test_a_rose_runs_clockwise_from_the_top():
    table = pd.DataFrame(
        {"bearing": [0, 60, 120], "lifetime_del": [1.0, 2.0, 1.0], "worst": [False, True, False]}
    )
    (worst,) = (mark for mark in rose(table, "kN").key() if mark.label.startswith("worst"))
    assert (list(worst.x), list(worst.y)) == (pytest.approx([3**0.5, -(3**0.5)]), pytest.approx([1, -1]))


@pytest.mark.parametrize("largest", [3e-7, 5.0, 4e5, 2e9])
def test_long_tick_labels_get_room_and_one_form(largest):
    line = Line([0, largest], [-largest, 0], "#000000")
    chart = Chart.of(Axis("x"), Axis("y"), [line], width=THIRD)
    ticks = [(at, text) for at, text in chart.panels[0].scales()[1].ticks if at]
    assert [float(text.replace(",", "")) for _, text in ticks] == pytest.approx(
        [at for at, _ in ticks], abs=0
    )
    assert len({"e" in text for _, text in ticks}) == 1
    left = float(re.search(r"translate\((\S+)", as_svg(chart).decode())[1])
    assert left > 18 + 4.5 * max(len(text) for _, text in ticks)


def test_flags_that_every_row_has_are_named_once():
    frame = pd.DataFrame({"x": [1, 2], "warnings": ["wind gap; misfit", "wind gap"]})
    (table,) = table_of("", frame, [("x", "x", str)])
    assert (table.flags, [row[-1].flags for row in table.body]) == (["wind gap"], [["misfit"], []])
