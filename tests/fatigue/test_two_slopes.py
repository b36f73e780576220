"""Service life and safety factors on a curve with two slopes, against quadrature of the closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from rotorlife import Campaign, InputError
from rotorlife.analysis.load_model.fitted import ChannelFit, ChannelModels
from rotorlife.analysis.safety_factors.calibration import calibrate_case
from rotorlife.analysis.safety_factors.campaign import safety_factors
from rotorlife.analysis.service_life import service_life
from rotorlife.config.campaign import campaign_config
from rotorlife.config.safety_factors import SafetyFactorsConfig
from rotorlife.config.sn_curve import SnCurveConfig
from rotorlife.config.steps.safety_factors import SafetyFactorsSettings
from rotorlife.config.steps.service_life import ServiceLifeSettings
from rotorlife.fatigue.scaled_spectrum import ScaledSpectrum
from rotorlife.load_model.model import LoadModel
from rotorlife.surfaces.surface import Surface
from rotorlife.units import SECONDS_PER_YEAR

D = {"dnv": "D"}
CUT_D = D | {"cut_off_cycles": 1e8}
SHAPE, A_YEAR, COUNT = 1.3, 1e7, 20_000
GAUGE = {"distribution": "lognormal", "mean": 1, "cov": 0.15}
MINER = {"distribution": "lognormal", "mean": 1, "cov": 0.3}


def annual_damage(scale, curve):
    """Weibull ranges on curve D, by incomplete gamma functions."""
    knee, cut = 10 ** ((15.606 - 12.164) / 2), 10 ** ((15.606 - 8) / 5) * ("cut_off_cycles" in curve)

    def part(m, log_k, share, stress):
        order = 1 + m / SHAPE
        return A_YEAR * scale**m / 10**log_k * special.gamma(order) * share(order, (stress / scale) ** SHAPE)

    second = part(5, 15.606, special.gammainc, knee) - part(5, 15.606, special.gammainc, cut)
    return part(3, 12.164, special.gammaincc, knee) + second


def exact_pf(scale, curve, years):
    """Given the factor on the load, the Miner sum at failure times the scatter of life is lognormal."""
    u, weights = np.polynomial.hermite_e.hermegauss(120)
    load, miner = np.sqrt(np.log1p(0.15**2)), np.sqrt(np.log1p(0.3**2))
    damage = years * annual_damage(scale * np.exp(load * u - load**2 / 2), curve)
    strength = stats.norm(0.4 * np.log(10) - miner**2 / 2, np.hypot(miner, 0.2 * np.log(10)))
    return weights @ strength.cdf(np.log(np.maximum(damage, 1e-300))) / weights.sum()


def weibull_classes(scale, count=700):
    edges = scale * np.geomspace(0.01, 20, count)
    return np.sqrt(edges[1:] * edges[:-1]), -A_YEAR * np.diff(np.exp(-((edges / scale) ** SHAPE)))


@pytest.mark.parametrize("curve", [D, CUT_D])
def test_a_factor_on_the_load_moves_cycles_across_the_knee(curve):
    spectrum = ScaledSpectrum(SnCurveConfig(**curve).build(), *weibull_classes(100.0), 4.0)
    scales = np.array([9, 20, 60, 300, 1e12])
    log_rate = np.log(A_YEAR / SECONDS_PER_YEAR * special.gamma(1 + 4 / SHAPE) * (50 * scales) ** 4)
    found = np.exp(spectrum.log_annual_damage(log_rate, -np.log(50)))
    assert found == pytest.approx(annual_damage(scales, curve), rel=0.003)


def weibull_record():
    load = np.zeros(2 * COUNT + 1)
    load[1::2] = 400 * stats.weibull_min(SHAPE).ppf((np.arange(COUNT) + 0.5) / COUNT)
    time = np.linspace(0, 600, load.size)
    return {"time": time, "wind": 22 + np.sin(time), "load": load}


def config(curve, **more):
    channel = {"column": "load", "sn_exponent": 4, "section_modulus": 50, "sn_curve": curve}
    site = {"mean_wind": 8, "iec_class": "B", "cut_in": 0, "cut_out": 40}
    keys = {"records": {"time": "time", "wind": "wind"}, "site": site, "bins": {"wind": [0, 40]}}
    return keys | {"channels": {"base": channel}, "quality": {"screen": False}} | more


@pytest.mark.parametrize("curve", [D, CUT_D])
def test_service_life_takes_its_shape_from_the_records_and_its_size_from_the_model(curve):
    count, scale = COUNT, 13.0
    section = {"years": [20], "channels": {"base": {"miner_sum": MINER}}}
    keys = config(curve, service_life=section, uncertainty={"load": {"gauge": GAUGE}})
    campaign = Campaign.from_records(keys, [weibull_record()])
    ranges = stats.weibull_min(SHAPE, scale=50 * scale)
    moments = {"mean": ranges.mean(), "cov": ranges.std() / ranges.mean(), "cycle_rate": count / 600}
    model = LoadModel("weibull", {k: Surface.power_law((v, 0, 0), 10, 0.15) for k, v in moments.items()})
    fit = ChannelFit("base", ChannelModels(model, 4.0, {"weibull": []}))
    times = count / 600 * SECONDS_PER_YEAR / A_YEAR
    settings = ServiceLifeSettings.of(campaign.config, "base").model_copy(update={"years": [20 / times]})

    result = service_life(fit, campaign.config.site.build(), settings, campaign)
    row, pf = result.service_life.iloc[0], exact_pf(scale, curve, 20)
    assert 1e-3 < pf < 0.1
    assert row["pf_sorm"] == pytest.approx(pf, rel=0.03)
    assert row["pf_sampled"] == pytest.approx(pf, abs=3 * row["pf_sampled_std"] + 0.02 * pf)
    budget = result.uncertainty_budget.set_index("variable")
    assert budget.loc["gauge", "load_spread"] == pytest.approx(0.149, abs=0.002)


@pytest.mark.parametrize(
    ("curve", "part", "message"),
    [
        (None, {}, "or an `sn_curve`"),
        (None, {"sn_log10_k": 12}, "sn_stress: this key is required"),
        (D, {"sn_log10_k": 12, "sn_stress": "range"}, "remove sn_log10_k"),
        (D, {"sn_stress": "amplitude"}, "remove sn_stress"),
        ({"log10_k": 20, "sn_exponent": 8}, {}, "far from the curve's"),
        (D | {"stress_concentration": 1.3}, {"stress_concentration": 1.3}, "both would apply"),
    ],
)
def test_a_part_has_one_curve(curve, part, message):
    with pytest.raises(InputError, match=message):
        campaign_config(config(curve, service_life={"channels": {"base": part}}), in_memory=True)


FACTORS = {"load_uncertainties": {"gauge": GAUGE}, "annual_target_pf": 5e-4, "variations": {}}


def check_factors(tables, curve, scale):
    """The section has a Miner sum of 1 with the factor, and the target's pf in its last year without."""
    factor = tables["safety_factors"]["total_factor"].iloc[-1]
    stress = scale / tables["safety_factor_design"]["section_modulus"].iloc[-1]
    assert tables["safety_factors"]["annual_pf_sorm"].iloc[-1] == pytest.approx(5e-4, rel=0.06)
    assert 20 * annual_damage(stress * factor, curve) == pytest.approx(1, rel=0.02)
    assert exact_pf(stress, curve, 20) - exact_pf(stress, curve, 19) == pytest.approx(5e-4, rel=0.06)


