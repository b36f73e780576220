from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage, stats

from rotorlife.config.site import SiteConfig
from rotorlife.distributions import Gumbel, Normal
from rotorlife.extremes import Environment, GivenResponse, LongTerm, design_loads, target_beta
from rotorlife.extremes.bootstrap import grid_loads, interval, resample, rival_gaps
from rotorlife.extremes.fitting import MODELS, CampaignFit
from rotorlife.extremes.neighbours import Neighbours
from rotorlife.extremes.records import Records
from rotorlife.extremes.response import ScaledMaximum
from rotorlife.extremes.search import LoadSurface
from rotorlife.extremes.selection import Validation, credible, cross_validate
from rotorlife.flags.reliability import NOT_CONVERGED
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
    model, *others = credible(cross_validate(records), records.mostly_light)
    assert model == "hermite"
    fit = CampaignFit.of(records)
    resampled = resample(fit, "hermite", [SITE], [BETA], resample_seeds(1, 0, 60))[:, 0, 0, -1]
    gaps = rival_gaps(fit, model, others, [SITE], [BETA])[:, 0, 0, -1]
    low, high = interval(exact_load(fit.response("hermite")), resampled, gaps, records, 0.9)
    assert low < exact_load(truth) < high < 1.1 * low


def test_a_resample_depends_only_on_its_number():
    fit = CampaignFit.of(Records.of(gumbel_maxima(60), "max"))
    whole = resample(fit, "gumbel", [SITE], [BETA], resample_seeds(7, 0, 3))
    np.testing.assert_array_equal(whole[2:], resample(fit, "gumbel", [SITE], [BETA], resample_seeds(7, 2, 3)))
    assert len(np.unique(whole[..., -1])) == 3


def test_maxima_that_the_moments_do_not_explain_fail_the_hermite_models():
    checks = cross_validate(Records.of(gumbel_maxima(300), "max"))
    assert [checks[model].calibrated for model in MODELS] == [False, True, False, True, True]
    assert credible(checks, mostly_light=False)[:2] == ["local", "gumbel"]
    assert checks["gumbel"].p_value == pytest.approx(
        stats.kstest(checks["gumbel"].fractiles, "uniform").pvalue, abs=0.02
    )


@pytest.mark.parametrize(("seconds", "count"), [(600.0, 8000), (120.0, 16000), (3600.0, 8000)])
def test_a_large_campaign_gives_back_the_ten_minute_gumbel_whatever_its_records_last(seconds, count):
    fit = CampaignFit.of(Records.of(gumbel_maxima(count, seconds), "max"))
    truth = SimpleNamespace(at=lambda v, i: ScaledMaximum(50.0, v * i, Gumbel(6, 1)))
    assert exact_load(fit.response("gumbel")) - 50 == pytest.approx(exact_load(truth) - 50, rel=0.02)
    at, u3 = (np.array([8.0, 20.0]), np.array(0.15)), np.array([[0.0], [2.0]])
    np.testing.assert_allclose(
        fit.local.at(*at).fractile(u3) - 50, truth.at(*at).fractile(u3) - 50, rtol=0.03
    )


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
    assert stats.kstest(checks[credible(checks, mostly_light=False)[0]].fractiles, "uniform").pvalue > 0.05
    loads = design_loads(
        CampaignFit.of(records).response(credible(checks, mostly_light=False)[0]), SITE, BETA
    )
    far = abs(loads["3d"].load / loads["integration"].load - 1) > 0.03
    assert any("than direct integration" in text for text in loads["3d"].warnings) == far
    assert NOT_CONVERGED.name not in [flag.kind for row in loads.values() for flag in row.flags]


def controlled(speed, turbulence):
    """A synthetic maximum that follows V^2 and scatters widely in light wind, and that pitching bounds."""
    sigma = speed * turbulence
    below, above = np.minimum((speed + 2 * sigma) / 11, 1), np.maximum((speed - 2 * sigma) / 11, 1)
    scatter = 2 * sigma + 40 * below * (1 - below)
    return ScaledMaximum(100 * below**2 / above + 8 * sigma, scatter, Normal(0, 1))


