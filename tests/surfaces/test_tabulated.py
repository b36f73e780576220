"""A table in place of a costly function of the wind."""

import numpy as np
import pytest

from rotorlife.surfaces.tabulated import FEWEST_RECORDS, tabulated


def found(size, function):
    """The greatest error, and the number of evaluations."""
    rng, calls = np.random.default_rng(0), []
    conditions = 9 * rng.weibull(2, size), 0.14 * rng.lognormal(0, 0.3, size), rng.integers(2, size=size)
    conditions[1][:10] = 0.0
    values = tabulated(lambda *at: calls.append(len(at[0])) or function(*at), *conditions, 1e-3)
    return np.abs(values - function(*conditions)).max(), sum(calls)


def smooth(wind_speed, turbulence, layer):
    return np.array(
        [10 * np.log(wind_speed * (turbulence + 0.1)) + layer, np.sin(wind_speed / 3) * turbulence]
    )


def test_a_smooth_function_costs_a_fraction():
    error, evaluations = found(50_000, smooth)
    assert error < 1e-3
    assert evaluations < 6000


@pytest.mark.parametrize("bend", [np.sign, np.abs])
def test_the_records_near_a_step_or_a_kink_are_evaluated(bend):
    error, evaluations = found(50_000, lambda v, i, layer: smooth(v, i, layer) + bend(np.log(v * i + 1e-9)))
    assert error < 2e-3
    assert evaluations < 35_000  # the bend goes through the thick of the records


def test_a_small_campaign_is_exact():
    assert found(FEWEST_RECORDS - 1, smooth) == (0, FEWEST_RECORDS - 1)
