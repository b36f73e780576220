"""Mean stress is corrected for once, in the same way everywhere, and never dropped in silence."""

import numpy as np
import pytest
from record_campaigns import collected, save, synthetic
from table_campaigns import config_of, safety_factors_of, tables_of

from rotorlife.analysis.load_model.binning import bin_cycles
from rotorlife.analysis.safety_factors.calibration import calibrate_case
from rotorlife.config.safety_factors import SafetyFactorsConfig
from rotorlife.config.steps.load_model import BinSettings
from rotorlife.fatigue.mean_stress import Means, decide

QUICK = {"variations": {}, "annual_target_pf": 4e-4, "life_years": 2}
STRAIGHT = QUICK | {"sn_exponent": 10, "log10_k": {"distribution": "normal", "mean": 27.0, "std": 0.3}}
DIAGRAM = {"tensile_strength": 900, "compressive_strength": 900}
CHANNELS = {
    "plain": {"column": "flap"},
    "zero": {"column": "flap", "goodman": {"ultimate": 4000}},
    "referred": {"column": "flap", "goodman": {"ultimate": 4000, "mean": 1500}},
}


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    folder = tmp_path_factory.mktemp("means")
    return collected(
        folder, [save(synthetic(seed=k), folder / f"{k}.csv") for k in range(3)], channels=CHANNELS
    )


def designs(campaign, **keys):
    sections = {"channels": {name: each | {"sn_exponent": 10} for name, each in CHANNELS.items()}}
    sections |= {"bins": {"wind": [4, 25]}, "bootstrap": {"resamples": 10}, "design": {"life_years": 2}}
    section = STRAIGHT | {"tail_quantile": None} | keys
    return safety_factors_of(campaign, safety_factors=section, **sections), tables_of(campaign, **sections)


def test_one_curve_takes_the_channels_correction_at_zero_mean(campaign):
    variation = {"variations": {"diagram": {"diagram": "goodman"}}, "diagram": "single_curve"}
    found, tables = designs(campaign, **DIAGRAM, **variation)
    design = found.table("safety_factor_design").set_index("channel")
    counted = tables.table("lifetime_del").query("own_exponent").set_index("channel")["lifetime_del"]
    unfactored = design["section_modulus"] / found.table("safety_factors")["gamma_m"].to_numpy()
    assert unfactored["zero"] / unfactored["plain"] == pytest.approx(
        counted["zero"] / counted["plain"], rel=2e-3
    )
    assert "mean load of 1500" in tables.table("lifetime_del", "referred")["mean_stress"][0]
    assert counted["zero"] > 1.2 * counted["plain"]
    assert design["section_modulus"]["referred"] == pytest.approx(design["section_modulus"]["zero"], rel=1e-3)
    peak_loads = design["max_stress"] * design["section_modulus"]
    assert peak_loads.to_numpy() == pytest.approx(peak_loads["plain"])
    assert ["means ignored" in cell for cell in design["flags"]] == [True, False, False]
    assert design["mean_stress"]["referred"] == "each cycle by Goodman, to a mean load of 0 (ultimate 4000)"
    varied = found.table("safety_factor_variations")["gamma_m"]
    assert varied.to_numpy() == pytest.approx(varied[0], rel=2e-3)


def test_a_diagram_replaces_the_channels_correction(campaign):
    design = designs(campaign, **DIAGRAM, channels=["plain", "referred"])[0].table("safety_factor_design")
    assert design["section_modulus"].to_numpy() == pytest.approx(design["section_modulus"][0])
    assert design["mean_stress"][1] == "goodman diagram, in place of the channel's goodman"


def test_the_load_model_keeps_the_records_means(campaign):
    means, amplitudes = bin_cycles(campaign.campaign, BinSettings.of(config_of(campaign), "plain")).means
    assert means == pytest.approx(campaign.rows("plain")["mean"].to_numpy())
    assert 2 * amplitudes == pytest.approx(
        (campaign.rows("plain")["max"] - campaign.rows("plain")["min"]).to_numpy(), rel=1e-5
    )


class Line:
    ultimate, mean = 10.0, 0.0


@pytest.mark.parametrize(
    ("treatment", "mean", "tested", "kinds"),
    [
        (decide(None), 0.4, [], []),
        (decide(None), -0.6, [], ["means ignored"]),
        (decide(None), 1.2, [0.1], []),
        (decide(None), 0.0, [0.1], ["means ignored"]),
        (decide(None, stated=2.0), -2.2, [], []),
        (decide(None, stated=0.5), 2.2, [], ["means ignored"]),
        (decide(Line), 3.0, [-1.0], []),
        (decide(Line), 1.2, [0.1], ["means untested"]),
        (decide(None, "goodman"), 3.0, [], []),
        (decide(None, "goodman"), 3.0, [-1.0], ["means untested"]),
        (decide(None, "piecewise_linear"), 3.2, [10, -1, 0.5], []),
        (decide(None, "piecewise_linear"), -2.0, [10, -1, 0.5], ["means untested"]),
    ],
)
def test_means_far_from_the_tests_are_flagged(treatment, mean, tested, kinds):
    cycles = Means(np.array([mean, 50.0]), np.ones(2), np.array([0.9, 0.1]))
    assert [flag.kind for flag in treatment.flags(cycles, "", tested)] == kinds


def on_coupons(examples, coupons=None, **keys):
    files = {"coupons": {"file": str(examples / "synthetic_coupons.csv")} | (coupons or {})}
    return calibrate_case(
        SafetyFactorsConfig(**QUICK | files | keys, spectrum=str(examples / "synthetic_spectrum.csv")), 1
    )


def test_one_r_value_under_large_means_is_flagged_with_the_remedy(examples):
    found = on_coupons(examples, {"use_r_values": [-1], "r_value": -1})
    assert "means ignored" in found.safety_factors["flags"][0]
    assert "without use_r_values" in found.safety_factors["warnings"][0]
    assert "r_value has no effect" in found.safety_factors["warnings"][0]


def test_miner_tests_are_summed_on_the_diagram_that_they_serve(examples):
    tests = {
        "file": str(examples / "synthetic_miner_tests.csv"),
        "spectrum": str(examples / "synthetic_spectrum.csv"),
    }
    change = {"diagram": "single_curve"}
    varied = on_coupons(examples, miner_tests=tests, variations={"one": change})
    direct = on_coupons(examples, miner_tests=tests, **change)
    assert direct.miner_sum["mean"][0] < 0.5 * varied.miner_sum["mean"][0]
    assert varied.safety_factor_variations["gamma_m"][0] == pytest.approx(direct.safety_factors["gamma_m"][0])
