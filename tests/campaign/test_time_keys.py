"""Start-ups, epochs and a mast's stamps."""

import numpy as np
import pandas as pd
import pytest
from record_campaigns import MIDNIGHT, collected, save, synthetic

from rotorlife import rainflow

FLAP = {"flap": {}}
YEAR = 365 * 86400


def test_a_start_up_is_flagged_until_it_is_skipped(tmp_path):
    frames = [synthetic(660, seed=seed) for seed in range(4)]
    for frame in frames:
        frame["flap"] += 900 * np.exp(-frame["time"] / 10) * np.sin(frame["time"])
    files = [save(frame, tmp_path / f"{n}.csv") for n, frame in enumerate(frames)]
    (warning,) = collected(tmp_path, files, channels=FLAP).warnings
    assert "4 of 4 files seem to begin with a start-up" in warning and files[3] in warning
    result = collected(tmp_path, files, {"skip_seconds": 60}, FLAP)
    assert not result.warnings and result.rows()["start_seconds"].tolist() == [60] * 4
    expected = [rainflow(frame["flap"][300:]).equivalent_range(10, 600) for frame in frames]
    assert result.rows()["del"].tolist() == pytest.approx(expected)
    assert "`skip_seconds` is 700" in collected(tmp_path, files, {"skip_seconds": 700}).rows()["reason"][0]


def test_one_file_in_five_that_opens_with_a_gust_is_no_start_up(tmp_path):
    frames = [synthetic(rate=2, seed=seed) for seed in range(5)]
    frames[0]["flap"] += 900 * np.exp(-(((frames[0]["time"] - 15) / 5) ** 2))
    files = [save(frame, tmp_path / f"{n}.csv") for n, frame in enumerate(frames)]
    assert not collected(tmp_path, files, channels=FLAP).warnings


def test_the_epoch_decides_the_calibration(tmp_path):
    frame = synthetic(rate=2, start=MIDNIGHT + 2_082_844_800)
    files, channels = (
        [save(frame, tmp_path / "a.csv")],
        {"flap": {"changes": [{"date": "2024-06-01", "gain": 2}]}},
    )
    for epoch, start, gain, warning in (
        ("1904-01-01", "2024-03-15", 1, None),
        (None, "2024-03-15", 1, "counted from 1904"),
        ("1970-01-01", "2090-03-16", 2, "the first 2090-03-16"),
    ):
        result = collected(tmp_path, files, {"epoch": epoch}, channels)
        assert result.rows()["start"].tolist() == [f"{start} 00:00:00"]
        assert result.rows()["std"][0] == pytest.approx(gain * frame["flap"].std(ddof=0))
        assert [warning in text for text in result.warnings] == [True] * bool(warning)


def test_a_file_that_is_years_from_the_others_is_named(tmp_path):
    starts = [MIDNIGHT, MIDNIGHT + YEAR, MIDNIGHT - 24 * YEAR]
    files = [
        save(synthetic(rate=2, seed=n, start=at), tmp_path / f"{n}.csv", True) for n, at in enumerate(starts)
    ]
    (warning,) = collected(tmp_path, files, channels=FLAP).warnings
    assert files[2] in warning and files[0] not in warning


def test_a_mast_is_stamped_as_its_file_shows_unless_the_config_says(tmp_path):
    loads = [save(synthetic(1200, rate=2, start=MIDNIGHT), tmp_path / "loads.csv", dated=True)]
    seconds = MIDNIGHT + 600 * np.arange(4)
    dates, days = pd.to_datetime(seconds, unit="s").astype(str), (seconds / 86400 + 25569).round(5)
    for heading, times, keys, expected in (
        ('"TOA5","mast"\n"time","V","SD"\n"TS","m/s","m/s"\n"","Avg","Std"', dates, {}, [8, 10]),
        (
            '"TOA5","mast"\n"time","V","SD"\n"TS","m/s","m/s"\n"","Avg","Std"',
            dates,
            {"stamp": "start"},
            [6, 8],
        ),
        ("TIMESTAMP,V_Avg,SD", dates, {"time": "TIMESTAMP", "wind": "V_Avg"}, [8, 10]),
        ("Time stamps indicate the end of the time step.\n\ntime,V,SD", dates, {}, [8, 10]),
        ("time,V,SD", [*dates[:3], "2024-0#"], {}, [6, 8]),
        ("time,V,SD", days, {}, [6, 8]),
        ("time,V,SD", days, {"stamp": "end"}, [8, 10]),
    ):
        rows = "".join(f"{time},{6 + 2 * n},1.0\n" for n, time in enumerate(times))
        (tmp_path / "mast.dat").write_text(f"{heading}\n{rows}")
        mast = {"files": str(tmp_path / "mast.dat"), "time": "time", "wind": "V", "wind_std": "SD"} | keys
        result = collected(tmp_path, loads, {"wind": None, "mast": mast}, FLAP)
        assert (result.rows()["wind_speed"].tolist(), result.warnings) == (expected, []), (heading, keys)