@pytest.mark.parametrize("curve", [D, CUT_D])
def test_safety_factors_meet_their_target_on_the_whole_curve(curve, tmp_path):
    ranges, cycles = weibull_classes(400.0, 200)
    pd.DataFrame({"range": ranges, "mean": 0, "cycles": cycles}).to_csv(tmp_path / "s.csv", index=False)
    section = SafetyFactorsConfig(**FACTORS, sn_curve=curve, spectrum=str(tmp_path / "s.csv"))
    check_factors(calibrate_case(section, 1).tables, curve, 400.0)


def test_a_channel_keeps_its_curve_beside_another_channels_material():
    blade = {
        "sn_exponent": 10,
        "log10_k": {"distribution": "normal", "mean": 27, "std": 0.4},
        "miner_sum": 0.5,
    }
    uncertain = {"gauge": GAUGE, "statistics": 1}
    keys = config(
        CUT_D, safety_factors=FACTORS | blade | {"tail_quantile": None, "load_uncertainties": uncertain}
    )
    keys["channels"] = {"flap": {"column": "load", "sn_exponent": 10}} | keys["channels"]
    # The wind lies between cut-in and cut-out for so much of the time that a year has A_YEAR cycles.
    keys["site"]["cut_in"] = 8 * np.sqrt(4 / np.pi * np.log(COUNT / 600 * SECONDS_PER_YEAR / A_YEAR))
    campaign = Campaign.from_records(keys, [weibull_record()])
    tables = safety_factors(
        campaign, campaign.config.site.build(), [], SafetyFactorsSettings.of(campaign.config)
    ).tables
    check_factors(tables, CUT_D, 400.0)
    sums = tables["safety_factor_importance"].query("variable == 'miner_sum'")
    assert sums["mean"].tolist() == [0.5, 1]


@pytest.mark.parametrize(
    ("curve", "section", "message"),
    [
        (None, {}, "for the channel 'base', the material is not given"),
        (D, {"sn_exponent": 3, "log10_k": 12}, "would not be used"),
        (None, {"sn_curve": D, "sn_exponent": 3}, "whole material"),
        (D, {"variations": {"weak": {"log10_k": 11}}}, "cannot replace"),
    ],
)
def test_safety_factors_have_one_material_for_each_channel(curve, section, message):
    with pytest.raises(InputError, match=message):
        campaign_config(config(curve, safety_factors=section), in_memory=True)
