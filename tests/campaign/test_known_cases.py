"""Small synthetic files that release b4d2643 misread or refused, each against its known answer."""

import json

import pytest
import yaml

from rotorlife import Campaign
from rotorlife.cli import main


def one(damage, speed=10.0, turbulence=0.12, **more):
    """A single accepted record."""
    return {"reason": [""], "del": [damage], "wind_speed": [speed], "turbulence": [turbulence]} | more


# Columns of records.csv, with None where the answer is silent, and the beginnings of the reasons.
CASES = {
    "catman_ascii": one(260.7),
    "colon_millis": one(253.3),
    "epoch_1904": one(246.1, start=["2024-03-01 00:00:00"], flags=["doubtful date"]),
    "load_sentinel_5hz": {"status": ["rejected"]},
    "lvm_three_channels": one(256.6),
    "mast_9999": {"status": ["accepted", "rejected", "accepted"], "turbulence": [0.12, None, 0.12]},
    "mast_toa5_stamp": {"reason": [""] * 3, "wind_speed": [8.0, 10.0, 12.0]},
    "mat_struct_array": {"reason": [""]},
    "mixed_units": {"reason": ["", "unit"]},
    "module_footer": one(266.2),
    "one_future_stamp": {"reason": ["", "time", *[""] * 10]},
    "rounded_time_100hz": one(265.3),
    "startup_720s": one(250.7, 10.09, 0.116, keys={"skip_seconds": 120}),
    "tdms_appended": {"reason": [""] * 3, "start": [f"2024-01-22 00:{n}0:00" for n in range(3)]},
    "tdms_start_offset": {"reason": ["wind missing data", "", ""], "wind_speed": [None, 5.95, 10.10]},
    "tdms_two_rates_time_channels": one(248.1, 9.99, 0.119),
    "tdms_unknown_last_size": {"reason": [""] * 3},
    "tdms_unsupported_scale": one(254.4),
    "title_date_time": one(249.8),
    "wind_sentinel_run": {"status": ["rejected"]},
}
DIGITS = {"del": 1, "wind_speed": 2, "turbulence": 3}


@pytest.fixture
def cases(shared_data):
    if not (folder := shared_data.parent / "cases" / "records").is_dir():
        pytest.skip("the cases are not beside this checkout (../shared/cases/records)")
    return folder


def counted(folder, monkeypatch, **keys):
    monkeypatch.chdir(folder)
    config = yaml.safe_load((folder / "config.yaml").read_text())
    campaign = Campaign.from_files(config | {"records": config["records"] | keys})
    return campaign.tables["records"].query("channel == 'flap'"), [flag.kind for flag in campaign.flags]


@pytest.mark.parametrize("name", CASES)
def test_each_case_gives_its_answer(cases, monkeypatch, name):
    expected = dict(CASES[name])
    rows, flags = counted(cases / name, monkeypatch, **expected.pop("keys", {}))
    rows = rows.round(DIGITS).assign(reason=rows["reason"].str.partition(":")[0])
    assert set(expected.pop("flags", [])) <= set(flags)
    for column, values in expected.items():
        pairs = zip(rows[column], values, strict=True)
        assert [None if value is None else found for found, value in pairs] == values, column


def test_a_start_up_that_is_not_skipped_is_flagged(cases, monkeypatch):
    assert "start-up" in counted(cases / "startup_720s", monkeypatch)[1]


@pytest.mark.parametrize(
    ("file", "column", "damage"),
    [("totals_row/a.csv", "flap_strain", 870.9), ("module_footer/a.out", "flap", 266.2)],
)
def test_the_count_command_gives_the_answer(cases, capsys, file, column, damage):
    main(["count", str(cases / file), "--column", column, "--sn-exponent", "10", "--json"])
    assert round(json.loads(capsys.readouterr().out)["dels"][0]["del"], 1) == damage


def test_the_file_in_another_unit_is_refused(cases, monkeypatch):
    monkeypatch.chdir(cases / "mixed_units")
    reasons = Campaign.from_files("config.yaml").tables["records"]["reason"]
    assert [reason.partition(":")[0] for reason in reasons] == ["", "flat line", "unit", ""]


def test_no_case_is_left_out(cases):
    assert {folder.name for folder in cases.iterdir()} == {*CASES, "totals_row"}
