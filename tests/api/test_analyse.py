"""The Python API against the workflow, on a small campaign with every analysis."""

import contextlib
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from promises.offered import CAMPAIGN, write_campaign
from runs import SITE, run_here, tables

import rotorlife
from rotorlife.flags import catalogue, kinds_in
from rotorlife.synthetic import simulate_record

MAIN_JOB = {key: CAMPAIGN[key] for key in ("site", "bootstrap", "design")} | {
    "records": {"time": "time", "wind": "wind"},
    "channels": {"flap": {"column": "flap_strain", "sn_exponent": 10}},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with contextlib.chdir(folder := tmp_path_factory.mktemp("api")):
        write_campaign()
        run_here()
    return folder


@pytest.fixture(scope="module")
def results(folder):
    before = sorted(folder.rglob("*"))
    with contextlib.chdir(folder):
        found = rotorlife.analyse("config.yaml")
    assert sorted(folder.rglob("*")) == before
    return found


def records(count=16):
    rng = np.random.default_rng(0)
    return [
        simulate_record(wind, 0.13 * wind * rng.lognormal(0, 0.2), rng) for wind in rng.uniform(4, 25, count)
    ]


def test_analyse_and_the_workflow_give_the_same_tables(folder, results):
    assert {name: content for name, content in results.files.items() if name.endswith(".csv")} == tables(
        folder / "results"
    )
    conditions = {"wind_speed": [8, 20], "turbulence": [0.15, 0.12]}
    opened = rotorlife.open_results(folder / "results")
    pd.testing.assert_frame_equal(opened.predict(conditions), results.predict(conditions))


def test_every_flag_is_declared_and_the_verdict_is_a_column(results):
    named = {flag.kind for flag in results.flags}
    for name, table in results.tables.items():
        if name != "records":
            named.update(kinds_in(*table.get("flags", table.get("warnings", ()))))
    assert "few records" in named
    assert named <= set(catalogue())
    assert all(flag.subject for flag in results.flags)
    assert set(results.factors["verdict"]) == {"not design values"}
    assert results.verdicts == {"flap": "not design values", "absent": "no factors"}


def test_results_show_themselves_and_give_their_figures(results):
    assert "gamma_load" in results._repr_html_()
    assert "factors" in dir(results)
    assert {"damage_by_wind", "extremes"} <= set(results.figures["name"])
    assert results.figure("damage_by_wind", "flap")._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(rotorlife.InputError, match="no figure"):
        results.figure("damage_by_wind", "absent")
    with pytest.raises(AttributeError, match="its tables are"):
        results.factor  # noqa: B018


def test_records_in_memory_give_what_their_files_give_whatever_the_names(tmp_path):
    given = records()
    for number, record in enumerate(given):
        pd.DataFrame(record).to_parquet(tmp_path / f"x{number:02}.parquet")
    from_files = rotorlife.analyse(
        MAIN_JOB | {"records": MAIN_JOB["records"] | {"files": str(tmp_path / "*")}}
    )
    mixed = (pd.DataFrame(each).set_index("time") if k % 2 else each for k, each in enumerate(given))
    in_memory = rotorlife.analyse(MAIN_JOB, mixed)
    assert in_memory.records["wind_speed"].tolist() == pytest.approx([each["wind"].mean() for each in given])
    for name in ("factors.csv", "lifetime.csv"):
        assert in_memory.files[name] == from_files.files[name]


def test_the_stages_give_what_the_whole_job_gives():
    fit = rotorlife.fit_campaign(rotorlife.Campaign.from_records(MAIN_JOB, records()), "flap")
    staged = rotorlife.calibrate(fit, SITE, target_pf=[0.001]).factors
    whole = rotorlife.analyse(MAIN_JOB, records()).factors.query("target_pf == 0.001")
    assert staged["gamma_load"].tolist() == pytest.approx(whole["gamma_load"].tolist(), rel=1e-3)
    with pytest.raises(rotorlife.InputError, match="target_pf"):
        rotorlife.calibrate(fit, target_pf=[2])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([], "no records"),
        (records(1)[0], "as a list"),
        ([np.zeros(3)], "ndarray"),
        ([{"x": [1, 2]}], "rejected"),
    ],
)
def test_records_that_are_none_get_one_message(given, message):
    with pytest.raises(rotorlife.InputError, match=message):
        rotorlife.analyse(MAIN_JOB, given)


def test_an_altered_table_or_a_wrong_folder_is_refused(results, tmp_path):
    with pytest.raises(rotorlife.InputError, match="no finished run"):
        rotorlife.open_results(tmp_path)
    for name, content in results.files.items():
        (tmp_path / name).write_bytes(content.replace(b"0.01", b"0.02") if name == "factors.csv" else content)
    with pytest.raises(rotorlife.InputError, match="not as the run wrote it"):
        rotorlife.open_results(tmp_path)


def test_the_example_runs(examples, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(examples / "main_job.py"))
    assert "gamma_load" in capsys.readouterr().out
    assert Path("damage_by_wind.png").stat().st_size > 5000


def test_the_stages_show_a_summary_even_without_a_fit():
    given = records(2)
    given[1]["flap_strain"][:] = 0
    campaign = rotorlife.Campaign.from_records(MAIN_JOB, given)
    assert repr(campaign).split()[:7] == ["records", "channel", "accepted", "rejected", "flap", "1", "1"]
    fit = rotorlife.fit_campaign(campaign, "flap")
    assert "del_high" in fit._repr_html_()
    assert "pf_sorm" not in rotorlife.calibrate(fit)._repr_html_()
