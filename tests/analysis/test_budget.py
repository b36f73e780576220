"""One budget in the three analyses, and what must hold under every combination of options."""

from functools import cache

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats
from scipy.special import gamma

import rotorlife
from rotorlife.analysis.given_surfaces import given_models
from rotorlife.analysis.load_model.fitted import ChannelFit, ChannelModels
from rotorlife.analysis.lrfd import calibrate_factors
from rotorlife.analysis.safety_factors.calibration import calibrate_case
from rotorlife.analysis.safety_factors.material import build_material, read_tests
from rotorlife.analysis.safety_factors.model import Loading, build_model, settle_budget
from rotorlife.analysis.safety_factors.rows import achieved_row
from rotorlife.analysis.service_life import service_life
from rotorlife.config.loader import load
from rotorlife.config.lrfd import LrfdConfig
from rotorlife.config.safety_factors import SafetyFactorsConfig
from rotorlife.config.site import SiteConfig
from rotorlife.config.steps.lrfd import CalibrateSettings
from rotorlife.config.steps.service_life import ServiceLifeSettings
from rotorlife.config.uncertainty import UncertaintyConfig
from rotorlife.errors import InputError
from rotorlife.fatigue.budget import WindSensitivity
from rotorlife.fatigue.counted.spectrum import Spectrum
from rotorlife.fatigue.iec.calibration import calibrate
from rotorlife.load_model.model import LoadModel
from rotorlife.load_model.uncertainty import MomentUncertainty
from rotorlife.surfaces.surface import Surface
from rotorlife.units import SECONDS_PER_YEAR

M, LOG10_K, SCATTER, WIND_POWER = 6, 17.0, 0.3, 0.8
SITE = SiteConfig(cut_in=0, cut_out=60, mean_wind=8, mean_turbulence=0.15, turbulence_cov=0.1).build()
# Exponential ranges with a mean of 100 (V / 10)^0.8, one a second, under Rayleigh winds.
YEARLY = (
    SECONDS_PER_YEAR
    * gamma(M + 1)
    * 100.0**M
    * (0.8 / gamma(1.5)) ** (M * WIND_POWER)
    * gamma(1 + M * WIND_POWER / 2)
)
STRAIGHT = {"sn_exponent": M, "log10_k": {"distribution": "normal", "mean": LOG10_K, "std": SCATTER}}
PUBLISHED = {"sn_exponent": 10.54, "log10_k": {"distribution": "normal", "mean": 27.77, "std": 0.36}}


def lognormal(cov, mean=1.0):
    return {"distribution": "lognormal", "mean": mean, "cov": cov}


def fit_of(unit=1.0, **more):
    terms = {"mean": (100 * unit, WIND_POWER, 0), "cov": (1, 0, 0), "cycle_rate": (1, 0, 0)}
    model = LoadModel(
        "weibull", {name: Surface.power_law(each, 10, 0.15) for name, each in terms.items()}, **more
    )
    return ChannelFit("root", ChannelModels(model, M, {"weibull": []}))


def factors_of(budget, fit=None, resistance=None, **settings):
    design = {"target_pf": 1e-3} | ({"resistance": resistance} if resistance else {})
    return calibrate_factors(
        fit or fit_of(), SITE, CalibrateSettings(design=design, uncertainty=budget, **settings)
    )


def life_of(budget, modulus, fit=None, goodman=None, **part):
    settings = ServiceLifeSettings(
        channel={"column": "M", "sn_exponent": M, "goodman": goodman},
        detail={"sn_stress": "amplitude", "sn_log10_k": STRAIGHT["log10_k"], "section_modulus": modulus}
        | part,
        years=[20],
        samples=200,
        seed=1,
        uncertainty=budget,
    )
    return service_life(fit or fit_of(), SITE, settings)


