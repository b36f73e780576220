"""The capture matrix, and the time series and spectra of single records."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from record_campaigns import MIDNIGHT, save, synthetic
from runs import COUNTED_ONLY, run_here, table, write_config, write_record

import rotorlife
from rotorlife.config.tables import CaptureRule
from rotorlife.fatigue.counted.capture import capture_by_wind, capture_cells
from rotorlife.records.excerpt import spectral_density
from rotorlife.synthetic import simulate_record


def test_a_wind_bin_passes_by_its_total_or_by_one_cell():
    winds, turbulence = [4, 4.9, 5, 5.5, 6.1, 6.2], [0.05, 0.069, 0.02, 0.4, 0.1, 0.2]
    records = pd.DataFrame({"wind_speed": winds, "turbulence": turbulence, "seconds": 600})
    rules = [CaptureRule(records=3, in_one_bin=2, least_turbulence=0.03), CaptureRule(from_wind=6, records=2)]
    found = capture_by_wind(records, rules, 4, 8)
    assert found["records"].tolist() == [2, 1, 2, 0]
    assert found["complete"].tolist() == [True, False, True, False]
    assert capture_cells(records)["turbulence_low"].tolist() == [0.05, 0, 0.29, 0.09, 0.19]


def test_a_sine_has_its_frequency_and_variance():
    frequency, density = spectral_density(7 + 3 * np.sin(2 * np.pi * 0.1 * np.arange(6000) / 10), 0.1)
    assert frequency[density.argmax()] == pytest.approx(0.1)
    assert density.sum() / 150 == pytest.approx(4.5)


def test_a_list_has_time_series_and_a_generator_says_why_not():
    given = [simulate_record(wind, 1.5, np.random.default_rng(wind)) for wind in (6, 12, 18)]
    config = COUNTED_ONLY | {"records": {"time": "time", "wind": "wind"}, "tables": {"rotor_rpm": 12}}
    results = rotorlife.analyse(config, given)
    worst = given[results.records["del"].idxmax()]["flap_strain"]
    series = results.example_series.query("example == 1")
    assert series["load"].to_numpy() == pytest.approx(worst[np.rint(10 * series["seconds"]).astype(int)])
    assert (series["load"].min(), series["load"].max()) == pytest.approx((worst.min(), worst.max()))
    assert "3P" in [text.get_text() for text in results.figure("spectra").axes[0].texts]
    assert rotorlife.analyse(config, iter(given)).example_records["missing"].str.contains("as a list").all()


def test_a_record_of_several_files_is_found_again(tmp_path):
    series = synthetic(1200, 2, start=MIDNIGHT)
    for number in range(10):
        save(series[240 * number : 240 * (number + 1) + 1], tmp_path / f"{number}.csv", dated=True)
    records = COUNTED_ONLY["records"] | {"files": str(tmp_path / "*.csv")}
    flap = COUNTED_ONLY["channels"]["flap"] | {"column": "flap"}
    results = rotorlife.analyse(COUNTED_ONLY | {"records": records, "channels": {"flap": flap}})
    highest = results.example_series.groupby("example")["load"].max()
    assert sorted(highest) == pytest.approx(sorted(results.records["max"]))


def test_time_series_outlast_archiving(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = [write_record(number) for number in range(2)]
    run_here(write_config(base=COUNTED_ONLY, records=COUNTED_ONLY["records"] | {"archived": True}))
    before = table("example_series")
    Path(paths[0]).unlink()
    assert "examples" in [task.step for task in run_here()]
    pd.testing.assert_frame_equal(table("example_series"), before)
