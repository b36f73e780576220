import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xxhash
from pydantic import ValidationError
from record_campaigns import MIDNIGHT, collected, save, synthetic
from record_formats import hawc2, in_eighths

from rotorlife import InputError, rainflow
from rotorlife.campaign import store
from rotorlife.config.records import QualityConfig, RecordsConfig
from rotorlife.config.signal import Signal
from rotorlife.tables.csv_file import read_csv


def test_the_measured_campaign_loses_six_empty_records_and_the_spike(tmp_path, shared_data):
    files = sorted((shared_data / "swift_v27").glob("*_met_*.csv"))
    keys = {"time": "datetime", "wind": ["u_32m_[m_s-1]", "v_32m_[m_s-1]"]}
    result = collected(tmp_path, files, keys, {"flap": {"column": "blade_root_flap_moment_[N_m]"}})
    rows = result.rows()
    assert sorted(result.kinds()) == [""] * 10 + ["missing data"] * 6 + ["spike"]
    assert (
        rows.loc[rows["reason"].str.startswith("spike"), "file"]
        .item()
        .endswith("stable_evolution_wtg_and_met_02.csv")
    )
    assert rows["del"].max() < 27_000
    assert rows.loc[rows["file"].str.contains("neutral"), "mean"].mean() == pytest.approx(37_116, rel=1e-4)
    assert [text[:20] for text in result.warnings] == ["6 of 17 records reje", "1 of 17 records reje"]


def test_no_simulated_record_is_rejected(tmp_path, shared_data):
    channels = {name: {} for name in ("RootMyb1", "RootMxb1", "TwrBsMyt")}
    files = sorted((shared_data / "nrel_5mw").glob("*.outb"))
    result = collected(tmp_path, files, {"wind": "Wind1VelX"}, channels)
    assert result.table["status"].tolist() == ["accepted"] * 360 and not result.warnings


def test_simulated_shutdowns_are_not_spikes(tmp_path, shared_data):
    channels = {name: {} for name in ("RootMyc1", "RootMxc1", "TwrBsMyt")}
    table = collected(
        tmp_path,
        [shared_data / "formats/openfast/DLC2.3_1.out"],
        {"wind": "WindVxi"},
        channels,
    ).table
    assert table["reason"].tolist() == [""] * 3


def test_the_computed_dels_of_the_oc3_records(tmp_path, shared_data):
    files = sorted((shared_data / "fast_oc3_5mw").glob("*.outb"))
    result = collected(tmp_path, files, {"wind": "WindVxi"}, {"RootMyc1": {}, "TwrBsMyt": {"sn_exponent": 4}})
    assert result.table["del"].tolist() == pytest.approx([4717.6, 27156.0, 6058.8, 32148.4], abs=0.05)


def test_a_sine_in_a_constant_wind_has_its_known_del_without_screening(tmp_path):
    time = np.arange(24001) / 20
    frame = pd.DataFrame(
        {"time": time, "wind": 8.0, "flap": np.round(5 * np.cos(np.pi * time), 9), "edge": 1.0}
    )
    result = collected(tmp_path, [save(frame, tmp_path / "a.csv")], quality={"screen": False})
    flap = result.campaign.records("flap")
    assert flap["del"].tolist() == pytest.approx([10 * 0.5**0.1] * 2, rel=1e-4)
    assert (
        flap[["wind_speed", "turbulence", "crossings", "cycles"]].to_numpy().tolist()
        == [[8, 0, 300, 300]] * 2
    )
    assert result.rows("edge")[["cycles", "del"]].to_numpy().tolist() == [[0, 0]] * 2
    assert [block.offsets.tolist() for block in result.campaign.cycles("edge")] == [[0, 0, 0]]


