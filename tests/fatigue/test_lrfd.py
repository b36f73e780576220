import json
from dataclasses import replace

import numpy as np
import pytest
import range_campaigns as known
import yaml
from scipy import integrate, stats

from rotorlife import calibrate
from rotorlife.analysis.load_model.fitted import ChannelFit, ChannelModels
from rotorlife.analysis.lrfd import calibrate_factors
from rotorlife.cli import main
from rotorlife.config.analysis import DesignConfig
from rotorlife.config.site import SiteConfig
from rotorlife.config.steps.lrfd import CalibrateSettings
from rotorlife.distributions import Normal, Weibull
from rotorlife.errors import InputError
from rotorlife.fatigue.lifetime.damage_profile import damage_profile
from rotorlife.fatigue.lifetime.data_needs import data_needs
from rotorlife.fatigue.lifetime.intervals import interval
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.fatigue.lrfd import LimitState
from rotorlife.load_model.bootstrap import refit_damage
from rotorlife.load_model.damage_fit import fit_damage
from rotorlife.load_model.fitting import SurfaceSpec, fit_surfaces
from rotorlife.load_model.model import LoadModel
from rotorlife.load_model.spread import DamageUncertainty
from rotorlife.reliability import Problem, simulate
from rotorlife.site.coverage import convex_hull
from rotorlife.surfaces.resampling import resample_seeds
from rotorlife.surfaces.surface import Surface
from rotorlife.units import SECONDS_PER_YEAR

# Computed by a separate implementation: nominal E[S^8], then gamma_L and phi_R at pf 1e-2 to 1e-5.
GIVEN = {
    "lognormal": (3.5994e10, [1.6921, 1.7536, 1.7807, 1.7961], [0.74111, 0.15403, 0.03176, 0.00653]),
    "weibull": (3.2245e6, [1.4459, 1.4803, 1.4954, 1.5040], [0.68602, 0.14158, 0.02911, 0.00597]),
    "quadratic_weibull": (9.0713e5, [1.4621, 1.4980, 1.5139, 1.5229], [0.68991, 0.14245, 0.02929, 0.00601]),
}
LANGE = {
    "cut_in": 3,
    "cut_out": 25,
    "mean_wind": 7.5,
    "wind_shape": 1.8,
    "mean_turbulence": 0.15,
    "turbulence_cov": 0.25,
}
SITE = SiteConfig(**LANGE).build()
TERMS = {"mean": known.MEAN, "cov": known.COV, "cycle_rate": known.RATE}
EXACT = LifetimeLoad(
    LoadModel("weibull", {k: Surface.power_law(t, 7.5, 0.15) for k, t in TERMS.items()}), SITE, 8
)
WIND = stats.weibull_min(1.8, scale=7.5 / stats.weibull_min(1.8).mean())
TURBULENCE = stats.lognorm(np.sqrt(np.log(1.0625)), scale=0.15 / np.sqrt(1.0625))


