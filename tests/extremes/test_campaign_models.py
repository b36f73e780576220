from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rotorlife.config.site import SiteConfig
from rotorlife.distributions import Gumbel
from rotorlife.extremes import Environment, GivenResponse, LongTerm, design_loads, target_beta
from rotorlife.extremes.bootstrap import interval, resample
from rotorlife.extremes.fitting import MODELS, CampaignFit, Records
from rotorlife.extremes.response import ScaledMaximum
from rotorlife.extremes.search import LoadSurface
from rotorlife.extremes.selection import cross_validate, select
from rotorlife.records import read_columns
from rotorlife.surfaces.resampling import resample_seeds

SITE = Environment(SiteConfig(iec_class="IIB", cut_in=4).build().climate())
BETA = target_beta(50)


def summarised(series, wind_speed, turbulence, seconds=600.0):
    above = series >= series.mean(axis=1, keepdims=True)
    columns = {"mean": np.mean, "std": np.std, "max": np.max, "min": np.min, "skewness": stats.skew}
    return pd.DataFrame({name: function(series, axis=1) for name, function in columns.items()}).assign(
        wind_speed=wind_speed,
        turbulence=turbulence,
        seconds=seconds,
        kurtosis=stats.kurtosis(series, axis=1) + 3,
        crossings=(above[:, 1:] & ~above[:, :-1]).sum(axis=1),
    )


def gaussian(count, seed=1):
    """Synthetic records of a Gaussian process with a flat spectrum to 0.5 Hz, and its true response."""
    rng = np.random.default_rng(seed)
    speed, turbulence = rng.uniform(4, 25, count), rng.uniform(0.08, 0.22, count)
    spectrum = np.pad(rng.standard_normal((count, 600, 2)) @ [1, 1j], ((0, 0), (1, 5400)))
    unit = np.fft.irfft(spectrum)[:, :6000] * 6000 / np.sqrt(600)
    series = 100 + (20 * (speed / 10) * (turbulence / 0.15) ** 0.8)[:, None] * unit
    truth = GivenResponse([100, 0, 0], [20, 1, 0.8], [300 / np.sqrt(3), 0, 0], 0, 3, 10, 0.15)
    return summarised(series, speed, turbulence), truth


def gumbel_maxima(count, seconds=600.0):
    """Synthetic statistics whose maxima are Gumbel, and far beyond what the moments suggest."""
    rng = np.random.default_rng(2)
    speed, turbulence = rng.uniform(4, 25, count), rng.uniform(0.08, 0.22, count)
    std = speed * turbulence
    peak = Gumbel(6, 1).sample(count, rng) + np.sqrt(6) / np.pi * np.log(seconds / 600)
    fixed = {"mean": 50.0, "skewness": 0.0, "kurtosis": 3.0, "seconds": seconds, "crossings": seconds / 3}
    return pd.DataFrame(
        {"wind_speed": speed, "turbulence": turbulence, "std": std, "max": 50 + std * peak, **fixed}
    )


def exact_load(response):
    return LongTerm.of(LoadSurface(response, SITE), BETA).load(BETA)


def test_a_gaussian_campaign_gives_its_known_extreme_within_the_interval():
    table, truth = gaussian(200)
    records = Records.of(table, "max")
    assert select(cross_validate(records)) == "hermite"
    fit = CampaignFit.of(records)
    resampled = resample(fit, "hermite", [SITE], [BETA], resample_seeds(1, 0, 60))[:, 0, 0, -1]
    low, high = interval(exact_load(fit.response("hermite")), resampled, 0.9)
    assert low < exact_load(truth) < high < 1.1 * low


def test_a_resample_depends_only_on_its_number():
    fit = CampaignFit.of(Records.of(gumbel_maxima(60), "max"))
    whole = resample(fit, "gumbel", [SITE], [BETA], resample_seeds(7, 0, 3))
    np.testing.assert_array_equal(whole[2:], resample(fit, "gumbel", [SITE], [BETA], resample_seeds(7, 2, 3)))
    assert len(np.unique(whole[..., -1])) == 3


def test_maxima_that_the_moments_do_not_explain_fail_the_hermite_models():
    checks = cross_validate(Records.of(gumbel_maxima(300), "max"))
    assert [checks[model].calibrated for model in MODELS] == [False, False, True, True]
    assert select(checks) == "gumbel"
    assert checks["gumbel"].p_value == pytest.approx(
        stats.kstest(checks["gumbel"].fractiles, "uniform").pvalue, abs=0.02
    )


@pytest.mark.parametrize("seconds", [600.0, 120.0, 3600.0])
def test_a_large_campaign_gives_back_the_ten_minute_gumbel_whatever_its_records_last(seconds):
    fit = CampaignFit.of(Records.of(gumbel_maxima(8000, seconds), "max"))
    truth = SimpleNamespace(at=lambda v, i: ScaledMaximum(50.0, v * i, Gumbel(6, 1)))
    assert exact_load(fit.response("gumbel")) - 50 == pytest.approx(exact_load(truth) - 50, rel=0.02)


@pytest.mark.parametrize("model", MODELS)
def test_the_loads_follow_the_unit_the_zero_and_the_sign(model):
    table, _ = gaussian(60)
    flipped = table.assign(
        mean=5e6 - 1e3 * table["mean"], min=5e6 - 1e3 * table["max"], std=1e3 * table["std"]
    )
    sides = Records.of(table, "max"), Records.of(flipped.assign(skewness=-table["skewness"]), "min")
    first, second = (exact_load(CampaignFit.of(records).response(model)) for records in sides)
    assert (second + 5e6) / 1e3 == pytest.approx(first, rel=2e-3)


def test_the_nrel_flap_maxima_are_calibrated_and_a_gap_to_integration_is_said(shared_data):
    files = [
        read_columns(path, ["Wind1VelX", "RootMyb1"]) for path in sorted(shared_data.glob("nrel_5mw/*.outb"))
    ]
    wind, flap = np.array([list(file.values()) for file in files]).transpose(1, 0, 2)
    records = Records.of(summarised(flap, wind.mean(axis=1), wind.std(axis=1) / wind.mean(axis=1)), "max")
    checks = cross_validate(records)
    assert stats.kstest(checks[select(checks)].fractiles, "uniform").pvalue > 0.05
    loads = design_loads(CampaignFit.of(records).response(select(checks)), SITE, BETA)
    far = abs(loads["3d"].load / loads["integration"].load - 1) > 0.03
    assert any("than direct integration" in text for text in loads["3d"].warnings) == far
