from dataclasses import replace

import numpy as np
import pytest
from farow_inputs import example
from pydantic import ValidationError
from scipy.special import ndtr

from rotorlife.analysis.load_model.fitted import ChannelFit, ChannelModels
from rotorlife.analysis.service_life import service_life
from rotorlife.config.channel import ChannelConfig
from rotorlife.config.service_life import ServiceLifeConfig
from rotorlife.config.site import SiteConfig
from rotorlife.config.steps.service_life import ServiceLifeSettings
from rotorlife.distributions import Lognormal, Normal, Weibull
from rotorlife.fatigue.farow import analyse, parse_case
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.fatigue.service_life import Detail, ServiceLife
from rotorlife.load_model.model import LoadModel
from rotorlife.load_model.uncertainty import MomentUncertainty
from rotorlife.reliability import simulate
from rotorlife.report.plots.service_life import pf_against_life
from rotorlife.surfaces.surface import Surface

# FAROW's example 1 as a load model: Rayleigh amplitudes of RMS 4.5 MPa at 10 m/s, on a section modulus of 50.
TERMS = {
    "mean": (50 * 2 * 4.5 * np.sqrt(np.pi / 2), 1, 0),
    "cov": (np.sqrt(4 / np.pi - 1), 0, 0),
    "cycle_rate": (2, 0, 0),
}
MODEL = LoadModel("weibull", {name: Surface.power_law(terms, 10, 0.15) for name, terms in TERMS.items()})
CLIMATE = {"cut_in": 0, "cut_out": 30, "wind_shape": 2, "mean_turbulence": 0.15, "turbulence_cov": 0.2}
UNCERTAIN_WIND = {"distribution": "normal", "mean": 6.3, "cov": 0.05}
LOAD = LifetimeLoad(MODEL, SiteConfig(**CLIMATE, mean_wind=UNCERTAIN_WIND).build(), 7.3)
FIXED_LOAD = replace(LOAD, site=SiteConfig(**CLIMATE, mean_wind=6.3).build())
PART = {
    "section_modulus": 50.0,
    "sn_exponent": 7.3,
    "sn_coefficient": Weibull(5e21, 0.613 * 5e21),
    "stress_concentration": Lognormal(3.5, 0.35),
    "mean_stress": Normal(7, 1.4),
    "ultimate_strength": 285.0,
    "miner_sum": Lognormal(0.8, 0.2),
    "availability": 0.9,
}
AS_FAROW = ("F0 0 2", "RMSC 0 4.5", "ALPHAV 0 2", "VMAX 0 30", "DELTA 2 .8 .2", "AVAIL 0 .9", "STEP 20")


@pytest.mark.parametrize(("exponent", "line"), [(7.3, "B 0 7.3"), (Normal(7.3, 0.2), "B 1 7.3 .2")])
def test_agrees_with_the_closed_form_where_both_apply(exponent, line):
    farow = analyse(parse_case(example(1, *AS_FAROW, line, curve=True)))
    life = ServiceLife(LOAD, Detail(PART | {"sn_exponent": exponent}, amplitudes=True))
    assert life.median_life == pytest.approx(farow.median_life, rel=0.002)
    for ours, theirs in zip(life.curve([10, 30]), farow.curve, strict=True):
        ours, theirs = ours.check, theirs.check
        assert ours.form.beta == pytest.approx(theirs.form.beta, abs=0.002)
        assert ours.sorm_pf == pytest.approx(theirs.sorm_pf, rel=0.01)
        error = np.hypot(ours.sampled_std_error, theirs.sampled_std_error)
        assert ours.sampled_pf == pytest.approx(theirs.sampled_pf, abs=3 * error)


def test_a_curve_in_ranges_gives_a_life_shorter_by_two_to_the_b():
    amplitudes, ranges = (ServiceLife(LOAD, Detail(PART, kind)).median_life for kind in (True, False))
    assert amplitudes / ranges == pytest.approx(2**7.3)


def test_a_lognormal_life_has_its_exact_probability_on_both_sides_of_the_median():
    fixed = {name: getattr(value, "mean", value) for name, value in PART.items() if name != "sn_coefficient"}
    life = ServiceLife(FIXED_LOAD, Detail(fixed | {"sn_log10_k": Normal(21.7, 0.25)}, amplitudes=True))
    for beta, point in zip((4, -2), life.curve(life.median_life * np.array([0.1, 10**0.5])), strict=True):
        assert point.check.form.beta == pytest.approx(beta, abs=1e-4)
        assert point.check.sampled_pf == pytest.approx(ndtr(-beta), abs=3.5 * point.check.sampled_std_error)


