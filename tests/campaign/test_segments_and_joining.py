import shutil
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from record_campaigns import MIDNIGHT, collected, save, synthetic

from rotorlife import rainflow
from rotorlife.campaign.campaign import Campaign

RESULTS = [
    "status",
    "wind_speed",
    "turbulence",
    "mean",
    "std",
    "cycles",
    "del",
    "start",
    "start_seconds",
    "seconds",
]


def split(frame, folder, edges, dated=False, overlap=0):
    """The frame in files that begin at the rows `edges`."""
    spans = pairwise([*edges, len(frame)])
    return [
        save(frame[a : b + overlap], folder / f"part{number}.csv", dated)
        for number, (a, b) in enumerate(spans)
    ]


def by_time(result):
    return result.rows().sort_values(["start", "start_seconds"], ignore_index=True)[RESULTS]


def test_a_day_in_one_file_and_in_144_files_give_the_same_results(tmp_path):
    day = synthetic(86400, rate=1, start=MIDNIGHT)
    one = collected(tmp_path, [save(day, tmp_path / "day.csv", dated=True)])
    many = collected(tmp_path, split(day, tmp_path, range(0, 86400, 600), dated=True), batches=3)
    assert one.rows()["segment"].tolist() == list(range(144)) and one.kinds() == [""] * 144
    pd.testing.assert_frame_equal(by_time(one), by_time(many), check_exact=True)
    # With its slow cycles, the day does the damage that it does when counted as one series.
    for campaign in (one.campaign, many.campaign):
        within = (600 * campaign.records("flap")["del_m4"] ** 4).sum()
        whole = rainflow(day["flap"]).equivalent_range(4) ** 4
        assert (
            within < whole == pytest.approx(within + campaign.slow_cycles("flap").added_damage(4), rel=1e-12)
        )


@pytest.mark.parametrize(
    ("start", "dated", "edges", "overlap"),
    [
        (MIDNIGHT, True, range(0, 3600, 60), 0),
        (MIDNIGHT, True, range(0, 3600, 420), 0),
        (MIDNIGHT, True, range(0, 3600, 900), 0),
        (MIDNIGHT, True, range(0, 3600, 640), 0),
        (MIDNIGHT, True, range(0, 3600, 120), 1),
        (MIDNIGHT, True, [0, 7, 1500, 1502, 2222, 3590], 0),
        (MIDNIGHT + 207, True, range(0, 3600, 900), 0),
        (MIDNIGHT + 207, False, range(0, 3600, 300), 0),
        (0, False, range(0, 3600, 150), 0),
        (0, False, range(0, 3600, 1500), 0),
    ],
)
def test_an_hour_in_files_of_any_length_equals_the_hour_in_one(tmp_path, start, dated, edges, overlap):
    hour = synthetic(3600, rate=1, start=start)
    one = collected(tmp_path, [save(hour, tmp_path / "hour.csv", dated)])
    many = collected(tmp_path, split(hour, tmp_path / "parts", edges, dated, overlap), batches=2)
    assert many.kinds() == [""] * 6 and not many.warnings
    pd.testing.assert_frame_equal(by_time(one), by_time(many), check_exact=True)


def test_tables_do_not_depend_on_batches_or_order(tmp_path):
    files = split(
        synthetic(3000, rate=2, start=MIDNIGHT), tmp_path, [0, 500, 1200, 3000, 4300, 5000], dated=True
    )
    files += [shutil.copy(files[3], tmp_path / "copy.csv"), shutil.copy(files[1], tmp_path / "z.csv")]
    runs = [collected(tmp_path, files), collected(tmp_path, files[::-1], batches=4)]
    for name in ("records.csv", "inputs.csv"):
        assert len({(run.folder / "tables" / name).read_bytes() for run in runs}) == 1
    assert sorted(runs[0].kinds()) == [""] * 5 + ["duplicate"] * 2
    assert runs[0].rows().set_index("file")["joined"][files[0]] == files[1]


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [(600.5, [600]), (1200.5, [600, 600]), (598, [598]), (560, [560]), (630, [630]), (1780, [600, 600, 580])],
)
@pytest.mark.parametrize("start", [0, 40, MIDNIGHT + 77])
def test_a_closing_sample_and_lone_records_near_ten_minutes(tmp_path, seconds, expected, start):
    frame = synthetic(seconds, rate=2, start=start)
    rows = collected(tmp_path, [save(frame, tmp_path / "a.csv")], channels={"flap": {}}).rows()
    assert rows["seconds"].tolist() == expected and set(rows["status"]) == {"accepted"}
    last = rainflow(frame["flap"][1200 * (len(expected) - 1) :])
    assert rows["del"].iloc[-1] == pytest.approx(last.equivalent_range(10, expected[-1]))


def test_short_records_are_rejected_beside_full_ones_and_flagged_alone(tmp_path):
    short = [save(synthetic(60, seed=seed), tmp_path / f"short{seed}.csv") for seed in range(10)]
    long = save(synthetic(700, seed=99), tmp_path / "long.csv")
    assert collected(tmp_path, [long, *short]).kinds() == [""] + ["short"] * 11
    assert collected(tmp_path, [long, *short], {"min_seconds": 50}).kinds() == [""] * 12
    alone = collected(tmp_path, short)
    assert alone.rows()["seconds"].tolist() == [60] * 10 and set(alone.rows()["warnings"]) == {
        "shorter than 600 s"
    }
    assert "last only 60" in alone.warnings[0]
    assert not collected(tmp_path, short, {"segment_seconds": 60}).warnings


