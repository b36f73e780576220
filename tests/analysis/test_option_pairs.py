"""Pairs of options of which one could be ignored in silence."""

from dataclasses import replace

import pandas as pd
import pytest
from state_campaigns import CONFIG, operated

from rotorlife import Campaign, calibrate, fit_campaign
from rotorlife.analysis.extremes.campaign import extreme_loads
from rotorlife.analysis.extremes.fit import fit_extremes
from rotorlife.config.campaign import campaign_config
from rotorlife.config.steps.extremes import ExtremesSettings
from rotorlife.flags import kinds_in

WINDY = {"iec_class": "IA", "cut_in": 4, "cut_out": 25}
EXTREMES = {"return_years": [1], "sides": ["min"], "response": "gumbel", "contour_points": 12}


@pytest.fixture(scope="module")
def campaign():
    return Campaign.from_records(CONFIG, operated(200)[0])


def kinds(result):
    return {flag.kind for flag in result.flags}


def test_factors_at_another_site_are_those_of_a_fit_at_that_site(campaign):
    at_home, there = fit_campaign(campaign, "flap"), fit_campaign(campaign, "flap", WINDY)
    moved = calibrate(at_home, WINDY)
    assert moved.factors["log10_nominal_load"].item() == pytest.approx(
        there.lifetime["log10_damage"].item(), abs=1e-3
    )
    assert "wind gap" in moved.factors["warnings"].item()
    assert "wind gap" in kinds(moved) - kinds(at_home)
    back = calibrate(there)
    pd.testing.assert_frame_equal(back.factors, calibrate(at_home).factors)
    assert "setting unused" in kinds(back) - kinds(moved)


def test_an_extreme_load_says_that_it_is_for_production_and_for_one_bearing(campaign):
    rose = {"channels": {"flap": {"rose": {"columns": ["a", "b"]}, "sn_exponent": 10}}}
    config = campaign_config(CONFIG | rose | {"extremes": EXTREMES}, in_memory=True)
    settings = ExtremesSettings.of(config)
    fit = fit_extremes(campaign, settings)
    (side,) = fit.selected
    least = campaign.records("flap", every_state=True).groupby("state")["min"].min()
    assert {state: load for state, (load, _) in side.of_states.items()} == least.drop("production").to_dict()
    checks = [each for each in side.checks if each["selected"]]
    side = replace(side, checks=checks, others=[], of_states=side.of_states | {"mild": (1e4, "mild.csv")})
    loads = extreme_loads(replace(fit, selected=(side,)), config.site.build(), [], settings).extremes
    row = loads.set_index("method").loc["integration"]
    assert least["parked"] < row["load"] < 1e4
    assert {"passed in another state", "fatigue's bearing"} <= set(kinds_in(row["flags"]))
    assert f"`parked` ({side.of_states['parked'][1]})" in row["warnings"]
    assert "`mild`" not in row["warnings"]
