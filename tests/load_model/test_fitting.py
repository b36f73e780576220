import numpy as np
import pytest
import range_campaigns as known
from scipy import stats

from rotorlife.distributions.weibull import shape_from_cov
from rotorlife.load_model.fitting import SurfaceSpec, bin_moments, can_fit, fit_surfaces
from rotorlife.load_model.model import LoadModel
from rotorlife.load_model.pooling import PooledRecords
from rotorlife.surfaces.bins import bin_edges, bin_index, occupied_bins

POWER_LAW = SurfaceSpec("power_law", 7.5, 0.15, hold_outside_data=False)


@pytest.mark.parametrize("binned", [False, True])
def test_known_power_laws_come_back(binned):
    records = known.draw(400).sums()
    bins = occupied_bins(records.wind_speed, records.turbulence, 16, 12) if binned else None
    fit = fit_surfaces(records, POWER_LAW, bins)
    for name, terms in {"mean": known.MEAN, "cov": known.COV, "cycle_rate": known.RATE}.items():
        assert fit.surfaces[name].terms()[0] == pytest.approx(terms[0], rel=0.015)
        assert fit.surfaces[name].terms()[1:] == pytest.approx(terms[1:], abs=0.025)
    skewness = stats.weibull_min(shape_from_cov(known.COV[0])).stats("s")
    assert fit.surfaces["skewness"].terms()[0] == pytest.approx(skewness, rel=0.05)
    assert fit.notes == ()


def test_a_known_polynomial_comes_back():
    terms = np.array([40.0, 12.0, -0.3, 200.0, 0.0])
    records = known.draw(
        600, mean=lambda v, i: terms[0] + terms[1] * v + terms[2] * v**2 + terms[3] * i
    ).sums()
    fitted = fit_surfaces(records, SurfaceSpec("polynomial", 7.5, 0.15)).surfaces["mean"]
    assert fitted.terms()[1:3] == pytest.approx(terms[1:3], rel=0.05)
    assert fitted(10.0, 0.15) == pytest.approx(fitted.terms() @ [1, 10, 100, 0.15, 0.15**2], rel=1e-3)
    assert fitted(10.0, 0.15) == pytest.approx(160, rel=0.01)


def test_the_smooth_form_follows_a_peak_that_the_power_law_misses():
    records = known.draw(400, mean=known.peaked_mean).sums()
    speeds = np.linspace(5, 24, 20)
    errors = {
        form: fit_surfaces(records, SurfaceSpec(form, 7.5, 0.15)).surfaces["mean"](speeds, 0.14)
        / known.peaked_mean(speeds, 0.14)
        - 1
        for form in ("smooth", "power_law")
    }
    assert np.abs(errors["smooth"]).max() < 0.04
    assert np.abs(errors["power_law"]).max() > 0.2


@pytest.mark.parametrize("form", ["power_law", "smooth", "polynomial"])
def test_surfaces_extrapolate_tamely_and_without_a_kink(form):
    rng = np.random.default_rng(1)
    conditions = rng.uniform(6, 14, 150), 0.14 * rng.lognormal(0, 0.2, 150)
    model = LoadModel(
        "weibull",
        fit_surfaces(known.draw(conditions=conditions).sums(), SurfaceSpec(form, 7.5, 0.15)).surfaces,
    )
    speeds = np.linspace(3, 28, 2501)
    loads = model.equivalent_load(speeds, 0.14, 8)
    assert loads == pytest.approx(np.exp(known.log_damage_rate(speeds, 0.14, 8) / 8), rel=0.2)
    assert np.abs(np.diff(np.log(loads), 2)).max() < 1e-4


def test_scatter_between_records_is_part_of_the_cov():
    records = known.draw(5000, scatter=0.3).sums()
    expected = np.sqrt((1 + known.power_law(known.COV, 18, 0.15) ** 2) * np.exp(0.3**2) - 1)
    assert fit_surfaces(records, POWER_LAW).surfaces["cov"](18.0, 0.15) == pytest.approx(expected, rel=0.02)


