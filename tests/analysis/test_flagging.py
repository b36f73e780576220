import numpy as np
import pandas as pd
import pytest

from rotorlife.analysis.load_model import flagging
from rotorlife.config.site import SiteConfig
from rotorlife.load_model.comparison import Comparison
from rotorlife.site.coverage import campaign_flags

SITE = SiteConfig(iec_class="IIB", cut_in=4, cut_out=25).build()
SPEEDS = np.linspace(4.5, 24.5, 100)


def said(flags):
    return {flag.kind: flag.text for flag in flags}


def test_a_campaign_that_spans_the_site_has_no_flag():
    assert campaign_flags(SPEEDS, SPEEDS**2, SITE) == []


def test_a_gap_is_named_with_its_share_of_the_time():
    speeds = np.array([4.0, 6, 8, 19, 21, 23, 25])
    rayleigh = np.exp(-np.pi / 4 * (np.array([4, 9.5, 17.5, 25]) / 8.5) ** 2)
    share = (rayleigh[1] - rayleigh[2]) / (rayleigh[0] - rayleigh[3])
    assert (
        f"For {share:.0%} of the site's operating time (9.5 to 17.5 m/s)"
        in said(campaign_flags(speeds, speeds, SITE))["wind gap"]
    )


@pytest.mark.parametrize("speed", [0.2, 27.0])
def test_records_outside_operation_come_with_the_filter_that_removes_them(speed):
    speeds = np.append(SPEEDS, speed)
    (sentence,) = said(campaign_flags(speeds, speeds, SITE)).values()
    assert "[{statistic: wind_speed, above: 4, below: 25}]" in sentence


def test_idle_records_are_counted():
    size = np.where(np.arange(100) % 4, SPEEDS, 0.01)
    assert "in 25 of 100 records" in said(campaign_flags(SPEEDS, size, SITE))["idle records"]


@pytest.mark.parametrize(("noise", "flags"), [(0.01, ["misfit"]), (0.06, [])])
def test_a_misfit_at_the_site_is_flagged_unless_it_is_noise(noise, flags):
    overall, at_site = Comparison(1, 0, 0.97, 0.97, 0.01), Comparison(1, 0, 0.92, 0.92, noise)
    assert list(said(flagging.of_fit("weibull", True, overall, at_site, 0.97, 4))) == flags


def test_a_few_extreme_resamples_are_flagged_and_a_wide_normal_spread_is_not():
    log_rates = np.random.default_rng(0).normal(size=1000)
    records = np.array([1.0, 9.0]), ["light.csv", "heavy.csv"]
    assert flagging.of_resamples(log_rates, *records) == []
    assert list(said(flagging.of_resamples(0.2 * log_rates + 3 * (np.arange(1000) < 20), *records))) == [
        "uneven resamples"
    ]


@pytest.mark.parametrize(
    ("ratio", "records", "flags"), [(1.6, 40, 1), (1.6, 1, 1), (1.2, 1, 0), (1.05, 400, 0)]
)
def test_damage_put_in_light_winds_where_the_records_have_little_is_flagged(ratio, records, flags):
    light = {"wind_low": [4, 6], "wind_high": [6, 8], "records": records, "del_ratio": ratio}
    shares = {"damage_share": 1e-4, "counted_site_share": 0.001, "site_damage_share": 0.04}
    check = pd.DataFrame(light | shares | {"scope": "wind bin", "del_ratio_std": 0.01})
    assert len(flagging.of_wind_bins(check, selected=True)) == flags