def iec_model(budget, wind=None, mean=0.0, **keys):
    config = SafetyFactorsConfig(**STRAIGHT | keys)
    spectrum = Spectrum(np.array([(YEARLY / 1e6) ** (1 / M)]), np.array([mean]), np.array([1e6]))
    loading = Loading(lambda _: spectrum, wind=wind or WindSensitivity(-WIND_POWER, 0.0))
    settled = settle_budget(config, read_tests(config), loading, budget and UncertaintyConfig(**budget))
    return build_model(build_material(config, None), loading, settled, 20.0), settled


def kinds(result):
    return [flag.kind for flag in result.flags]


def test_the_budget_gives_the_factors_of_a_separate_implementation(examples):
    config = load(examples / "lrfd_budget.yaml", LrfdConfig)
    config = config.model_copy(update={"design": config.design.model_copy(update={"models": ["weibull"]})})
    found = calibrate_factors(
        given_models(config, "flap"), config.site.build(), CalibrateSettings.of(config, "flap")
    )
    rows, budget = found.factors, found.uncertainty_budget.set_index("variable")
    assert rows["gamma_load"].tolist() == pytest.approx([1.8984, 1.9915, 2.0321, 2.0549], rel=0.001)
    assert rows["phi_resistance"].tolist() == pytest.approx([0.71617, 0.14940, 0.03084, 0.00634], rel=0.001)
    assert rows["pf_sampled"].to_numpy() == pytest.approx(rows["target_pf"].to_numpy(), rel=0.1)
    assert set(rows["leaves_out"]) == {""}
    assert budget["importance"].sum() == pytest.approx(1)
    assert budget.loc["gauge", ["source", "std"]].tolist() == ["uncertainty.load.gauge", 0.03]
    assert budget["load_spread"]["gauge"] == pytest.approx(0.03, rel=0.01)


def random_budget(rng):
    """Some of the entries, with biases, as (mean, COV) by name."""
    sizes = {"gauge": 0.05, "stress": 0.15, "wind_speed": 0.05, "miner_sum": 0.5}
    return {
        name: (rng.uniform(0.9, 1.1), rng.uniform(0.1, 1) * size)
        for name, size in sizes.items()
        if rng.random() < 0.7
    }


def as_config(entries):
    given = {name: lognormal(cov, mean) for name, (mean, cov) in entries.items()}
    return {name: given.pop(name) for name in ("wind_speed", "miner_sum") if name in given} | {"load": given}


@pytest.mark.parametrize("seed", range(4))
def test_one_part_has_one_pf_in_every_analysis_unit_and_reference_mean(seed):
    rng = np.random.default_rng(seed)
    entries, unit, reference = random_budget(rng), 10 ** rng.uniform(-6, 6), rng.choice([0, 0.3, -0.6])
    budget, modulus = as_config(entries), rng.uniform(6, 9)
    # The life is lognormal.
    powers = {"gauge": -M, "stress": -M, "wind_speed": M * WIND_POWER, "miner_sum": 1}
    centre, variance = (
        LOG10_K * np.log(10) - np.log(20 * YEARLY / (2 * modulus) ** M),
        (SCATTER * np.log(10)) ** 2,
    )
    for name, (mean, cov) in entries.items():
        centre += powers[name] * (np.log(mean) - np.log1p(cov**2) / 2)
        variance += powers[name] ** 2 * np.log1p(cov**2)
    exact = stats.norm.cdf(-centre / np.sqrt(variance))
    assert 1e-12 < exact < 0.9

    goodman, fit = (
        {"ultimate": 5e3 * unit, "mean": reference * 5e3 * unit},
        fit_of(unit * (1 - abs(reference))),
    )
    cov = np.sqrt(np.expm1((SCATTER * np.log(10)) ** 2))
    resistance = lognormal(cov, 2**M * 10**LOG10_K * np.sqrt(1 + cov**2))
    factors = factors_of(budget, fit, resistance, section_modulus=modulus * unit, goodman=goodman)
    life = life_of(budget, modulus * unit, fit, goodman).service_life.iloc[0]
    own = {"load_uncertainties": {}} | ({} if "miner_sum" in entries else {"miner_sum": 1})
    model, _ = iec_model(budget, factors.wind, **own)
    achieved = achieved_row(model, modulus * model.design.stress_per_load, 1)
    given = factors.same_design.iloc[0]
    assert [given["pf_form"], life["pf_form"], achieved["cumulative_pf"]] == pytest.approx(
        [exact] * 3, rel=0.02
    )
    sampled = [given["pf_sampled"], life["pf_sampled"], achieved["cumulative_pf_sampled"]]
    assert sampled == pytest.approx([exact] * 3, rel=0.25)