def test_records_without_a_cycle_above_the_threshold_count_toward_the_rate():
    records = known.draw(200).sums(min_range=900)
    assert np.mean(records.sums[:, 0] == 0) > 0.3
    rate = fit_surfaces(records, POWER_LAW).surfaces["cycle_rate"]
    assert 600 * rate(records.wind_speed, records.turbulence).sum() == pytest.approx(
        records.sums[:, 0].sum(), rel=0.01
    )


def test_a_skewness_that_changes_sign_gets_a_form_that_can_and_says_so():
    fit = fit_surfaces(known.draw(200, cov=(0.4, -0.7, 0)).sums(), POWER_LAW)
    skewness = fit.surfaces["skewness"]
    assert skewness.form == "log_linear"
    assert skewness(5.0, 0.14) > 0.3 > -0.2 > skewness(24.0, 0.14)
    assert any("changes sign" in note.text for note in fit.notes)


def test_a_skewness_that_is_always_negative_is_a_power_law():
    fit = fit_surfaces(known.draw(200, cov=(0.15, 0, 0)).sums(), POWER_LAW)
    expected = stats.weibull_min(shape_from_cov(0.15)).stats("s")
    assert fit.surfaces["skewness"].form == "power_law"
    assert fit.surfaces["skewness"](12.0, 0.14) == pytest.approx(expected, abs=0.05)


def test_turbulence_that_is_a_function_of_wind_speed_is_left_out_and_said():
    speeds = np.linspace(4, 25, 80)
    fit = fit_surfaces(known.draw(conditions=(speeds, 0.14 * (0.75 + 5.6 / speeds))).sums(), POWER_LAW)
    assert fit.surfaces["mean"].terms()[2] == 0
    assert any("too correlated" in note.text for note in fit.notes)


@pytest.mark.parametrize("form", ["power_law", "smooth", "polynomial"])
@pytest.mark.parametrize("records", [1, 2, 3, 7])
def test_a_handful_of_records_gives_finite_surfaces(form, records):
    sums = known.draw(records).sums()
    fit = fit_surfaces(sums, SurfaceSpec(form, 7.5, 0.15))
    assert np.isfinite(
        LoadModel("quadratic_weibull", fit.surfaces).equivalent_load(np.array([3.0, 30.0]), 0.2, 8)
    ).all()
    assert fit.notes or records == 7


@pytest.mark.parametrize("form", ["power_law", "smooth", "polynomial"])
def test_refitting_with_equal_weights_changes_nothing(form):
    fit = fit_surfaces(known.draw(80, scatter=0.1).sums(), SurfaceSpec(form, 7.5, 0.15))
    (coefficients,), (converged,) = fit.refit(np.ones((1, 80)))
    assert converged
    assert coefficients == pytest.approx(
        np.concatenate([each.coefficients for each in fit.surfaces.values()]), abs=1e-5
    )


def test_too_few_cycles_cannot_be_fitted():
    campaign = known.draw(20)
    assert can_fit(campaign.sums())
    assert not can_fit(campaign.sums(min_range=np.sort(campaign.ranges)[-10]))


def test_bin_moments_are_scipys_unbiased_ones_of_the_excess():
    campaign = known.draw(10)
    records = campaign.sums(min_range=50)
    excess = campaign.ranges[campaign.ranges > 50] - 50
    (moments,) = bin_moments(PooledRecords.of(records, np.zeros(10, int)).totals()[0][0])
    expected = [
        excess.mean() / records.scale,
        stats.variation(excess, ddof=1),
        stats.skew(excess, bias=False),
        stats.kurtosis(excess, bias=False, fisher=False),
    ]
    assert moments == pytest.approx(expected, rel=1e-9)


def test_bins_hold_their_lower_edge_and_the_last_holds_both():
    assert bin_index(np.array([3.9, 4, 5.9, 6, 8, 8.1]), np.array([4.0, 6, 8])).tolist() == [
        -1,
        0,
        0,
        1,
        1,
        -1,
    ]
    same = np.full(3, 7.0)
    assert bin_index(same, bin_edges(same, 8)).tolist() == [0, 0, 0]
