import numpy as np
import pandas as pd
import pytest

from rotorlife.errors import InputError
from rotorlife.materials import fit_coupons, read_coupons
from rotorlife.materials.miner_tests import read_miner_tests, read_spectrum

AMPLITUDE = np.array([90.0, 90.0, 135.0, 135.0, 180.0, 180.0, 225.0])
CYCLES = [4_000_000, 2_500_000, 90_000, 150_000, 9000, 7000, 1200]
HIGH, LOW = AMPLITUDE / 0.45, AMPLITUDE / 4.5  # R = 0.1


def written(folder, columns, extra_rows=""):
    path = folder / "coupons.csv"
    path.write_text(pd.DataFrame({"cycles": CYCLES} | columns).to_csv(index=False) + extra_rows, "utf-8")
    return path


@pytest.mark.parametrize(
    "columns",
    [
        {"Max. Stress, MPa": HIGH, "Min. Stress, MPa": LOW},
        {"S_max [MPa]": HIGH, "R-value": 0.1},
        {"Peak stress": HIGH, "R": 0.1},
        {"sigma_min": LOW, "stress ratio": 0.1},
        {"Stress amplitude (MPa)": AMPLITUDE, "R": 0.1},
        {"stress_range_mpa": 2 * AMPLITUDE, "R": 0.1},
        {"Sa": AMPLITUDE, "mean stress": (HIGH + LOW) / 2},
        {"max": HIGH, "min": LOW, "amplitude": AMPLITUDE, "range": 2 * AMPLITUDE, "R": 0.1},
    ],
)
def test_every_way_of_giving_the_stress_reads_the_same(tmp_path, columns):
    coupons = read_coupons(written(tmp_path, columns))
    assert coupons.amplitude == pytest.approx(AMPLITUDE)
    assert coupons.r_value.tolist() == [0.1] * 7


@pytest.mark.parametrize(
    "columns",
    [
        {"runout": ["Runout", *[""] * 6]},
        {"Run-out": [1, 0, 0, 0, 0, 0, 0]},
        {"run out": ["TRUE", *["FALSE"] * 6]},
        {"failed": ["no", *["yes"] * 6]},
        {"Status": ["run-out", *["failure"] * 6]},
        {"Comments": ["Run-out, no damage", "tab failure", *[""] * 5]},
        {"cycles": [">4000000", *CYCLES[1:]]},
        {"cycles": ["4000000+", *CYCLES[1:]]},
    ],
)
def test_every_way_of_marking_a_runout(tmp_path, columns):
    coupons = read_coupons(written(tmp_path, {"amplitude": AMPLITUDE} | columns))
    assert coupons.runout.tolist() == [True] + [False] * 6
    assert coupons.cycles.tolist() == CYCLES


@pytest.mark.parametrize(
    ("columns", "extra_rows", "message"),
    [
        ({"max": HIGH, "min": LOW, "amplitude": 2 * AMPLITUDE}, "", "line 2: .*holds the range, not the amp"),
        ({"max": HIGH, "R": 0.1, "range": AMPLITUDE}, "", "holds the amplitude, not the range"),
        ({"amplitude": 2 * AMPLITUDE, "mean": (HIGH + LOW) / 2, "R": 0.1}, "", "looks like a range"),
        ({"amplitude": 2 * AMPLITUDE, "R": 0.1}, "1,700,static\n", "probably holds ranges"),
        ({"stress": AMPLITUDE}, "", "says what kind it is"),
        ({"peak stress": -HIGH, "R": 10}, "", "'peak stress' could be either"),
        ({"max": HIGH, "min": LOW}, "1,800,\n1,,600\n", "line 10: this static test has only a minimum"),
        ({"max": HIGH}, "", "no positive stress amplitude"),
        ({"max": HIGH, "min": LOW, "R": -1}, "", "R is not the minimum stress over the maximum"),
        ({"max (MPa)": HIGH, "min (ksi)": LOW}, "", "different units"),
        ({"amplitude": AMPLITUDE, "runout": "perhaps"}, "", "does not say whether"),
        ({"amplitude": AMPLITUDE}, ",100\n", "line 9: this fatigue test has no life"),
        ({"amplitude": AMPLITUDE}, "many,100\n", "line 9: 'many'"),
        ({"amplitude": AMPLITUDE, "Nf": CYCLES}, "", "could each be the column of cycles"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(tmp_path, columns, extra_rows, message):
    with pytest.raises(InputError, match=message):
        read_coupons(written(tmp_path, columns, extra_rows))


def test_named_columns_and_a_given_r_value(tmp_path):
    coupons = read_coupons(written(tmp_path, {"stress": HIGH}), {"max_stress": "Stress"}, r_value=0.1)
    assert coupons.amplitude == pytest.approx(AMPLITUDE)


def test_static_tests_and_compression_to_zero(tmp_path):
    coupons = read_coupons(written(tmp_path, {"max": 0.0, "min": -HIGH}, "1,800,\n1,,-600\n1,810,0\n"))
    assert (coupons.tensile.tolist(), coupons.compressive.tolist()) == ([800, 810], [600])
    assert fit_coupons(coupons).point_table()["mean"].to_numpy() == pytest.approx(-HIGH / 2)


def test_an_r_value_with_too_few_tests_is_left_out_with_a_warning(tmp_path):
    coupons = read_coupons(written(tmp_path, {"max": HIGH, "min": LOW}, "5000,200,-200\n"))
    fit = fit_coupons(coupons)
    assert list(fit.fits) == [0.1]
    assert "no curve at R = -1: too few coupons" in fit.warnings[0]
    with pytest.raises(InputError, match="too few coupons"):
        fit_coupons(coupons, r_values=[0.1, -1])


def test_min_cycles_leaves_out_whole_stress_levels(examples):
    fit = fit_coupons(read_coupons(examples / "synthetic_coupons.csv"), min_cycles=5000)
    assert [curve.failures + curve.runouts for curve in fit.fits.values()] == [12, 12, 12]


def test_synthetic_tables_give_back_what_they_were_made_from(examples):
    fit = fit_coupons(read_coupons(examples / "synthetic_coupons.csv"))
    for r_value, exponent in {10: 16, -1: 9, 0.1: 9}.items():
        assert fit.fits[r_value].curve.exponent == pytest.approx(
            exponent, abs=3 * fit.fits[r_value].exponent_std
        )
    tests, spectrum = (examples / f"synthetic_{name}.csv" for name in ("miner_tests", "spectrum"))
    miner = read_miner_tests(tests, spectrum, fit.mean_diagram())
    assert np.log(miner.distribution.median) == pytest.approx(np.log(0.5), abs=3 * 0.5 / np.sqrt(12))


def test_several_spectra_in_one_table_are_not_added_up(tmp_path):
    (path := tmp_path / "spectrum.csv").write_text("channel,range,mean,count\nflap,1,0,5\nedge,2,0,5\n")
    with pytest.raises(InputError, match="several spectra"):
        read_spectrum(path)