def weather(count, seed=0, drift=0.0):
    """Dated records of `controlled`, mostly in light wind. Each day shifts its loads by about `drift`."""
    rng = np.random.default_rng(seed)
    speed = SITE.wind_speed(rng.standard_normal(count) - 0.5)
    turbulence = SITE.climate.wind_std(speed).from_normal(rng.standard_normal(count)) / speed
    start = 600.0 * np.arange(count)
    shift = drift * rng.standard_normal(count)[(start // 86400).astype(int)]
    return pd.DataFrame(
        {"wind_speed": speed, "turbulence": turbulence, "start": start, "std": 10 * speed * turbulence}
    ).assign(
        mean=90 * np.minimum((speed / 11) ** 2, 11 / speed),
        max=controlled(speed, turbulence).fractile(rng.standard_normal(count)) + shift,
        seconds=600.0,
        skewness=0.0,
        kurtosis=3.0,
        crossings=100.0,
    )


def test_light_winds_do_not_set_the_load_that_a_controller_bounds():
    fit = CampaignFit.of(Records.of(weather(4000), "max"))
    responses = fit.local, SimpleNamespace(at=controlled)
    found, truth = (grid_loads(each, SITE, [target_beta(1)])[0, -1] for each in responses)
    assert found == pytest.approx(truth, rel=0.1)


def test_days_that_differ_widen_the_resamples_only_if_the_records_are_dated():
    table, seeds = weather(2000, drift=8.0), resample_seeds(1, 0, 30)
    fits = [CampaignFit.of(Records.of(each, "max")) for each in (table, table.drop(columns="start"))]
    assert [fit.records.block.max() + 1 for fit in fits] == [14, 2000]
    assert [round(fit.records.unseen_season, 2) for fit in fits] == [0.96, 0]
    dated, undated = (resample(fit, "local", [SITE], [2.0], seeds)[..., -1].std() for fit in fits)
    assert dated > 2 * undated


def test_the_rivals_part_as_the_records_end_further_below_the_design_wind():
    table, widths = gumbel_maxima(1500).assign(std=1.0), []
    table["max"] += table["wind_speed"] ** 2 / 10
    for top in (25, 19, 13):
        fit = CampaignFit.of(Records.of(table[table["wind_speed"] < top], "max"))
        mild, severe = rival_gaps(fit, "local", [], [SITE], [BETA])[:, 0, 0, -1]
        widths.append(severe - mild)
    assert 0 < widths[0] < widths[1] < widths[2]


def test_each_end_of_the_interval_adds_its_own_rival_and_the_season():
    resampled, gaps = 7 + np.linspace(-1, 1, 201) * 3 / 0.9, np.array([4.0, 1.0])
    records = SimpleNamespace(unseen_season=0.0, mean=np.array([20.0]))
    assert interval(120, resampled, gaps, records, 0.9) == pytest.approx((117, 125))
    records.unseen_season = 1.0
    assert interval(120, np.ones(20), gaps[:0], records, 0.9) == pytest.approx((111.776, 128.224), abs=1e-3)


def test_copies_of_a_record_in_one_block_count_as_one_in_the_check():
    fractiles = np.random.default_rng(1).random(50)
    alone = Validation(fractiles, fractiles, np.arange(50), np.arange(50))
    copied = Validation(*(np.repeat(each, 20) for each in vars(alone).values()))
    assert copied.independent == pytest.approx(50)
    assert copied.p_value == pytest.approx(alone.p_value)


@pytest.mark.parametrize(
    "columns",
    [{}, {"wind_speed": 12.0}, {"turbulence": 0.1}, {"wind_speed": 12.0, "turbulence": 0.0}, {"max": 60.0}],
)
def test_ten_records_of_any_spread_give_a_finite_local_load(columns):
    records = Records.of(gumbel_maxima(10).assign(**columns), "max")
    local = CampaignFit.of(records).local
    loads = [grid_loads(each, SITE, [BETA])[0, -1] for each in (local, *local.rivals())]
    assert np.median(records.maximum) <= loads[0] < 10 * records.maximum.max()
    assert np.isfinite(loads).all()


def test_records_of_mixed_lengths_give_the_ten_minute_local_model():
    mixed = pd.concat([gumbel_maxima(2000, 300.0)[:1100], gumbel_maxima(2000, 3600.0)[1100:]])
    plain, found = (CampaignFit.of(Records.of(each, "max")).local for each in (gumbel_maxima(2000), mixed))
    at = np.array([10.0, 20.0]), np.array(0.15)
    np.testing.assert_allclose(found.at(*at).fractile(0) - 50, plain.at(*at).fractile(0) - 50, rtol=0.04)


@pytest.mark.parametrize(
    ("power", "score", "allowed"),
    [
        (1, 2.0, ["local", "gumbel"]),
        (2, 1.0, ["gumbel", "local"]),
        (2, 0.5, ["gumbel", "local"]),
        (2, 2.0, ["gumbel"]),
        (0.3, 1.0, ["gumbel"]),
    ],
)
def test_local_yields_only_if_it_misfits_winds_that_are_not_mostly_light(power, score, allowed):
    even, ones, blocks = (np.arange(200) + 0.5) / 200, np.ones(200), np.arange(200)
    checks = dict.fromkeys(MODELS, Validation(even**4, ones, blocks, blocks))
    checks["local"] = Validation(even**power, score * ones, blocks, blocks)
    assert credible(checks, mostly_light=False) == ["local"]
    assert (
        credible(checks | {"gumbel": Validation(even, ones, blocks, blocks)}, mostly_light=False) == allowed
    )
    assert credible(checks | {"gumbel": Validation(even, ones, blocks, blocks)}, mostly_light=True) == [
        "local"
    ]


def test_only_a_large_campaign_of_weather_is_mostly_light():
    tables = gumbel_maxima(500), weather(500), weather(150)
    assert [Records.of(each, "max").mostly_light for each in tables] == [False, True, False]


def test_the_curve_through_the_nodes_is_scipys_b_spline():
    speed, values = np.linspace(4, 20, 40), np.random.default_rng(0).normal(size=40)
    curve, at = Neighbours(speed, np.ones(40), np.ones(40)).curve(values), np.linspace(0, 25, 300)
    place = (at - 4) / (16 / 39) + 20
    expected = ndimage.map_coordinates(np.pad(values, 20, mode="edge"), [place], prefilter=False)
    np.testing.assert_allclose(curve(at), expected, atol=1e-5)


def up_to_19(mean, excursion, noise, seed=0):
    """`local`, fitted to a campaign of weather whose few strongest winds are near 19 m/s."""
    table = weather(5000, seed).drop(columns="start").query("wind_speed < 19")
    speed, sigma = table["wind_speed"], table["wind_speed"] * table["turbulence"]
    scatter = 1 + noise * np.random.default_rng(seed).standard_normal(len(table))
    table = table.assign(mean=mean(speed), max=mean(speed) + excursion(speed, sigma) * scatter)
    return CampaignFit.of(Records.of(table, "max")).local


def shed(speed):
    return -90 * np.minimum((speed / 11) ** 2, 11 / speed)


@pytest.mark.parametrize("mean", [shed, lambda speed: 20 + 5 * speed])
def test_the_mean_goes_on_to_cut_out_as_a_pitched_or_a_stalled_load_does(mean):
    at = np.array(25.0), np.array(2.5)
    local = up_to_19(mean, lambda _, sigma: 10 * sigma, 0.1)
    assert local.mean(*at) == pytest.approx(mean(at[0]), rel=0.03)


def test_a_few_noisy_strong_winds_do_not_set_the_growth_but_precise_ones_do(monkeypatch):
    def error(power, noise, seed):
        local = up_to_19(shed, lambda speed, sigma: sigma * speed**power, noise, seed)
        return local.excursion(np.array(24.0), np.array(3.0)) / (3 * 24**power) - 1

    assert abs(error(2, 0.005, 0)) < 0.02
    drawn = np.linalg.norm([error(1 / 3, 0.15, seed) for seed in range(6)])
    monkeypatch.setattr("rotorlife.extremes.local._GROWTH_STD", np.inf)
    assert drawn < 0.6 * np.linalg.norm([error(1 / 3, 0.15, seed) for seed in range(6)])


def test_an_excursion_that_levels_off_with_the_turbulence_is_followed():
    local = up_to_19(shed, lambda _, sigma: 40 * np.sqrt(sigma), 0.05)
    assert local.excursion(np.array(6.0), np.array(3.0)) == pytest.approx(40 * np.sqrt(3), rel=0.05)


def test_the_mild_rival_stops_at_the_largest_measured_turbulence():
    local = up_to_19(shed, lambda _, sigma: 10 * sigma, 0.05)
    at = np.array(15.0), local.gustiest * np.array([1, 1.5])
    assert np.diff(local.moments(*at)[0]) == pytest.approx(5 * local.gustiest, rel=0.1)
    assert np.diff(local.rivals()[0].moments(*at)[0]) == 0