@pytest.mark.parametrize(
    "keys", [{}, {"residue": "closed"}, {"residue": "none"}, {"counter": "fatpack"}, {"racetrack": 60}]
)
def test_stored_cycles_are_those_of_each_accepted_record(tmp_path, monkeypatch, keys):
    monkeypatch.setattr(store.ArrayWriter.__init__, "__defaults__", (300,))
    frames = [synthetic(seed=seed, rate=2).assign(power=seed % 3) for seed in range(7)]
    files = [save(frame, tmp_path / f"{n}.csv") for n, frame in enumerate(frames)]
    quality = {"filters": [{"column": "power", "above": 0}]}
    campaign = collected(tmp_path, files, None, {"flap": keys}, quality, batches=2).campaign
    records, seen = campaign.records("flap"), []
    assert records["file"].tolist() == [files[n] for n in (1, 2, 4, 5)]
    for block in campaign.cycles("flap", means=True):
        for row, first, end in zip(block.rows, block.offsets, block.offsets[1:], strict=False):
            load = frames[files.index(records["file"][row])]["flap"]
            classes = 64 if "counter" in keys else None
            cycles = rainflow(
                load, keys.get("residue", "half"), classes=classes, racetrack=keys.get("racetrack", 0)
            )
            for name in ("ranges", "means", "counts"):
                assert getattr(block, name)[first:end].tolist() == getattr(cycles, name).tolist()
            assert records["del_m4"][row] == pytest.approx(cycles.equivalent_range(4, 600))
            seen.append(row)
    assert sorted(seen) == [0, 1, 2, 3]


def test_one_bad_channel_does_not_cost_the_others_but_a_bad_wind_does(tmp_path):
    frames = [synthetic(seed=seed, rate=2).astype({"flap": object}) for seed in range(6)]
    frames[0].loc[500, "flap"] = 1e5
    frames[1].loc[500, "flap"] = "broken"
    frames[2] = frames[2].drop(columns="flap")
    frames[3].loc[500:700, "wind"] = 5.0
    frames[4].loc[500, "wind"] = 99.0
    frames[5]["wind"] *= -1
    result = collected(tmp_path, [save(frame, tmp_path / f"{n}.csv") for n, frame in enumerate(frames)])
    winds = ["wind flat line", "wind spike", "wind speed"]
    assert result.kinds() == ["spike", "unreadable", "unreadable", *winds]
    assert result.kinds("edge") == ["", "", "", *winds]
    assert result.rows()["del"].isna().all() and result.campaign.records("flap").empty
    assert not list(result.campaign.cycles("flap"))