def test_undated_files_are_not_joined_by_accident(tmp_path):
    files = [
        save(synthetic(300, seed=n, start=start), tmp_path / f"{n}.csv")
        for n, start in enumerate([0, 300, 0, 0])
    ]
    keys = {"min_seconds": 540}
    assert collected(tmp_path, files, keys).kinds() == ["short"] * 4
    assert collected(tmp_path, files[:2], keys).kinds() == [""]
    assert collected(tmp_path, files[1:3], keys).kinds() == ["short"] * 2  # their names are in another order
    assert collected(tmp_path, files[:2], keys | {"join": False}).kinds() == ["short"] * 2
    assert collected(tmp_path, files, keys | {"join": True}).kinds() == [""] * 2
    assert (
        collected(tmp_path, files, keys | {"join": True, "time": None, "sample_rate": 5}).kinds() == [""] * 2
    )


def test_turbines_that_share_a_clock_are_not_mixed(tmp_path):
    frames = [synthetic(600, seed=seed, start=MIDNIGHT) for seed in (1, 2)]
    files = [
        name for n, frame in enumerate(frames) for name in split(frame, tmp_path / f"T{n}", [0, 1500], True)
    ]
    result = collected(tmp_path, files)
    assert result.rows()["mean"].tolist() == pytest.approx([frame["flap"].mean() for frame in frames])
    assert "counts twice" in result.warnings[0]
    together = [shutil.copy(name, tmp_path / f"{n}.csv") for n, name in enumerate(files)]
    assert collected(tmp_path, together, {"min_seconds": 540}).kinds() == ["short"] * 4


def test_a_missing_file_breaks_a_run(tmp_path):
    files = split(synthetic(1500, rate=2, start=MIDNIGHT), tmp_path, range(0, 3000, 600), dated=True)
    result = collected(tmp_path, files[:2] + files[3:])
    assert result.rows()["start"].tolist() == ["2024-03-15 00:00:00", "2024-03-15 00:15:00"]
    assert result.campaign.slow_cycles("flap").records == 0


def test_faults_of_time_cost_only_their_own_segment(tmp_path):
    frame = synthetic(3600)
    frame.loc[1000, "time"] = frame["time"][999]
    frame.loc[4000:4010, "time"] -= 30
    frame = frame.drop([*range(7000, 7100), 10_000, 10_001])
    frame.loc[13_000, "time"] = np.nan
    rows = collected(tmp_path, [save(frame, tmp_path / "a.csv")]).rows()
    assert [reason[:19] for reason in rows["reason"]] == [
        "time: it repeats at",
        "time: it jumps back",
        "time: it jumps by 2",
        "",
        "",
        "",
    ]
    assert rows["bridged"][3:].tolist() == [2, 0, 0]


def test_jitter_and_rounded_or_coarse_stamps_change_nothing(tmp_path):
    frame = synthetic(rate=64, start=MIDNIGHT)
    jitter = np.random.default_rng(0).uniform(-0.002, 0.002, len(frame))
    expected = rainflow(frame["flap"]).equivalent_range(10, 600)
    for time, keys in (
        (frame["time"].round(2), {}),
        (frame["time"] + jitter, {}),
        (frame["time"] // 1, {"sample_rate": 64}),
    ):
        frame.assign(time=time).to_parquet(tmp_path / "a.parquet")
        assert collected(tmp_path, [tmp_path / "a.parquet"], keys).rows()["del"].tolist() == pytest.approx(
            [expected]
        )
    assert "sample_rate" in collected(tmp_path, [tmp_path / "a.parquet"]).rows()["reason"][0]
    assert collected(tmp_path, [tmp_path / "a.parquet"], {"sample_rate": 50}).kinds() == ["time"]


def test_milliseconds_are_not_taken_for_seconds(tmp_path):
    frame = synthetic()
    files = [save(frame.assign(time=1000 * frame["time"]), tmp_path / "a.csv")]
    assert "time_unit" in collected(tmp_path, files).rows()["reason"][0]
    assert collected(tmp_path, files, {"time_unit": "ms"}).kinds() == [""]


def test_a_slow_series_of_turning_points_is_one_record(tmp_path):
    frame = pd.DataFrame(
        {"time": np.linspace(0, 600, 41), "wind": 8.0, "flap": np.arange(41) % 2, "edge": 0.0}
    )
    rows = collected(tmp_path, [save(frame, tmp_path / "a.csv")], quality={"screen": False}).rows()
    assert rows[["seconds", "cycles"]].to_numpy().tolist() == [[600, 20]]


def test_results_can_be_moved(tmp_path):
    files = split(synthetic(1200, start=MIDNIGHT), tmp_path, [0, 3000, 4500], dated=True)
    result = collected(tmp_path, files)
    expected = result.rows()["cycles"].sum()
    moved = shutil.move(result.folder.parent, tmp_path / "elsewhere")
    assert sum(block.counts.sum() for block in Campaign.open(moved / "collect").cycles("flap")) == expected
