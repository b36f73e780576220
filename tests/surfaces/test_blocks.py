import numpy as np
import pandas as pd
import pytest

from rotorlife.surfaces.blocks import time_blocks


def records(start, run=None):
    run = np.arange(len(start)) if run is None else np.asarray(run)
    return pd.DataFrame({"start": start, "seconds": 600.0, "run": run, "turn": np.arange(len(start))})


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
