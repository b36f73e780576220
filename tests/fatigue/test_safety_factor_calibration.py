from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import gamma

from rotorlife.analysis.safety_factors.calibration import calibrate_case
from rotorlife.analysis.safety_factors.material import build_material, read_tests
from rotorlife.analysis.safety_factors.model import Loading, build_model, settle_budget
from rotorlife.config.loader import load
from rotorlife.config.safety_factors import SafetyFactorsCase, SafetyFactorsConfig
from rotorlife.distributions import Gumbel, Normal, Triangular, Uniform, Weibull
from rotorlife.errors import InputError
from rotorlife.fatigue.counted.spectrum import Spectrum, condense, fit_tail
from rotorlife.fatigue.iec.annual_reliability import assess
from rotorlife.fatigue.iec.calibration import calibrate

STRAIGHT = {"sn_exponent": 10.54, "log10_k": {"distribution": "normal", "mean": 27.77, "std": 0.36}}
BLOCKS = Spectrum(np.array([1.0, 2.0, 3.0]), np.array([2.0, 0.5, -1.0]), np.array([1e7, 1e5, 1e3]))
PUBLISHED_VARIATIONS = [1.36, 1.20, 1.30, 1.43, 1.31, 1.44, 1.34, 1.41]


def model_of(spectrum=BLOCKS, life_years=20.0, **keys):
    config = SafetyFactorsConfig.model_validate(keys)
    tests, loading = read_tests(config), Loading(lambda _: spectrum)
    settled = settle_budget(config, tests, loading, None)
    return build_model(build_material(config, tests.coupons), loading, settled, life_years)


@pytest.fixture(scope="module")
def published(examples):
    return calibrate_case(load(examples / "safety_factors.yaml", SafetyFactorsCase).safety_factors, 1)


def test_all_eleven_published_cases(published):
    classes = published.tables["safety_factors"]
    assert classes["gamma_m"].to_numpy() == pytest.approx(1.37, abs=0.015)
    assert classes["gamma_n"].tolist() == pytest.approx([0.86, 1.0, 1.05], abs=0.015)
    varied = published.tables["safety_factor_variations"]["gamma_m"]
    assert varied.tolist() == pytest.approx(PUBLISHED_VARIATIONS, abs=0.015)
    assert published.flags == ()


def test_the_published_order_of_importance(published):
    leading = published.tables["safety_factor_importance"]["variable"][:3]
    assert leading.tolist() == ["aerodynamics", "log10_k", "miner_sum"]


def lognormal_pf(total_factor, years):
    """The reference model's life is lognormal, so its pf has a closed form."""
    loads, miner = np.log1p(np.array([0.05, 0.1, 0.05, 0.05, 0.02]) ** 2).sum(), np.log1p((0.21 / 0.33) ** 2)
    mean = np.log(20 * 0.33) - miner / 2 + 0.72 * np.log(10) + 10.54 * (np.log(total_factor) + loads / 2)
    with np.errstate(divide="ignore"):
        return stats.norm.cdf(
            np.log(years), mean, np.sqrt(miner + (0.36 * np.log(10)) ** 2 + 10.54**2 * loads)
        )


def test_every_year_and_the_given_factors_agree_with_the_closed_form(published):
    gamma_m = optimize.brentq(lambda x: lognormal_pf(x, 20) - lognormal_pf(x, 19) - 1e-3, 1.1, 2)
    assert published.tables["safety_factors"]["gamma_m"][0] == pytest.approx(gamma_m, rel=1e-5)
    years, exact = published.tables["safety_factor_years"], lognormal_pf(gamma_m, np.arange(21))
    for name, expected in (("annual", np.diff(exact)), ("cumulative", exact[1:])):
        assert years[f"{name}_pf"].to_numpy() == pytest.approx(expected, rel=1e-3)
        assert years[f"{name}_pf_sorm"].to_numpy() == pytest.approx(expected, rel=1e-3)
        assert (abs(years[f"{name}_pf_sampled"] - expected) < 4 * years[f"{name}_pf_std_error"]).all()
    achieved = published.tables["safety_factor_achieved"]["annual_pf"][0]
    assert achieved == pytest.approx(lognormal_pf(1.38, 20) - lognormal_pf(1.38, 19), rel=1e-3)


def test_a_straight_curve_cancels_the_spectrum_and_two_slopes_do_not():
    one_cell = BLOCKS.subset(np.array([0]))
    assert calibrate(model_of(**STRAIGHT), 1e-3) == pytest.approx(
        calibrate(model_of(one_cell, **STRAIGHT), 1e-3)
    )
    keys = STRAIGHT | {"second_slope": {"knee_cycles": 1e7, "sn_exponent": 20}}
    assert abs(calibrate(model_of(**keys), 1e-3) - calibrate(model_of(one_cell, **keys), 1e-3)) > 0.02


@pytest.mark.parametrize(
    "changes",
    [
        {"miner_sum": Weibull(0.5, 0.2), "load_uncertainties": {"x": Gumbel(1, 0.1), "y": Normal(1, 0.05)}},
        {"miner_sum": Normal(1, 0.3), "load_uncertainties": {"x": Uniform(0.8, 1.2)}},
        {"miner_sum": 1.0, "load_uncertainties": {"x": Triangular(low=0.8, high=1.3, mode=1.0)}},
    ],
)
def test_other_distributions_against_crude_monte_carlo(changes):
    model, rng, count = replace(model_of(**STRAIGHT), **changes), np.random.default_rng(1), 1_000_000
    factor = calibrate(model, 2e-3)
    found = assess(model, factor, [20.0])
    assert found.annual.form[0] == pytest.approx(2e-3, rel=1e-3)
    stress = np.prod([x.sample(count, rng) for x in model.load_uncertainties.values()], axis=0)
    delta = 1.0 if model.miner_sum == 1.0 else model.miner_sum.sample(count, rng)
    life = 20 * delta * 10 ** rng.normal(0.72, 0.36, count) * (factor / stress) ** 10.54
    crude = np.mean((life > 19) & (life <= 20))
    assert found.annual.sampled[0] == pytest.approx(
        crude, abs=4 * np.hypot(found.annual.std_error[0], np.sqrt(crude / count))
    )


