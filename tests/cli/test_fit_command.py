import json

import numpy as np
import pandas as pd
import pytest

from rotorlife.cli import main
from rotorlife.distributions.fitting import MODELS


@pytest.fixture
def fit(tmp_path, capsys):
    def run(columns, *options, status=0):
        pd.DataFrame(columns).to_csv(tmp_path / "data.csv", index=False)
        assert main(["fit", str(tmp_path / "data.csv"), "--column", "x", *options]) == status
        said = capsys.readouterr()
        return json.loads(said.out) if "--json" in options else said.out + said.err

    return run


def test_every_model_is_fitted_printed_and_drawn(fit, tmp_path):
    values = np.random.default_rng(1).gumbel(10, 2, 400)
    text = fit({"x": values}, "--model", "all", "--sn-exponent", "4", "--plot", str(tmp_path / "fit.svg"))
    assert all(name in text for name in MODELS if name != "hermite_exact")
    assert "misfit" in text and "Fractiles" in text and "m = 4" in text
    assert "generalized_gumbel" in (tmp_path / "fit.svg").read_text(encoding="utf-8")


def test_the_threshold_is_added_back_to_the_fractiles(fit):
    result = fit(
        {"x": [1, 11, 12, 13]}, "--model", "exponential", "--threshold", "10", "--fractiles", "0.5", "--json"
    )
    assert result["fits"][0]["fractiles"][0]["value"] == pytest.approx(10 + 2 * np.log(2))
    assert result["data"]["fractiles"][0]["value"] == 12


def test_ranges_are_those_of_astms_example_with_their_half_cycles(fit):
    series = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
    result = fit({"x": series}, "--model", "exponential", "--ranges", "--sn-exponent", "2", "--json")
    assert (result["count"], result["data"]["mean"]) == (4, 23 / 4)
    assert result["fits"][0]["damage_ratios"][0]["ratio"] == pytest.approx(2 * (23 / 4) ** 2 / (151 / 4))


@pytest.mark.parametrize("layout", ["%Y-%m-%d %H:%M:%S", "%Y-%m-%d-%H", "%d.%m.%Y %H:%M", "%Y"])
def test_annual_maxima_leave_out_a_year_that_is_mostly_missing(fit, layout):
    days = pd.date_range("2001-01-01", "2006-02-01")
    columns = {"when": days.strftime(layout), "x": (days.year - 2000) * (days.day_of_year == 20)}
    result = fit(columns, "--model", "gumbel", "--maxima", "annual", "--json")
    assert (result["count"], result["data"]["mean"]) == (5, 3)
    assert "year 2006" in result["warnings"][0]


def test_block_maxima(fit):
    result = fit({"x": np.arange(41)}, "--model", "normal", "--maxima", "10", "--json")
    assert (result["count"], result["data"]["mean"]) == (4, 24)


def test_three_parents_agree_on_the_waves_100_year_height(shared_data, capsys):
    models = "generalized_weibull,generalized_gaussian,generalized_gumbel"
    path = str(shared_data / "waves" / "ec-benchmark_dataset_A.txt")
    main(
        [
            "fit",
            path,
            "--column",
            "2",
            "--maxima",
            "annual",
            "--model",
            models,
            "--return-periods",
            "100",
            "--json",
        ]
    )
    heights = [fit["fractiles"][0]["value"] for fit in json.loads(capsys.readouterr().out)["fits"]]
    assert np.ptp(heights) < 0.03 * np.mean(heights)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--model generalized_gumbel", "Too few data"),
        ("--model weibul", "did you mean weibull?"),
        ("--model weibull --fractiles 99", "write 0.99, not 99"),
        ("--model weibull --threshold 9", "nothing lies above"),
        ("--model weibull --maxima 0", "whole number of rows"),
        ("--model weibull --maxima annual", "does not hold a date or a year"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(fit, options, message):
    assert message in fit({"x": [1.0, 2.0, 4.0]}, *options.split(), status=2)