def lrfd(capsys, path):
    assert main(["lrfd", str(path), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def edited(examples, tmp_path, change):
    case = yaml.safe_load((examples / "lrfd_given_surfaces.yaml").read_text())
    change(case, case["channels"]["flap"])
    (tmp_path / "case.yaml").write_text(yaml.safe_dump(case))
    return tmp_path / "case.yaml"


def integral(v_limits, i_limits, points=401):
    v, i = np.linspace(*v_limits, points)[:, None], np.linspace(*i_limits, 801)
    integrand = np.exp(known.log_damage_rate(v, i, 8)) * WIND.pdf(v) * TURBULENCE.pdf(i)
    return integrate.simpson(integrate.simpson(integrand, x=i), x=v[:, 0])


@pytest.fixture(scope="module")
def fitted():
    records = known.draw(40, scatter=0.2).sums()
    fit, damage = fit_surfaces(records, SurfaceSpec("smooth", 7.5, 0.15)), fit_damage(records, np.arange(40))
    uncertainty = DamageUncertainty.from_resamples(damage, refit_damage(damage, resample_seeds(1, 0, 200)), 1)
    site = SiteConfig(**LANGE | {"mean_wind": {"distribution": "normal", "mean": 7.5, "std": 0.5}}).build()
    return LifetimeLoad(LoadModel("weibull", fit.surfaces, 0.0, uncertainty, damage.surface, True), site, 8)


def test_given_surfaces_give_the_computed_factors(examples, capsys):
    rows = lrfd(capsys, examples / "lrfd_given_surfaces.yaml")
    for model, (nominal, gamma_load, phi_resistance) in GIVEN.items():
        own = [row for row in rows if row["model"] == model]
        assert [row["gamma_load"] for row in own] == pytest.approx(gamma_load, rel=0.005)
        assert [row["phi_resistance"] for row in own] == pytest.approx(phi_resistance, rel=0.005)
        assert 10 ** own[0]["log10_nominal_load"] / (6.5 * 20 * SECONDS_PER_YEAR) == pytest.approx(
            nominal, rel=0.005
        )
        for row in own:
            assert row["gamma_load_stress"] ** 8 == pytest.approx(row["gamma_load"])
            assert row["pf_sampled"] == pytest.approx(row["target_pf"], rel=0.1)
            assert row["warnings"] == ""


def test_the_alternative_nominal_load_is_eq_4_21(examples, tmp_path, capsys):
    (row,) = lrfd(
        capsys,
        edited(examples, tmp_path, lambda case, _: case["design"].update(models="weibull", target_pf=1e-3)),
    )
    operating = WIND.cdf(25) - WIND.cdf(3)
    expected = GIVEN["weibull"][1][1] * GIVEN["weibull"][0] / ((50 / 7.5) ** (0.9 * 8) * operating)
    assert row["gamma_load_alternative"] == pytest.approx(expected, rel=0.005)


def test_factors_depend_on_neither_the_unit_nor_the_mean_resistance(examples, tmp_path, capsys):
    def in_newton_metres(case, flap):
        for terms in flap["given_surfaces"]["mean"].values():
            terms[0] *= 1e7
        case["design"] |= {
            "models": "weibull",
            "resistance": {"distribution": "weibull", "mean": 2.42e18, "cov": 0.7},
        }

    rows = lrfd(capsys, edited(examples, tmp_path, in_newton_metres))
    assert [row["gamma_load"] for row in rows] == pytest.approx(GIVEN["weibull"][1], rel=0.005)
    assert [row["phi_resistance"] for row in rows] == pytest.approx(GIVEN["weibull"][2], rel=0.005)


def test_the_generalized_weibull_converges_inside_form(examples, tmp_path, capsys):
    def with_kurtosis(case, flap):
        flap["given_surfaces"]["kurtosis"] = {"value": [6.0, -0.03, 0.05], "std": [0.2, 0.3, 0]}
        case["design"] |= {"models": "generalized_weibull", "target_pf": 1e-4}

    (row,) = lrfd(capsys, edited(examples, tmp_path, with_kurtosis))
    assert "not converged" not in row["warnings"]
    assert row["pf_sampled"] == pytest.approx(1e-4, rel=0.15)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda case, _: case["design"].update(models=["generalized_weibull"]), "kurtosis"),
        (lambda _, flap: flap["given_surfaces"].update(correlation=[[1, 0.2], [0.3, 1]]), "symmetric"),
        (
            lambda _, flap: flap["given_surfaces"].update(
                correlation=[[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]
            ),
            "correlation",
        ),
        (lambda _, flap: flap["given_surfaces"]["mean"].update(value=[-1, 0, 0]), "positive"),
        (lambda case, _: case["design"].update(target_pf=[1.5]), "target_pf"),
    ],
)
def test_a_bad_case_gets_one_message(examples, tmp_path, capsys, change, words):
    assert main(["lrfd", str(edited(examples, tmp_path, change))]) == 2
    assert words in capsys.readouterr().err


def test_the_load_is_the_integral_from_cut_in_to_cut_out_not_renormalised():
    assert np.exp(EXACT.economical().log_damage_rate()[0]) == pytest.approx(
        integral((3, 25), (0.02, 0.9)), rel=1e-3
    )


