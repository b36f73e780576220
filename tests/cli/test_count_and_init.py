import json
from pathlib import Path

import numpy as np
import pytest
from record_campaigns import collected, save, synthetic

from rotorlife import rainflow
from rotorlife.cli import main
from rotorlife.config.campaign import CampaignConfig
from rotorlife.config.loader import load
from rotorlife.config.records import as_list
from rotorlife.readers.names import matching_files


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_count_prints_only_json(capsys):
    Path("a.csv").write_text("load\n0\n10\n9\n10\n")
    assert main(["count", "a.csv", "--column", "load", "--residue", "closed", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["cycles"] == [
        {"range": 1, "mean": 9.5, "count": 1},
        {"range": 10, "mean": 5, "count": 1},
    ]
    assert not printed.err


def test_count_gives_1_hz_dels_and_warns_of_gaps_and_spikes(capsys):
    frame = synthetic(120)
    frame.loc[[100, 599], "flap"] = 1e5, -999
    assert (
        main(["count", save(frame, "a.csv"), "--column", "flap", "--sn-exponent", "4", "--missing", "-999"])
        == 0
    )
    printed = capsys.readouterr()
    assert printed.out.split()[-2:] == ["120", f"{rainflow(frame['flap'][:-1]).equivalent_range(4, 120):.0f}"]
    assert "1 missing samples" in printed.err and "spike" in printed.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [("load\n0\n5\nNaN\n-4\n", "missing"), ("lead\n1\n", "did you mean"), ("load\n", "no samples")],
)
def test_count_refuses_what_would_mislead(capsys, text, cause):
    Path("a.csv").write_text(text)
    assert main(["count", "a.csv", "--column", "load"]) == 2
    printed = capsys.readouterr()
    assert "a.csv" in printed.err and cause in printed.err and not printed.out


def as_written(tmp_path):
    """The records table of the config that init wrote."""
    config = load(Path("config.yaml"), CampaignConfig)
    channels = {name: channel.model_dump() for name, channel in config.channels.items()}
    return collected(
        tmp_path, matching_files(as_list(config.records.files)), config.records.model_dump(), channels
    ).table


@pytest.mark.parametrize(
    ("pattern", "rows", "accepted"),
    [
        ("swift_v27/*.csv", 17, 10),
        ("swift_v27/*neutral*_00.csv", 17, 10),
        ("nrel_5mw/rec_00[01].outb", 360, 360),
    ],
)
def test_init_on_the_real_campaigns_runs_as_written(tmp_path, shared_data, pattern, rows, accepted):
    assert main(["init", *map(str, sorted(shared_data.glob(pattern)))]) == 0
    table = as_written(tmp_path)
    assert (len(table), np.sum(table["status"] == "accepted")) == (rows, accepted)


def test_init_lists_columns_marks_guesses_and_keeps_odd_names(tmp_path, capsys):
    names = {"time": "Zeit", "wind": "Wind Speed [m/s]", "flap": 'yes: #"flap"', "edge": "other"}
    for seed in range(2):
        frame = synthetic(seed=seed)
        frame.loc[7, "flap"] = -9999
        save(frame.rename(columns=names), f"data [1]/r{seed}.csv")
    assert main(["init", "data [1]/r0.csv"]) == 0
    text = Path("config.yaml").read_text(encoding="utf-8")
    assert capsys.readouterr().out == text and all(name in text for name in names.values())
    guessed = ("files", "time", "wind", "missing", "column", "sn_exponent", "iec_class")
    assert all(
        "GUESS" in next(line for line in text.splitlines() if line.strip().startswith(key)) for key in guessed
    )
    assert as_written(tmp_path)["status"].tolist() == ["accepted"] * 2


def test_init_overwrites_nothing_unasked_and_never_a_record(capsys):
    save(synthetic(60), "a.csv")
    Path("config.yaml").write_text("mine")
    record = Path("a.csv").read_bytes()
    assert (
        main(["init", "a.csv"])
        == main(["init", "a.csv", "-o", "a.csv", "--force"])
        == main(["init", "b.csv"])
        == 2
    )
    assert (Path("config.yaml").read_text(), Path("a.csv").read_bytes()) == ("mine", record)
    assert main(["init", "a.csv", "--force", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["config"] == Path("config.yaml").read_text()


def test_init_says_when_it_finds_no_wind(capsys):
    assert main(["init", save(synthetic(60).drop(columns=["wind", "time"]), "a.csv"), "-o", "-"]) == 0
    printed = capsys.readouterr()
    assert 'wind: "FILL_IN"' in printed.out and "sample_rate" in printed.out and "wind" in printed.err
    assert not Path("config.yaml").exists()