def test_on_a_constant_life_diagram_the_design_has_a_miner_sum_of_one_in_any_unit(examples):
    model = model_of(coupons=str(examples / "synthetic_coupons.csv"))
    stress = model.design.stress_per_load
    lives = np.exp(model.material.characteristic.log_life(stress * BLOCKS.ranges / 2, stress * BLOCKS.means))
    assert np.sum(20 * BLOCKS.cycles / lives) == pytest.approx(1, abs=2e-5)
    rescaled = replace(model, spectrum=Spectrum(1e9 * BLOCKS.ranges, 1e9 * BLOCKS.means, BLOCKS.cycles))
    assert calibrate(rescaled, 1e-3) == pytest.approx(calibrate(model, 1e-3), rel=1e-5)


def test_a_life_of_one_year_has_no_year_before_it():
    model = model_of(life_years=1.0, **STRAIGHT)
    assert lognormal_pf(calibrate(model, 1e-3), 20) == pytest.approx(1e-3, rel=1e-3)


def case_of(**keys):
    return calibrate_case(SafetyFactorsConfig.model_validate(STRAIGHT | {"variations": {}} | keys), 1)


def test_gamma_f_takes_its_share_of_the_product():
    assert 1.1 * case_of(gamma_f=1.1).tables["safety_factors"]["gamma_m"][0] == pytest.approx(1.375, abs=1e-3)


def test_a_class_that_no_factor_meets_is_flagged_and_a_weak_design_is_not_called_safe():
    result = case_of(annual_target_pf={1: 0.04, 2: 1e-3}, given_factors={"gamma_m": 0.6})
    assert np.isnan(result.tables["safety_factors"]["gamma_n"][0])
    assert "No factor gives an annual pf as high as 0.04" in result.flags[0].text
    assert result.tables["safety_factor_achieved"]["annual_pf"][0] < 1e-3
    assert "Earlier years are riskier" in result.flags[1].text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"annual_target_pf": 0.04}, "no factor gives an annual pf as high"),
        (
            {"log10_k": 27, "miner_sum": 1, "load_uncertainties": {}},
            "every quantity of the model is a constant",
        ),
        ({"tensile_strength": 800, "compressive_strength": 600}, "depends on the loads"),
        ({"diagram": "goodman"}, "needs positive static strengths"),
    ],
)
def test_a_calibration_without_an_answer_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        case_of(**keys)


def test_the_tail_recovers_a_weibull_and_its_damage():
    edges = np.linspace(0, 20, 2001)
    above = 2e4 * -np.diff(stats.weibull_min(1.4, loc=5, scale=2).sf(edges))
    cycles = above + np.where(edges[1:] <= 5, 98e4 / 500, 0)
    tail = fit_tail(edges, cycles, 0.98 - 1e-6)
    assert (tail.threshold, tail.cycles, tail.shape, tail.scale) == pytest.approx((5, 2e4, 1.4, 2), rel=2e-3)
    ranges, counts = tail.slices(20)
    assert counts.sum() == pytest.approx(tail.cycles)
    assert counts @ (ranges - 5) ** 4 == pytest.approx(2e4 * 2**4 * gamma(1 + 4 / 1.4), rel=0.005)
    assert 20 * 2e4 * np.exp(-(((ranges[-1] - 5) / 2) ** 1.4)) == pytest.approx(1, rel=0.05)


def test_condensing_keeps_damage_and_the_means_of_the_largest_ranges():
    edges, means = np.linspace(0, 10, 501), np.array([-1.0, 3.0])
    centres = (edges[1:] + edges[:-1]) / 2
    cycles = 1e6 * np.exp(-centres)[:, None] * np.column_stack([centres < 7, centres >= 7])
    counted = condense(edges, means, cycles, 8.0)
    assert counted.cycles @ counted.ranges**8 == pytest.approx(cycles.sum(axis=1) @ centres**8)
    extended = condense(edges, means, cycles, 8.0, fit_tail(edges, cycles.sum(axis=1), 0.98))
    assert extended.ranges.max() > 15
    assert extended.cycles[extended.means == 3].sum() == pytest.approx(cycles[:, 1].sum())
    assert (extended.means[extended.ranges > 8] == 3).all()


def test_where_form_is_wrong_the_factor_comes_from_sampling():
    bounded = {"distribution": "uniform", "low": 0.8, "high": 1.2}
    keys = {"log10_k": 27, "miner_sum": bounded, "load_uncertainties": {"x": bounded}, "life_years": 1}
    row = case_of(**keys, annual_target_pf=1e-4).tables["safety_factors"].iloc[0]
    assert row["method"] == "sampling"
    assert "Calibrated by sampling" in row["warnings"]
    x = np.linspace(0.8, 1.2, 400_001)
    exact = np.mean(np.clip(((x / row["gamma_m"]) ** 10.54 - 0.8) / 0.4, 0, 1))
    assert exact == pytest.approx(1e-4, abs=0.05e-4 + 3 * row["annual_pf_std_error"])
    assert row["annual_pf"] > 1.5 * exact


def test_a_miner_sum_that_can_be_negative_is_flagged():
    normal = {"distribution": "normal", "mean": 1, "std": 0.35}
    assert (
        "negative with probability 0.0021" in case_of(miner_sum=normal, annual_target_pf=1e-3).flags[0].text
    )