def test_sampling_keeps_the_surfaces_variables():
    std = {"mean": Surface.power_law((0.06 * MODEL.surfaces["mean"].factor, 1.0, 0.0), 7.5, 0.15)}
    load = replace(LOAD, load_model=replace(MODEL, uncertainty=MomentUncertainty(std, np.eye(1))))
    life = ServiceLife(load, Detail(PART, True, {("sn_coefficient", "miner_sum"): 0.5}))
    (point,) = life.curve([20])
    assert point.check.form.importance["load_mean"] > 0.01
    plain = simulate(life.problem(20, load), method="monte_carlo", max_samples=8000, target_cov=0.1)
    error = np.hypot(plain.std_error, point.check.sampled_std_error)
    assert point.check.sampled_pf == pytest.approx(plain.pf, abs=3 * error)


DETAIL = {
    "sn_stress": "amplitude",
    "sn_coefficient": {"distribution": "weibull", "mean": 5e21, "cov": 0.613},
    "stress_concentration": 3.5,
}
CHANNEL = {"column": "M", "sn_exponent": 7.3, "section_modulus": 50}


def curve_of(models, **changes):
    settings = ServiceLifeSettings(
        channel=CHANNEL, detail=DETAIL | changes, years=[20, 5], samples=400, seed=1
    )
    result = service_life(ChannelFit("root", models), LOAD.site, settings)
    return result.service_life, result.service_life_importance, " ".join(flag.text for flag in result.flags)


def measured_up_to(wind_speed):
    hull = np.array([[0, 0], [wind_speed, 0], [wind_speed, 1], [0, 1]])
    return ChannelModels(MODEL, 7.3, {"weibull": []}, hull)


def test_the_table_of_the_curve_agrees_with_farow():
    table, shares, warnings = curve_of(measured_up_to(30))
    lines = ("SCF 0 3.5", "MEANST 0 0", "DELTA 0 1", "AVAIL 0 1")
    farow = analyse(parse_case(example(1, *AS_FAROW[:4], *lines)))
    assert table["years"].tolist() == [5, 20]
    assert table["pf_form"][1] == pytest.approx(farow.target.check.form_pf, rel=0.005)
    assert shares.groupby("years")["importance"].sum().tolist() == pytest.approx([1, 1])
    assert set(shares["variable"]) == {"mean_wind", "sn_coefficient"}
    assert warnings == ""
    np.testing.assert_allclose(pf_against_life(table).panels[0].marks[1].y, table["pf_form"])


def test_extrapolation_and_unlikely_units_are_flagged_in_the_rows():
    table, _, warnings = curve_of(measured_up_to(12), section_modulus=5e4)
    assert all("extrapolated; check units" in row for row in table["warnings"])
    assert "outside the measured" in warnings


def test_a_channel_without_a_model_gives_a_warning_and_empty_tables():
    table, shares, warnings = curve_of(None)
    assert (len(table), len(shares)) == (0, 0)
    assert "no load model" in warnings


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sn_log10_k": 21}, "one of sn_coefficient"),
        ({"mean_stress": 5}, "needs an ultimate_strength"),
        ({"mean_stress": 100, "ultimate_strength": 285}, "statically"),
        ({"availability": 95}, "fraction"),
        ({"correlation": [["sn_coefficient", "miner_sum", 0.5]]}, "'miner_sum', which is not a distribution"),
    ],
)
def test_impossible_parts_are_refused(changes, message):
    with pytest.raises(ValidationError, match=message):
        ServiceLifeConfig(channels={"root": DETAIL | changes})


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("flap", {}, "no such channel"),
        ("root", {"section_modulus": None}, "give a section_modulus"),
        ("root", {"goodman": {"ultimate": 1e4}}, "would apply a second"),
        ("root", {"sn_exponent": 10}, "within 1"),
    ],
)
def test_the_section_must_fit_its_channel(name, changes, message):
    part = DETAIL | {"mean_stress": 5, "ultimate_strength": 285, "sn_exponent": 7.3}
    with pytest.raises(ValueError, match=message):
        ServiceLifeConfig(channels={"root": part}).check_channels({name: ChannelConfig(**CHANNEL | changes)})
