import numpy as np
import pandas as pd
import pytest

from rotorlife.surfaces.blocks import share_of_year, time_blocks


def records(start, run=None, wind=8.0):
    run = np.arange(len(start)) if run is None else np.asarray(run)
    return pd.DataFrame(
        {"start": start, "seconds": 600.0, "wind_speed": wind, "run": run, "turn": np.arange(len(start))}
    )


@pytest.mark.parametrize(("days", "per_block"), [(14, 144), (30, 144), (60, 288), (4, 72), (1, 18)])
def test_dated_records_go_by_the_day_unless_that_makes_too_many_or_too_few(days, per_block):
    blocks = time_blocks(records(1.7e9 + 600.0 * np.arange(144 * days)))
    assert blocks.tolist() == (np.arange(144 * days) // per_block).tolist()


def test_consecutive_records_without_dates_get_the_same_blocks():
    count = 144 * 10
    dated = time_blocks(records(1.7e9 + 600.0 * np.arange(count)))
    assert time_blocks(records(np.full(count, np.nan), np.zeros(count, int))).tolist() == dated.tolist()


@pytest.mark.parametrize("count", [1, 5, 200])
def test_separate_simulations_are_each_a_block(count):
    assert time_blocks(records(np.full(count, np.nan))).tolist() == list(range(count))


def test_files_whose_clocks_start_anew_are_in_order_if_their_weather_goes_on_but_not_if_it_is_sorted():
    undated = np.full(1440, np.nan)
    weather = 9 + 4 * np.sin(np.arange(1440) / 40) + np.random.default_rng(0).normal(0, 0.5, 1440)
    assert time_blocks(records(undated, wind=weather)).max() + 1 == 10
    assert share_of_year(records(undated, wind=weather)) == pytest.approx(10 / 365)
    assert time_blocks(records(undated, wind=np.sort(weather))).max() + 1 == 1440
    assert share_of_year(records(undated, wind=np.sort(weather))) == 1


def test_the_same_season_in_two_years_is_seen_once():
    quarter = 1.7e9 + 86400.0 * np.arange(91)
    assert share_of_year(records(np.append(quarter, quarter + 365 * 86400))) == pytest.approx(0.25)


def test_simulations_beside_dated_records_do_not_lengthen_their_blocks():
    start = np.append(1.7e9 + 600.0 * np.arange(1440), np.full(600, np.nan))
    blocks = time_blocks(records(start))
    assert (len(set(blocks[:1440])), len(set(blocks[1440:]))) == (10, 600)
