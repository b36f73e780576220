"""From records to factors, with the jobs run in this process."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import range_campaigns as known
from runs import SITE, SMALL, run_here, table, write_config, write_record

from rotorlife.cli import main

NREL_CHANNELS = {
    "flap": {"column": "RootMyb1", "sn_exponent": 10},
    "edge": {"column": "RootMxb1", "sn_exponent": 10},
    "tower": {"column": "TwrBsMyt", "sn_exponent": 4},
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def nrel(shared_data, **changes):
    records = {"files": str(shared_data / "nrel_5mw" / "*.outb"), "time": "Time", "wind": "Wind1VelX"}
    write_config(records=records, channels=NREL_CHANNELS, workflow={}, **changes)
    run_here()


def write_known_campaign(records):
    """Each range is an excursion from zero and back, which rainflow counts as one cycle."""
    campaign = known.draw(records)
    Path("data").mkdir()
    for k, ranges in enumerate(np.split(campaign.ranges, campaign.offsets[1:-1])):
        load = np.zeros(1200)
        load[1 : 2 * len(ranges) : 2] = ranges
        wind = campaign.wind_speed[k] * (1 + campaign.turbulence[k] * np.resize([1, -1], 1200))
        pd.DataFrame({"wind": wind, "load": load}).to_parquet(f"data/{k}.parquet")


@pytest.mark.parametrize("unit", ["record", "cycle"])
@pytest.mark.slow
def test_known_surfaces_come_back_and_predict(unit, capsys):
    write_known_campaign(150)
    write_config(
        records={"files": "data/*", "sample_rate": 2, "wind": "wind"},
        channels={"load": {"column": "load", "sn_exponent": 6, "min_range": 0}},
        quality={"screen": False},
        surfaces={"form": "power_law"},
        bootstrap={"unit": unit, "resamples": 100},
        bins={"wind": 12},
        workflow={},
    )
    run_here()
    surfaces = table("surfaces").set_index("quantity")
    for name, terms in {"mean": known.MEAN, "cov": known.COV, "cycle_rate": known.RATE}.items():
        assert surfaces.loc[name, "value"].iloc[0] == pytest.approx(terms[0], rel=0.02)
        assert surfaces.loc[name, "value"].iloc[1:].tolist() == pytest.approx(terms[1:], abs=0.04)
    assert {"mean_std", "cov_std", "skewness_std"} <= set(surfaces.index)
    assert table("models")["del_ratio"].item() == pytest.approx(1, abs=0.02)
    lifetime = table("lifetime").iloc[0]
    assert lifetime["del_low"] < lifetime["del"] < lifetime["del_high"]
    expected = {"record": "load_surfaces", "cycle": "load_skewness"}[unit]
    assert expected in set(table("importance")["variable"])

    Path("conditions.csv").write_text("Turbulence;Wind_Speed\n0,14;20\n0,12;8\n0,14;35\n")
    assert main(["predict", "config.yaml", "conditions.csv", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    exact = np.exp(known.log_damage_rate(np.array([20, 8, 35]), np.array([0.14, 0.12, 0.14]), 6) / 6)
    assert [row["del"] for row in rows] == pytest.approx(exact, rel=0.04)
    assert [row["warnings"] for row in rows] == ["", "", "extrapolated"]


def test_predict_refuses_turbulence_in_percent(capsys):
    write_config()
    Path("conditions.csv").write_text("wind_speed,turbulence\n10,0.1\n10,14\n")
    assert main(["predict", "config.yaml", "conditions.csv"]) == 2
    assert "row 2: turbulence is 14" in capsys.readouterr().err


@pytest.mark.slow
def test_factors_do_not_change_with_the_loads_unit():
    for number in range(20):
        write_record(number)
    flap = SMALL["channels"]["flap"] | {"sn_exponent": 12}
    write_config(channels={"small": flap | {"gain": 1e-6}, "large": flap | {"gain": 7.3e6}}, workflow={})
    run_here()
    small, large = table("factors")[["gamma_load", "phi_resistance", "damage_outside_data"]].to_numpy()
    assert small == pytest.approx(large, rel=1e-4)


def test_a_given_design_gets_its_pf_under_each_model():
    for number in range(20):
        write_record(number)
    design = {"models": ["weibull", "quadratic_weibull"], "target_pf": 1e-3}
    write_config(design=design)
    run_here()
    # Size a design by eq. 4.1 with the selected model's factors: it must have the target pf.
    row = table("factors").query("selected").iloc[0]
    nominal_resistance = 1e20 * 0.082179  # a Weibull of COV 0.7 at u = -2
    modulus = (row.gamma_load * 10**row.log10_nominal_load / (row.phi_resistance * nominal_resistance)) ** 0.1
    design["resistance"] = {"distribution": "weibull", "mean": 1e20, "cov": 0.7}
    write_config(
        design=design, channels={"flap": SMALL["channels"]["flap"] | {"section_modulus": float(modulus)}}
    )
    run_here()
    same = table("same_design")
    assert len(same) == 4
    assert same.query("selected")["pf_form"].tolist() == pytest.approx([1e-3, 1e-3], rel=0.02)


def test_a_channel_without_enough_cycles_does_not_cost_the_others():
    write_record(3)
    flap = SMALL["channels"]["flap"]
    write_config(
        channels={"high": flap | {"min_range": 1e9}, "absent": flap | {"column": "nothing"}, "flap": flap}
    )
    run_here(report=True)
    assert table("factors")["channel"].item() == "flap"
    raised = set(table("factors")["warnings"].item().split("; "))
    assert raised >= {"few records", "simplified surfaces", "not cross-validated", "extrapolated"}
    assert {"high", "absent"} <= set(table("warnings").query("text.str.contains('no factors')")["channel"])


def test_a_threshold_that_drops_damage_is_flagged():
    for number in range(12):
        write_record(number)
    write_config(channels={"flap": {"column": "flap_strain", "sn_exponent": 3, "min_range": 500}})
    run_here()
    (model,) = table("models").itertuples()
    assert model.del_ratio == pytest.approx((1 - model.dropped_damage) ** (1 / 3), abs=0.03)
    assert "damage dropped" in table("factors")["warnings"].item()


@pytest.mark.slow
def test_nrel_5mw_with_default_models_reproduces_its_counted_damage(shared_data):
    nrel(shared_data, design={"target_pf": 1e-3})
    assert set(table("records")["status"]) == {"accepted"}
    selected = table("models").query("selected")
    assert selected["channel"].tolist() == list(NREL_CHANNELS)
    assert selected["del_ratio"].tolist() == pytest.approx([1] * 3, abs=0.03)
    assert selected["cv_del_ratio"].tolist() == pytest.approx([1] * 3, abs=0.05)
    factors = table("factors")
    assert not factors["warnings"].str.contains("not converged").any()
    assert factors.query("selected")["pf_sampled"].tolist() == pytest.approx([1e-3] * 3, rel=0.1)


@pytest.mark.slow
def test_nrel_5mw_by_the_thesis_procedure_gives_the_computed_ratios(shared_data):
    records = {"files": str(shared_data / "nrel_5mw" / "*.outb"), "time": "Time", "wind": "Wind1VelX"}
    write_config(
        records=records,
        channels={name: keys | {"min_range": 0} for name, keys in NREL_CHANNELS.items()},
        bootstrap={"unit": "cycle", "resamples": 50},
        surfaces={"form": "power_law"},
        design={"models": ["weibull", "quadratic_weibull"], "target_pf": 1e-3},
        workflow={},
    )
    run_here()
    # Computed by a separate implementation: Weibull and quadratic Weibull for flap, edge and tower.
    assert table("models")["del_ratio"].tolist() == pytest.approx(
        [3.02, 1.39, 3.21, 1.45, 1.10, 0.99], abs=0.025
    )
    assert table("factors").query("channel == 'flap'")["warnings"].str.contains("misfit").all()


def test_swift_v27_gives_factors_with_plain_warnings(shared_data):
    files = str(shared_data / "swift_v27" / "*_met_*.csv")
    write_config(
        records={"files": files, "time": "datetime", "wind": ["u_32m_[m_s-1]", "v_32m_[m_s-1]"]},
        channels={"flap": {"column": "blade_root_flap_moment_[N_m]", "sn_exponent": 10}},
        site=SITE,
        design={},
    )
    run_here()
    factors = table("factors")
    assert np.isfinite(factors[["gamma_load", "phi_resistance"]]).all(axis=None)
    assert (factors["damage_outside_data"] > 0.9).all()
    for flag in ("wind gap", "few records", "simplified surfaces", "extrapolated"):
        assert factors["warnings"].str.contains(flag).all()
    assert table("warnings")["text"].str.contains("too correlated").any()


def test_a_gap_between_two_clusters_is_flagged_beside_the_factors_and_in_predictions(capsys):
    for number in range(60):
        if not 0.2 < number * 0.618 % 1 < 0.7:
            write_record(number)
    write_config(workflow={})
    run_here()
    assert "wind gap" in table("factors")["warnings"].item()
    Path("conditions.csv").write_text("wind_speed,turbulence\n13,0.14\n21,0.14\n")
    assert main(["predict", "config.yaml", "conditions.csv", "--json"]) == 0
    assert ["extrapolated" in row["warnings"] for row in json.loads(capsys.readouterr().out)] == [True, False]
