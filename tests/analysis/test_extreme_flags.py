"""The flags of a campaign's extreme loads, and the records that they name."""

import numpy as np
import pandas as pd
import pytest

from rotorlife.analysis.extremes.campaign import _note_far_loads, _note_passing_records
from rotorlife.analysis.extremes.fit import _most_severe, _warnings
from rotorlife.extremes.records import Records
from rotorlife.extremes.selection import Validation


@pytest.fixture(scope="module")
def table():
    """Minima from 30 down to -20 and maxima up to 200. The first record has no spread, and is left out."""
    speed = np.linspace(4, 20, 101)
    fixed = {"turbulence": 0.1, "seconds": 600.0, "skewness": 0.0, "kurtosis": 3.0, "crossings": 100.0}
    return pd.DataFrame({"wind_speed": speed, "mean": 90.0, "std": 5.0 * (speed > 4), **fixed}).assign(
        min=np.linspace(30, -20, 101), max=10 * speed, file=[f"{at}.csv" for at in range(101)], segment=0
    )


def flags_of(note, table, load, doubt, years=1):
    row = {"site": "site", "side": "min", "method": "integration", "return_years": years, "flags": []}
    row |= {"load": load, "load_low": load - doubt, "load_high": load + 1, "wind_speed": 24, "wind_std": 4}
    note([row], Records.of(table, "min"))
    return {flag.kind: flag.text for flag in row["flags"]}


def test_a_load_is_uncertain_by_the_channels_largest_load_and_not_by_its_own_size(table):
    assert flags_of(_note_far_loads, table, -25, 19) == {}
    ((kind, text),) = flags_of(_note_far_loads, table, -25, 21).items()
    assert kind == "uncertain extreme"
    assert "near 24 m/s" in text and "100.csv, 99.csv and 98.csv" in text


@pytest.mark.parametrize(("load", "kind"), [(-60, "far beyond records"), (-90, "unsupported extreme")])
def test_a_far_load_names_the_most_severe_record(table, load, kind):
    flags = flags_of(_note_far_loads, table, load, 1)
    assert list(flags) == [kind]
    assert "-20 in 100.csv" in flags[kind]


def test_records_that_pass_the_whole_interval_are_named_unless_the_campaign_is_as_long(table):
    assert "See 99.csv and 100.csv." in flags_of(_note_passing_records, table, -15, 4.2)["passed by records"]
    assert flags_of(_note_passing_records, table, -15, 5.1) == {}
    assert flags_of(_note_passing_records, table, -15, 4.2, years=0.001) == {}


def test_a_model_that_is_often_exceeded_names_the_least_expected_records(table):
    fractiles, positions = np.linspace(0.5, 1, 50) ** 0.1, np.arange(50)[::-1]
    *_, flag = _warnings(
        Records.of(table, "min"), "local", Validation(fractiles, fractiles, positions, positions)
    )
    assert "1.csv, 2.csv and 3.csv" in flag.text


def test_each_other_state_gives_its_most_severe_record(table):
    states = table.assign(state=np.where(table.index % 10 == 3, "parked", "production"), segment=2)
    assert _most_severe(states, "min") == {"parked": (-16.5, "93.csv (segment 2)")}
