import json

import pytest

from rotorlife.cli import main


def test_safety_factors_json_has_the_fixed_names(examples, capsys):
    assert main(["safety-factors", str(examples / "safety_factors.yaml"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["gamma_m"] == pytest.approx(1.37, abs=0.015)
    assert result["gamma_n"] == pytest.approx({"1": 0.86, "2": 1.0, "3": 1.05}, abs=0.015)


def test_without_variations_the_leading_spreads_are_varied(tmp_path, capsys):
    curve = "sn_exponent: 10.54, log10_k: {distribution: normal, mean: 27.77, std: 0.36}"
    (config := tmp_path / "case.yaml").write_text(f"safety_factors: {{{curve}}}\n")
    assert main(["safety-factors", str(config), "--plot", str(tmp_path / "pf.svg")]) == 0
    (line,) = (line for line in capsys.readouterr().out.splitlines() if "aerodynamics std 0.15" in line)
    assert float(line.split()[3]) == pytest.approx(1.44, abs=0.015)  # published
    assert "Failure probability" in (tmp_path / "pf.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("{life_years: 20}", "the material is not given"),
        ("{coupons: a.csv, sn_exponent: 10}", "coupons give the S-N curves"),
        ("{coupons: absent.csv}", "absent.csv"),
        ("{sn_exponent: 10, log10_k: 27, annual_target_pf: {a: 1e-3, b: 1e-4}}", "set reference_class"),
        ("{sn_exponent: 10, log10_k: 27, load_uncertainties: {miner_sum: 1}}", "a material's variable"),
        ("{sn_exponent: 10, log10_k: 27, miner_sum: -1}", "miner_sum: should be positive"),
        ("{sn_exponent: 10, log10_k: 27, channels: flap}", "needs a campaign"),
    ],
)
def test_a_bad_section_exits_2_with_its_cause(tmp_path, capsys, section, message):
    (config := tmp_path / "case.yaml").write_text(f"safety_factors: {section}\n")
    assert main(["safety-factors", str(config)]) == 2
    assert message in capsys.readouterr().err


def test_sn_prints_curves_strengths_and_the_miner_sum(examples, tmp_path, capsys):
    coupons, tests, spectrum = (
        str(examples / f"synthetic_{n}.csv") for n in ("coupons", "miner_tests", "spectrum")
    )
    command = ["sn", coupons, "--miner-tests", tests, "--miner-spectrum", spectrum]
    assert main([*command, "--plot", str(tmp_path / "sn.svg")]) == 0
    printed = capsys.readouterr().out
    assert all(text in printed for text in ("amplitude in MPa", "compression", "Miner sum at failure"))
    assert "Mean stress" in (tmp_path / "sn.svg").read_text("utf-8")
    assert (
        main(["sn", coupons, "--json", "--survival", "0.5", "--confidence", "0.5", "--use-r-values", "-1"])
        == 0
    )
    (curve,) = json.loads(capsys.readouterr().out)["curves"]
    assert curve["characteristic_log10_k"] == pytest.approx(curve["log10_k"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--survival", "95"], "survival"),
        (["--column", "stress"], "ROLE=NAME"),
        (["--use-r-values", "0.5"], "no tests at R = 0.5"),
        (["--min-cycles", "1e6"], "too few coupons"),
    ],
)
def test_bad_sn_options_exit_2(examples, capsys, options, message):
    assert main(["sn", str(examples / "synthetic_coupons.csv"), *options]) == 2
    assert message in capsys.readouterr().err
