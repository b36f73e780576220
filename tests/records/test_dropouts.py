"""Error codes and dropouts that are not plain runs of one value."""

import numpy as np
import pytest
from record_campaigns import synthetic

from rotorlife.config.records import QualityConfig
from rotorlife.records.runs import speed_without_codes
from rotorlife.records.screening import Screen, screen

STEP = 0.05
TIME = np.arange(12000) * STEP
FLAP = synthetic(rate=20)["flap"].to_numpy()


@pytest.mark.parametrize(
    ("load", "lost"),
    [
        (FLAP - 7999 * (abs(TIME - 200) < 15), True),
        (FLAP - 7999 * (TIME > 597), True),
        (np.where(TIME == 200, -7999, np.where(abs(TIME - 200) < 1.5, np.nan, FLAP)), True),
        ((FLAP + 9000) * np.where(TIME > 300, 0.01, 1), False),
        (FLAP - FLAP.mean() + 9000 * (TIME < 550), False),
        (FLAP - FLAP.mean() + 9000 * (abs(TIME - 300) > 100), False),
    ],
    ids=[
        "on a live signal",
        "at the end",
        "within a gap",
        "a sudden stop",
        "one that swings on",
        "and a restart",
    ],
)
def test_a_leap_that_dwarfs_the_signal_is_a_fault_unless_it_is_a_stop(load, lost):
    assert screen(load, STEP, Screen(), "flap").problem.startswith("spike: 'flap' leaps") == lost


@pytest.mark.parametrize(("seconds", "floor", "lost"), [(1, 0, True), (1, 0.7, True), (60, 0, False)])
def test_a_dropout_that_a_filter_has_smoothed_is_a_gap_and_a_slow_lull_is_not(seconds, floor, lost):
    wind = synthetic(rate=20)["wind"].to_numpy()
    wind = floor + 0.01 * np.sin(TIME) + (wind - floor) * np.clip((abs(TIME - 200) - 10) / seconds, 0, 1)
    found = screen(wind, STEP, QualityConfig().screens()[1], "wind")
    assert ("it drops out" in found.problem) == lost and (lost or not (found.problem or found.bridged))


def test_an_error_code_in_one_component_of_the_wind_is_a_gap():
    along, across = synthetic(rate=20)["wind"].to_numpy(copy=True), np.sin(TIME / 7) + 0.8
    along[1000:1100], across[3000:3020] = 0, -9.99
    gaps = np.flatnonzero(np.isnan(speed_without_codes([along, across])))
    assert gaps.tolist() == [*range(1000, 1100), *range(3000, 3020)]