def test_a_file_that_is_being_written_is_rejected_wherever_it_stops(tmp_path):
    whole = save(synthetic(rate=2), tmp_path / "whole.csv")
    content = (tmp_path / "whole.csv").read_bytes()
    sizes = [0, 7, 20, *range(len(content) // 2, len(content) // 2 + 35)]
    for size in sizes:
        (tmp_path / f"part{size}.csv").write_bytes(content[:size])
    result = collected(tmp_path, [whole, tmp_path / "vanished.csv", *tmp_path.glob("part*")])
    assert result.rows()["status"].tolist() == ["rejected"] * (len(sizes) + 1) + ["accepted"]
    assert {"truncated", "short"} < set(result.kinds())


def test_duplicates_have_their_own_switch(tmp_path):
    first = save(synthetic(), tmp_path / "a.csv")
    files = [
        first,
        shutil.copy(first, tmp_path / "b.csv"),
        save(synthetic(start=MIDNIGHT), tmp_path / "c.csv"),
    ]
    result = collected(tmp_path, files)
    assert result.kinds() == ["", "duplicate", "duplicate"] and first in result.rows()["reason"][1]
    assert collected(tmp_path, files, quality={"screen": False}).kinds() == ["", "duplicate", ""]
    assert collected(tmp_path, files, quality={"duplicates": False}).kinds() == [""] * 3


def test_filters_on_a_column_a_sector_and_the_wind(tmp_path):
    wobble = 25 * np.sin(np.arange(1200))
    cases = [(5, 0, 0), (0, 0, 0), (5, 180, 0), (5, 345, 0), (5, 0, 9), (np.nan, 0, 0)]
    files = []
    for seed, (power, bearing, faster) in enumerate(cases):
        frame = synthetic(seed=seed, rate=2).assign(power=power, vane=(bearing + wobble) % 360)
        files.append(save(frame.assign(wind=frame["wind"] + faster), tmp_path / f"{seed}.csv"))
    filters = [{"column": "power", "statistic": "min", "above": 0}, {"column": "vane", "sector": [340, 20]}]
    result = collected(
        tmp_path, files, quality={"filters": [*filters, {"statistic": "wind_speed", "below": 15}]}
    )
    assert result.kinds() == ["", "filter", "filter", "", "filter", "filter"]
    assert result.rows()["reason"][1] == "filter: the min of 'power' is 0, not above 0"


def test_wind_from_components_and_detrended(tmp_path):
    frame = synthetic()
    speed = frame["wind"] + frame["time"] / 100
    files = [save(frame.assign(u=0.6 * speed, v=-0.8 * speed), tmp_path / "a.csv")]
    plain, flat = (
        collected(tmp_path, files, {"wind": ["u", "v"], "detrend": on}).rows() for on in (False, True)
    )
    residual = speed - np.polyval(np.polyfit(frame["time"], speed, 1), frame["time"])
    assert plain["wind_speed"][0] == flat["wind_speed"][0] == pytest.approx(speed.mean())
    assert [plain["turbulence"][0], flat["turbulence"][0]] == pytest.approx(
        np.std([speed, residual], axis=1) / speed.mean()
    )


def test_cross_talk_gain_and_offset_give_the_loads_back(tmp_path):
    frame, matrix = synthetic(), np.array([[2e-3, 3e-4], [-5e-4, 1e-3]])
    strain = matrix @ frame[["flap", "edge"]].to_numpy().T + [[0.7], [-0.2]]
    files = [save(frame.assign(a=strain[0], b=strain[1], volts=(frame["flap"] - 9) / -4), tmp_path / "a.csv")]
    talk = {"columns": ["a", "b"], "zero": [0.7, -0.2]}
    channels = {
        "flap": {},
        "edge": {},
        "linear": {"column": "volts", "gain": -4, "offset": 9},
        "inverted": {"column": "a", "cross_talk": talk | {"matrix": matrix.tolist(), "gives": "signals"}},
        "direct": {"column": "b", "cross_talk": talk | {"matrix": np.linalg.inv(matrix).tolist()}},
    }
    table = collected(tmp_path, files, channels=channels).table.set_index("channel")[["mean", "min", "del"]]
    np.testing.assert_allclose(
        table.loc[["linear", "inverted", "direct"]], table.loc[["flap", "flap", "edge"]], 1e-8
    )


def test_a_calibration_changes_on_its_date(tmp_path):
    files = [
        save(synthetic(2400, start=MIDNIGHT - 600), tmp_path / "a.csv", True),
        save(synthetic(seed=1), tmp_path / "b.csv"),
    ]
    changes = [{"date": "2024-03-15 01:15:00+01:00", "offset": 50}, {"date": "2024-03-15", "gain": 2}]
    result = collected(tmp_path, files, channels={"flap": {"changes": changes}, "raw": {"column": "flap"}})
    assert result.kinds() == ["", "", "calibration", "", "calibration"]
    raw = result.rows("raw")["mean"]
    assert result.rows()["mean"][[0, 1, 3]].tolist() == pytest.approx([raw[0], 2 * raw[1], 2 * raw[3] + 50])


def test_goodman_corrects_ranges_and_dels_but_not_the_range_mean_pairs(tmp_path):
    frame = synthetic()
    files = [save(frame, tmp_path / "a.csv")]
    campaign = collected(tmp_path, files, channels={"flap": {"goodman": {"ultimate": 3000}}}).campaign
    cycles = rainflow(frame["flap"])
    corrected = cycles.ranges / (1 - np.abs(cycles.means) / 3000)
    assert next(campaign.cycles("flap")).ranges == pytest.approx(corrected)
    assert next(campaign.cycles("flap", means=True)).ranges.tolist() == cycles.ranges.tolist()
    assert campaign.records("flap")["del"][0] == pytest.approx(
        (np.sum(cycles.counts * corrected**10) / 600) ** 0.1
    )
    with pytest.raises(InputError, match=r"channel 'flap'.*ultimate"):
        collected(tmp_path, files, channels={"flap": {"goodman": {"ultimate": 500}}})


def test_inputs_have_their_checksums_companions_included(tmp_path):
    hawc2(in_eighths(synthetic(rate=2)), tmp_path / "a.sel", binary=True)
    inputs = read_csv(
        collected(tmp_path, [tmp_path / "a.sel"]).folder / "tables" / "inputs.csv", ("checksum",)
    )
    paths = [tmp_path / "a.dat", tmp_path / "a.sel"]
    assert inputs.to_numpy().tolist() == [
        [str(p), p.stat().st_size, xxhash.xxh3_128_hexdigest(p.read_bytes())] for p in paths
    ]


def test_an_empty_campaign_has_empty_tables(tmp_path):
    for batches in (0, 1):
        result = collected(tmp_path, [], batches=batches)
        assert result.table.empty and "del_m4" in result.campaign.records("flap")
        assert result.campaign.slow_cycles("flap").ranges.size == 0


def test_a_count_job_does_without_pandas(tmp_path):
    settings = {
        "files": [save(synthetic(700, start=MIDNIGHT), tmp_path / "a.csv", dated=True)],
        "quality": {},
    }
    settings |= {
        "records": {"files": "*", "time": "time", "wind": "wind"},
        "channels": {"flap": {"column": "flap"}},
    }
    script = (
        "import sys, pathlib; from rotorlife.pipeline import job; from rotorlife.pipeline.steps import count;"
        f"count.run(job.Job({settings!r}, {{}}, pathlib.Path({str(tmp_path)!r})));"
        "print('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"


def test_count_settings_leave_out_what_only_collect_uses():
    def quality(**limits):
        return QualityConfig(
            filters=[{"column": "power", **limits}], duplicates="above" in limits
        ).for_count()

    def records(files, **keys):
        return RecordsConfig(
            files=files, time="t", mast={"files": files, "time": "t", "wind": "w"}, **keys
        ).for_count()

    assert quality(above=0) == quality(below=9, statistic="max") != quality(sector=[0, 90])
    assert records("a") == records("b", min_seconds=30, join=False) != records("a", segment_seconds=60)


@pytest.mark.parametrize(
    ("model", "keys", "cause"),
    [
        (RecordsConfig, {"files": "a", "wind": "w"}, "sample_rate"),
        (RecordsConfig, {"files": "a", "time": "t"}, "`wind`"),
        (RecordsConfig, {"files": "a", "time": "t", "wind": "w", "encoding": "klingon"}, "not an encoding"),
        (RecordsConfig, {"files": "a", "time": "t", "wind": "w", "min_seconds": 700}, "min_seconds"),
        (Signal, {"column": "a", "gain": 0}, "gain"),
        (
            Signal,
            {"column": "a", "cross_talk": {"columns": ["a", "b"], "matrix": [[1, 2], [2, 4]]}},
            "singular",
        ),
        (
            Signal,
            {"column": "c", "cross_talk": {"columns": ["a", "b"], "matrix": [[1, 0], [0, 1]]}},
            "own column",
        ),
        (QualityConfig, {"filters": [{"column": "power"}]}, "above"),
        (QualityConfig, {"filters": [{"column": "power", "above": 2, "below": 1}]}, "no record can pass"),
    ],
)
def test_settings_that_cannot_work_are_refused(model, keys, cause):
    with pytest.raises(ValidationError, match=cause):
        model.model_validate(keys)


def test_the_table_of_records_is_the_same_in_any_number_of_parts(tmp_path, monkeypatch):
    files = [save(synthetic(600, 2, k, MIDNIGHT * (k % 2)), tmp_path / f"{k}.csv", k % 2) for k in range(3)]
    whole = collected(tmp_path, files).table
    monkeypatch.setattr("rotorlife.campaign.rows._PART_ROWS", 4)
    pd.testing.assert_frame_equal(collected(tmp_path, files).table, whole)
    assert whole["channel"].tolist() == ["flap", "edge"] * 3
    assert whole["start"].tolist() == ["", "", *["2024-03-15 00:00:00"] * 2, "", ""]