def test_a_load_factor_acts_on_a_stated_mean_stress_as_on_a_diagrams():
    budget, modulus, mean = {"load": {"gauge": lognormal(0.1)}, "miner_sum": lognormal(0.3)}, 9.0, 900.0
    life = life_of(budget, modulus, mean_stress=mean / modulus, ultimate_strength=400).service_life
    model, _ = iec_model(
        budget, mean=mean, load_uncertainties={}, tensile_strength=400, compressive_strength=400
    )
    achieved = achieved_row(model, modulus * model.design.stress_per_load, 1)
    assert life["pf_form"][0] == pytest.approx(achieved["cumulative_pf"], rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_an_added_or_wider_uncertainty_never_makes_a_design_lighter_unless_that_is_flagged(seed):
    rng = np.random.default_rng(seed)
    before = random_budget(rng)
    name = ["gauge", "stress", "wind_speed", "miner_sum"][seed]
    wider = before | {name: (before[name][0], 1.5 * before[name][1]) if name in before else (1, 0.03)}
    without = {key: value for key, value in wider.items() if key != name}
    own = [{}, {"load_uncertainties": {"dynamics": lognormal(0.05)}}][seed % 2]

    @cache
    def sizes(*entries):
        budget = as_config(dict(entries))
        (row,) = factors_of(budget).factors.to_dict("records")
        model, settled = iec_model(budget, **own)
        flagged = any(flag.kind == "milder uncertainty" and name in flag.text for flag in settled.flags)
        pf = life_of(budget, 9.0).service_life["pf_form"][0]
        return np.array([row["gamma_load"] / row["phi_resistance"], pf, calibrate(model, 1e-3)]), flagged

    for first, second in ((before, wider), (without, without | {name: (1, 0.03)})):
        (lighter, _), (heavier, flagged) = sizes(*first.items()), sizes(*second.items())
        assert (heavier > lighter)[: 2 if flagged else 3].all()


@pytest.mark.parametrize("miner_sum", [None, {"distribution": "weibull", "mean": 1, "cov": 0.2}])
def test_a_weaker_design_is_never_safer_in_its_worst_year(miner_sum, monkeypatch):
    monkeypatch.setattr("rotorlife.fatigue.iec.annual_reliability._MAX_SAMPLES", 1)  # FORM is under test
    model, _ = iec_model(None, miner_sum=miner_sum)
    rows = [achieved_row(model, factor, 1) for factor in (0.05, 0.55, 0.9, 1.4)]
    assert (np.diff([row["worst_annual_beta"] for row in rows]) > 0).all()
    for row in rows:
        assert row["worst_annual_pf"] >= row["cumulative_pf"] / 20


def test_a_thinner_section_is_never_safer():
    budget, resistance = (
        as_config(random_budget(np.random.default_rng(0))),
        lognormal(0.7, 2**M * 10**LOG10_K),
    )
    given = [
        factors_of(budget, None, resistance, section_modulus=w).same_design["pf_form"][0] for w in (3, 6, 9)
    ]
    lives = [life_of(budget, w).service_life["pf_form"][0] for w in (3, 6, 9)]
    assert (np.diff([given, lives]) < 0).all()


def case_of(budget=None, **keys):
    config = SafetyFactorsConfig(**PUBLISHED | {"variations": {}, "annual_target_pf": 1e-3} | keys)
    return calibrate_case(config, 1, budget and UncertaintyConfig(**budget))


def test_the_worst_year_leads_and_is_that_of_the_closed_form():
    found = case_of(given_factors=[{"gamma_m": 0.55}, {"gamma_m": 1.1}])
    loads, miner = np.log1p(np.array([0.05, 0.1, 0.05, 0.05, 0.02]) ** 2).sum(), np.log1p((0.21 / 0.33) ** 2)
    std = np.sqrt(miner + (0.36 * np.log(10)) ** 2 + 10.54**2 * loads)
    for row in found.safety_factor_achieved.to_dict("records"):
        centre = (
            np.log(20 * 0.33) - miner / 2 + 0.72 * np.log(10) + 10.54 * (np.log(row["gamma_m"]) + loads / 2)
        )
        surviving = stats.lognorm(std, scale=np.exp(centre)).sf(np.arange(21))
        hazard = 1 - surviving[1:] / surviving[:-1]
        assert row["worst_year"] == 1 + hazard.argmax()
        assert row["worst_annual_pf"] == pytest.approx(hazard.max(), rel=1e-3)
        assert row["worst_annual_pf_sampled"] == pytest.approx(hazard.max(), rel=0.1)
        assert list(row).index("worst_annual_beta") < list(row).index("annual_beta")
    assert found.safety_factors["gamma_m_beta_3_3"][0] == pytest.approx(1.446, abs=1e-3)
    assert "3.3" in found.safety_factors["target_note"][0]


def test_the_budget_joins_the_defaults_and_the_sections_own_key_replaces_them_with_a_warning():
    gauge = {"gauge": lognormal(0.03)}
    joined, replaced = case_of({"load": gauge}), case_of(load_uncertainties=gauge)
    assert [each.safety_factors["gamma_m"][0] for each in (joined, replaced)] == pytest.approx(
        [1.381, 1.229], abs=1e-3
    )
    assert (kinds(joined), kinds(replaced)) == ([], ["defaults dropped"])
    assert all(
        name in replaced.flags[0].text
        for name in ("exposure", "aerodynamics", "dynamics", "stress", "statistics")
    )


@pytest.mark.parametrize(
    ("budget", "own", "used", "milder"),
    [
        ({"load": {"Stress": lognormal(0.03)}}, {}, ("stress", 0.03), True),
        ({"load": {"stress": lognormal(0.1)}}, {}, ("stress", 0.1), False),
        ({"load": {"stress": lognormal(0.1, 0.9)}}, {}, ("stress", 0.09), True),
        ({"load": {"x": lognormal(0.1)}}, {"load_uncertainties": {"x": lognormal(0.02)}}, ("x", 0.02), True),
        ({"miner_sum": lognormal(0.3)}, {}, ("miner_sum", 0.3), True),
        ({"miner_sum": lognormal(0.3)}, {"miner_sum": lognormal(0.5)}, ("miner_sum", 0.5), False),
    ],
)
def test_one_name_is_one_variable_and_a_milder_one_is_pointed_out(budget, own, used, milder):
    model, settled = iec_model(budget, **own)
    assert model.variables[used[0]].std == pytest.approx(used[1])
    assert ("milder uncertainty" in kinds(settled)) == milder


def test_a_parts_own_keys_come_before_the_budget():
    budget = {"miner_sum": lognormal(0.3), "load": {"stress_concentration": lognormal(0.2)}}
    own = {"miner_sum": 1, "stress_concentration": lognormal(0.1)}
    both, alone = life_of(budget, 9.0, **own), life_of(None, 9.0, **own)
    assert both.service_life["pf_form"][0] == pytest.approx(alone.service_life["pf_form"][0])
    assert kinds(both) == ["milder uncertainty"] * 2
    moved = life_of({"load": {"stress_concentration": lognormal(0.1)}}, 9.0)
    assert moved.service_life["pf_form"][0] == pytest.approx(alone.service_life["pf_form"][0])


def test_limited_data_are_not_counted_twice():
    fit = fit_of(
        uncertainty=MomentUncertainty({"mean": Surface.power_law((5, WIND_POWER, 0), 10, 0.15)}, np.eye(1))
    )
    twice, once = factors_of({"load": {"statistics": lognormal(0.05)}}, fit), factors_of(None, fit)
    assert twice.factors["gamma_load"][0] == once.factors["gamma_load"][0]
    assert kinds(twice) == ["uncertainty left out"]


def test_what_an_analysis_cannot_use_is_said():
    assert kinds(case_of({"wind_speed": lognormal(0.02)})) == ["uncertainty left out"]
    assert kinds(iec_model(None, WindSensitivity(-1.0, 0.08))[1]) == ["uncertainty left out"]
    assert kinds(life_of(None, 9.0, ultimate_strength=400)) == ["setting unused"]
    left_out = factors_of(None).factors["leaves_out"][0]
    assert left_out == "gauge error; stress model error; anemometer error; error of Miner's rule"


def test_a_sections_own_factor_called_wind_speed_stays_a_factor_on_stress():
    first, second = (
        iec_model(None, load_uncertainties={name: lognormal(0.1)})[0] for name in ("wind_speed", "x")
    )
    assert calibrate(first, 1e-3) == pytest.approx(calibrate(second, 1e-3))


def test_a_bias_is_part_of_the_factors_and_not_of_the_nominal_values():
    plain = factors_of(None).factors.iloc[0]
    biased = factors_of({"load": {"gauge": 1.1}, "wind_speed": 0.95, "miner_sum": 0.5}).factors.iloc[0]
    assert biased["log10_nominal_load"] == pytest.approx(plain["log10_nominal_load"])
    assert biased["gamma_load_stress"] == pytest.approx(1.1 / 0.95**WIND_POWER)
    assert biased["phi_resistance"] == pytest.approx(0.5 * plain["phi_resistance"])
    assert biased["warnings"] == ""


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        (SafetyFactorsConfig, STRAIGHT | {"load_uncertainties": {"aerodynamics": 0.10}}, "a spread was"),
        (
            SafetyFactorsConfig,
            STRAIGHT | {"variations": {"a": {"load_uncertainties": {"x": 0.1}}}},
            "a spread was",
        ),
        (UncertaintyConfig, {"load": {"gauge": 0.03}}, "a spread was"),
        (UncertaintyConfig, {"load": {"gauge": lognormal(0, 0.03)}}, "a spread was"),
        (UncertaintyConfig, {"wind_speed": 0.02}, "a spread was"),
        (UncertaintyConfig, {"miner_sum": 0.3}, "looks like a spread"),
        (UncertaintyConfig, {"load": {"gauge": lognormal(3)}}, "fraction"),
        (UncertaintyConfig, {"wind_speed": lognormal(0.02, 8)}, "ratio"),
        (UncertaintyConfig, {"load": {"Mean_Wind": lognormal(0.1)}}, "cannot name"),
        (
            SiteConfig,
            {"mean_wind": 8, "wind_std": {"mean": 1, "std": 0.2, "mean_factor": 0.1}},
            "a spread was",
        ),
    ],
)
def test_a_spread_in_place_of_a_factor_is_refused(model, keys, message):
    with pytest.raises(ValidationError, match=message):
        model(**keys)


def test_a_script_can_give_the_budget():
    found = rotorlife.calibrate(fit_of(), SITE, uncertainty={"load": {"gauge": 1.1}}, target_pf=1e-3)
    assert found.factors["gamma_load_stress"][0] == pytest.approx(1.1)


def test_a_miner_sum_that_is_often_negative_is_refused():
    with pytest.raises(InputError, match="miner_sum is zero or negative"):
        factors_of({"miner_sum": {"distribution": "normal", "mean": 1, "std": 0.4}})
