import json
from pathlib import Path

import numpy as np
import pytest
import record_formats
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


def guessed(*files):
    """The wind, and each channel's column, of the config that init writes."""
    assert main(["init", *map(str, files)]) == 0
    config = load(Path("config.yaml"), CampaignConfig)
    return config.records.wind, {name: channel.column for name, channel in config.channels.items()}


def on_blades(flap, edge, labels):
    roles = {"flap": flap, "edge": edge}.items()
    return {
        role + f"_{label.lower()}" * bool(at): name.format(label)
        for role, name in roles
        for at, label in enumerate(labels)
    }


@pytest.mark.parametrize(
    ("name", "wind", "loads"),
    [
        ("hawc2_16_runs", "Wsp_metmast", on_blades("MFlap{}", "MEdge{}", "ABC")),
        ("riso_pitot", "WspThies", on_blades("MBX_{}", "MBY_{}", "ABC")),
        (
            "measured_statistics/data_loads_means.csv",
            "uWind_80m",
            on_blades("BL{}_FlapMom", "BL{}_EdgeMom", "13") | {"tower": "TB_ForeAft"},
        ),
        (
            "formats/bladed/run_5mw",
            "Hub wind speed magnitude",
            on_blades("Blade root {} My", "Blade root {} Mx", "123") | {"tower": "Mbr 23 End 1-Tower My"},
        ),
    ],
)
def test_init_on_other_peoples_names(shared_data, name, wind, loads):
    assert guessed(shared_data / name) == (wind, loads)


@pytest.mark.parametrize(("flap", "edge"), ["xy", "yx"])
def test_init_lets_values_overrule_names(flap, edge):
    frame = synthetic(120)
    wind = frame.pop("wind")
    frame = frame.rename(columns={"flap": f"M{flap} blade 1", "edge": f"M{edge} blade 1"})
    decoys = {"WindSpeed_cross": wind - 9, "Wind speed [km/h]": 3.6 * wind, "u": wind + 26, "v": wind - 13}
    decoys |= {"flap angle [deg]": wind, "edge_dead": 0.0, "Tower acc": wind - 9, "Wind (80 m)": wind}
    assert guessed(save(frame.assign(**decoys), "a.csv")) == (
        "Wind (80 m)",
        {"flap": f"M{flap} blade 1", "edge": f"M{edge} blade 1"},
    )


def test_init_takes_the_tower_moment_that_varies_most():
    frame = synthetic(60).rename(columns={"flap": "My coo: tower", "edge": "Mx coo: tower"})
    assert guessed(save(frame, "a.csv"))[1] == {"tower": "Mx coo: tower"}


def test_init_finds_an_unnamed_wind_by_its_values_and_not_a_rotor_speed():
    frame = synthetic(120)
    smooth = frame["wind"].rolling(25, min_periods=1).mean()
    frame.insert(1, "a", smooth + 2)
    assert guessed(save(frame.rename(columns={"wind": "b"}), "a.csv"))[0] == "b"


def test_init_names_a_wind_column_that_it_passes_over(capsys):
    frame = synthetic(60)
    assert guessed(save(frame.assign(wind=100 * frame["wind"]), "a.csv"))[0] == "FILL_IN"
    assert "'wind' is named like the wind" in capsys.readouterr().err


def test_init_takes_a_folder_of_runs_with_one_glob():
    for seed in range(3):
        Path(f"dlc12/seed{seed}").mkdir(parents=True)
        record_formats.bladed(synthetic(20, seed=seed), Path(f"dlc12/seed{seed}/run.$41"))
    assert guessed("dlc12") == ("wind", {"flap": "flap", "edge": "edge"})
    assert 'files: "dlc12/*/*.$PJ"  # GUESS: matches 3 now' in Path("config.yaml").read_text()