def test_damage_outside_the_data_and_the_most_damaging_wind():
    hull = convex_hull(np.array([5.0, 18, 18, 5, 10]), np.array([0.1, 0.1, 0.22, 0.22, 0.15]))
    profile = damage_profile(EXACT, {}, hull)
    assert profile.outside == pytest.approx(
        1 - integral((5, 18), (0.1, 0.22)) / integral((3, 25), (0.02, 0.9)), abs=0.005
    )
    speeds = np.arange(10, 25, 0.1)
    assert profile.most_damaging_wind == pytest.approx(
        speeds[np.argmax([integral((v - 0.01, v + 0.01), (0.02, 0.9), 3) for v in speeds])], abs=0.11
    )
    assert profile.flags == ["extrapolated"]


def test_records_on_a_line_cover_nothing():
    assert damage_profile(EXACT, {}, convex_hull(np.array([5.0, 10, 15]), np.full(3, 0.15))).outside == 1


def test_a_known_load_and_a_given_design_fail_with_the_resistances_probability():
    resistance = Weibull(1e32, 0.7e32)
    state = LimitState(EXACT, resistance, 20.0)
    (design,) = state.designs([], [-8 * np.log(0.9)])
    expected = resistance.cdf(integral((3, 25), (0.02, 0.9)) * 20 * SECONDS_PER_YEAR / 0.9**8)
    assert 1e-9 < expected < 1 - 1e-9
    assert [design.check.form_pf, design.check.sampled_pf] == pytest.approx([expected] * 2, rel=0.005)
    assert design.gamma_load == pytest.approx(1, abs=1e-3)


def test_nothing_uncertain_gives_a_warning_and_no_factors():
    models = ChannelModels(EXACT.load_model, 8, {EXACT.load_model.name: []})
    result = calibrate(ChannelFit("root", models), EXACT.site, resistance=1.0)
    assert result.factors.empty
    assert "Make design.resistance a distribution" in result.flags[0].text


def test_form_is_given_the_uncertainty_that_the_interval_shows(fitted):
    load = replace(fitted, site=EXACT.site).economical()
    bounds = interval(load, 0.9, seed=1)
    (design,) = LimitState(load, 1.0, 20.0).designs([0.05])
    assert np.log(design.gamma_load) == pytest.approx(bounds.high - bounds.estimate, rel=1e-3)
    assert design.check.form.importance["load_surfaces"] == pytest.approx(1)


def test_the_shared_sample_agrees_with_the_engines_own(fitted):
    state = LimitState(fitted, Weibull(1, 0.7), 20.0)
    (design,) = state.designs([1e-3])
    own = simulate(
        Problem(lambda **point: state.problem.g(**point) - design.level, state.problem.variables), seed=3
    )
    assert design.check.sampled_pf == pytest.approx(own.pf, rel=0.2)


def test_a_resistance_that_can_be_negative_is_refused():
    with pytest.raises(InputError, match="zero or negative"):
        LimitState(EXACT, Normal(1, 0.4), 20.0).designs([1e-4])


def test_what_to_measure_next_is_the_damaging_wind_without_records():
    rng = np.random.default_rng(0)
    records = known.draw(
        conditions=(rng.uniform(3, 13, 100), 0.14 * rng.lognormal(0, 0.2, 100)), scatter=0.1
    ).sums()
    needs = data_needs(records, EXACT.load_model.damage_of(records), damage_profile(EXACT, {}, None))
    assert needs.damage_share.sum() == pytest.approx(1, abs=1e-3)
    assert not needs.add_records[needs.edges[1:] <= 13].any()
    assert (needs.add_records[needs.edges[:-1] >= 13] >= 5).all()
    need = (needs.damage_share * needs.scatter) ** 2
    before, after = (
        (need / np.maximum(count, 0.25)).sum() for count in (needs.records, needs.records + needs.add_records)
    )
    assert after <= before / 4


@pytest.mark.parametrize(("modulus", "pf"), [(1e-9, 1), (1e60, 0)])
def test_a_design_that_always_or_never_fails_does_not_cost_the_factors(modulus, pf):
    fit = ChannelFit("flap", ChannelModels(EXACT.load_model, 8, {"weibull": []}))
    settings = CalibrateSettings(design=DesignConfig(target_pf=1e-3), section_modulus=modulus)
    calibration = calibrate_factors(fit, SITE, settings)
    assert calibration.factors["gamma_load"].item() == pytest.approx(1)
    given = calibration.same_design.iloc[0]
    assert (given["pf_form"], given["warnings"]) == (pf, "no design point")
