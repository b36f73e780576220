"""Files that vanish, come back or are archived; damage; and the user's own files among the results."""

import contextlib
import glob
import json
import os
import shutil
import tarfile
from pathlib import Path

import pandas as pd
import pytest
import yaml
from runs import COUNTED_ONLY, ROOT, run_here, run_task, table, tables, write_config, write_mast, write_record

import rotorlife
from rotorlife.cli import main
from rotorlife.errors import InputError
from rotorlife.pipeline import counting, finished
from rotorlife.pipeline.content import Checksums
from rotorlife.pipeline.finished import Finished
from rotorlife.pipeline.plan import EARLY
from rotorlife.pipeline.prepare import prepare, preview, read_config
from rotorlife.pipeline.scan import fits
from rotorlife.pipeline.watch import watching

RECORDS = COUNTED_ONLY["records"] | {"files": ["one/*.csv", "two/*.csv"]}
FLAP = COUNTED_ONLY["channels"]["flap"]


def configure(path="config.yaml", archived=False, **changes):
    keys = {"records": RECORDS | {"archived": archived}, "workflow": {"batch_files": 3}}
    return write_config(path, COUNTED_ONLY | keys, **changes)


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("kept")):
        for number in range(5):
            write_record(number, "one" if number < 2 else "two")
        run_here(configure())
        return Path.cwd()


@pytest.fixture
def good(first_run, tmp_path, monkeypatch):
    """The tables of five records in two folders and two batches, in a copy of their campaign."""
    monkeypatch.chdir(shutil.copytree(first_run, tmp_path / "copy", copy_function=shutil.copy))
    return tables()


def plan(config="config.yaml"):
    return preview(read_config(config), config)


def to_count(config="config.yaml"):
    return [path for task in plan(config).pending() for path in task.stamps]


def provenance():
    return json.loads(Path("results/provenance.json").read_text())


def run_up_to(*steps):
    made, _, held = prepare(read_config(None))
    held.release()
    for task in (task for task in made.tasks if task.step in steps and task.key in made.why):
        run_task(task, made.run_paths)


def zero(path):
    with path.open("r+b") as file:
        file.seek(1000)
        file.write(bytes(4096))


def test_a_copy_is_checked_once_and_moved_records_keep_their_counts(good, monkeypatch):
    assert run_here() == []
    with monkeypatch.context() as patch:
        patch.setattr("rotorlife.pipeline.roster.checksum", None)
        patch.setattr("rotorlife.pipeline.content.checksum", None)
        assert plan().pending() == []
    os.rename("two", "far away")
    configure(records=RECORDS | {"files": ["one/*.csv", "far away/*.csv"]})
    assert (to_count(), plan().notes) == ([], [])
    run_here()
    assert table("records")["file"].iloc[0] == provenance()["inputs"][0]["file"] == "far away/r002.csv"


def test_the_records_target_gives_the_new_table_and_the_last_results_still_open(good):
    configure(channels={"flap": FLAP | {"gain": 2}})
    before = table("records")
    run_up_to("count", "collect", EARLY)
    assert table("records")["del"].tolist() == pytest.approx(2 * before["del"])
    pd.testing.assert_series_equal(rotorlife.open_results("results").records["del"], before["del"])
    configure()
    run_here()
    assert tables() == good


def test_a_file_or_glob_that_no_step_declares_is_watched(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_mast("a.csv", 0)
    with watching(tmp_path / "work", {}, {}) as watch:
        pd.read_csv(tmp_path / "a.csv")
        glob.glob("*.txt")
        with contextlib.suppress(OSError):
            Path("absent.dat").read_bytes()
    job = Finished(tmp_path, {"opened": watch.opened, "globs": watch.globs})
    os.utime("a.csv")
    assert job.changed_inputs(Checksums()) == []
    write_mast("a.csv", 1), Path("new.txt").touch(), Path("absent.dat").touch()
    assert job.changed_inputs(Checksums()) == ["a.csv", "absent.dat", "*.txt"]


def test_the_mast_of_another_site_reruns_the_extreme_loads(good):
    write_mast("mast.csv", 0)
    site = {"mast": {"file": "mast.csv", "wind": "wind", "wind_std": "std"}}
    for number in range(5, 12):
        write_record(number, "one")
    configure(extremes={"sites": {"hill": site}, "resamples": 20, "sides": ["max"], "return_years": [50]})
    run_up_to("count", "collect", "site", "extremes_fit", "extremes_bootstrap", "extremes")
    assert "extremes" not in {task.step for task in plan().pending()}
    write_mast("mast.csv", 1)
    assert "extremes" in {task.step for task in plan().pending()}


def test_a_folder_that_is_away_after_the_scan_is_not_remembered(good):
    write_record(7, "two")
    made, pending, held = prepare(read_config(None))
    held.release()
    os.rename("two", "away")
    with pytest.raises(InputError, match=r"two/r007.csv\) went away"):
        run_task(pending[0], made.run_paths)
    os.rename("away", "two")
    run_here()
    assert table("records")["status"].tolist() == ["accepted"] * 6


def test_a_file_that_is_another_while_it_is_read_is_counted_again(good):
    content = write_record(7, "two").read_bytes()
    made, pending, held = prepare(read_config(None))
    held.release()
    write_record(8, "two", "r007.csv")
    run_task(pending[0], made.run_paths)
    Path("two/r007.csv").write_bytes(content)
    assert to_count() == ["two/r007.csv"]


def test_damage_that_moves_no_stamp_is_found_before_the_cycles_are_read(good, monkeypatch):
    zero(path := next(Path("results/work/count").glob("*/cycles-0.parquet")))
    held = list(json.loads(path.with_name("done.json").read_text())["records"])
    assert to_count() == held
    with monkeypatch.context() as patch:  # a failing disk moves no stamp
        patch.setattr(finished.Finished, "is_whole", lambda *_: True)
        configure(tables={"exponents": [3]})
        with pytest.raises(InputError, match=r"cycles-0.parquet are damaged.*same command again"):
            run_here()
    assert tables() == good
    assert to_count() == held


def test_an_unmounted_folder_is_named_and_its_counts_wait_for_it(good, capsys):
    os.rename("two", "away")
    run_here(report=True)
    assert len(table("records")) == 2
    assert "leave out 3 files that an earlier run counted" in Path("results/report.html").read_text("utf-8")
    assert provenance()["missing"] == [f"two/r00{number}.csv" for number in (2, 3, 4)]
    assert main(["clean"]) == main(["run"]) == 0
    assert "3 missing files (two/r002.csv, two/r003.csv, two/r004.csv): 3 from two" in capsys.readouterr().err
    os.rename("away", "two")
    assert to_count() == []
    run_here()
    assert tables() == good


def test_counts_are_deleted_only_on_request(good):
    def batches():
        return len(list(Path("results/work/count").glob("*/done.json")))

    run_here(other := configure("other.yaml", channels={"flap": FLAP | {"gain": 2}}))
    assert "last used by another config, other.yaml" in plan().notes[0]
    assert (batches(), to_count(), to_count(other)) == (4, [], [])
    assert (main(["clean", "--dry-run"]), batches()) == (0, 4)
    assert (main(["clean"]), batches(), to_count()) == (0, 2, [])
    shutil.rmtree("two")
    assert (main(["clean", "--missing"]), batches(), plan("other.yaml").notes) == (0, 1, [])


def test_archived_records_give_the_same_tables_or_a_refusal(good):
    shutil.rmtree("one"), shutil.rmtree("two")
    with pytest.raises(InputError, match=r"no file matches.*records\.archived"):
        plan()
    run_here(configure(archived=True))
    assert main(["clean", "--missing"]) == 0
    assert (tables(), plan().pending()) == (good, [])
    assert provenance()["archived"] == [each["file"] for each in provenance()["inputs"]]
    configure(archived=True, channels={"flap": FLAP | {"goodman": {"ultimate": 1e5}}})
    (gather,) = (task for task in plan().pending() if task.step == "gather")
    assert gather.settings["gone"]["by_other_code"] == 0
    configure(archived="one/*")
    assert plan().missing == [f"two/r00{number}.csv" for number in (2, 3, 4)]
    configure(archived=True, channels={"flap": FLAP | {"gain": 2}})
    with pytest.raises(InputError, match=r"5 archived files .* made with channels\.flap\.gain: 1"):
        plan()
    configure(archived=True)
    zero(next(Path("results/work/count").glob("*/cycles-0.parquet")))
    with pytest.raises(InputError, match=r"damaged or lost\. Restore results/work/count/"):
        plan()


def newest_batch():
    (done,) = (path for path in Path("results/work/count").glob("*/done.json") if "r007" in path.read_text())
    return done.parent


LOSSES = {
    "done.json is damaged": lambda batch: (batch / "done.json").write_text("{"),
    "done.json is deleted": lambda batch: (batch / "done.json").unlink(),
    "the batch is deleted": shutil.rmtree,
    "the batch and seen.json": lambda batch: (shutil.rmtree(batch), os.remove("results/work/seen.json")),
    "the work folder is deleted": lambda _: shutil.rmtree("results/work"),
}


@pytest.mark.parametrize("loss", LOSSES)
def test_a_record_archived_right_after_its_count_cannot_drop_out(good, loss, capsys):
    write_record(7, "two")
    run_here(configure(archived=True))
    os.remove("two/r007.csv")
    LOSSES[loss](newest_batch())
    for _ in range(2):
        with pytest.raises(InputError, match=r"1 archived file \(two/r007.csv\) are damaged or lost"):
            run_here()
        main(["clean", "--missing"]), main(["clean", "--lost", "--dry-run"])
    assert main(["clean", "--lost"]) == 0
    assert "given up: 1." in capsys.readouterr().out
    run_here()
    assert (tables(), plan().notes, plan().pending()) == (good, [], [])


@pytest.mark.parametrize("steps", [(), ("count", "collect", EARLY)], ids=["killed", "records only"])
def test_a_record_that_was_archived_before_it_reached_the_results_is_asked_for(good, steps):
    configure(archived=True)
    content = write_record(7, "two").read_bytes()
    run_up_to(*steps)
    os.remove("two/r007.csv")
    if steps:
        shutil.rmtree(newest_batch())
    with pytest.raises(InputError, match=r"two/r007.csv\) are damaged or lost"):
        plan()
    Path("two/r007.csv").write_bytes(content)
    assert to_count() == ["two/r007.csv"]


@pytest.mark.parametrize("loss", ["the batch is deleted", "the batch and seen.json"])
def test_the_counts_of_a_records_earlier_content_do_not_stand_in_for_lost_ones(good, loss):
    write_record(9, "two", "r002.csv"), write_record(7, "two")
    run_here(configure(archived=True))
    os.remove("two/r002.csv")
    LOSSES[loss](newest_batch())
    with pytest.raises(InputError, match=r"two/r002.csv\) are damaged or lost"):
        plan()


def test_a_missing_record_is_named_if_it_was_in_the_results_and_only_then(good):
    write_record(7, "two")
    run_here()
    shutil.rmtree(newest_batch())
    os.remove("two/r007.csv")
    assert plan().missing == ["two/r007.csv"]
    write_record(8, "two")
    run_up_to()
    os.remove("two/r008.csv")
    assert plan().missing == ["two/r007.csv"]
    run_here()
    assert (plan().missing, plan().pending()) == (["two/r007.csv"], [])


def test_a_record_that_only_moved_is_not_taken_for_lost(good):
    configure(archived=True)
    write_record(7, "two")
    run_up_to()
    os.rename("two/r007.csv", "one/r007.csv")  # before it is counted
    run_here()
    shutil.rmtree("results/work")
    os.rename("one/r007.csv", "two/r007.csv")  # with no counts left
    run_here()
    os.rename("two/r007.csv", "one/r007.csv")
    run_here()
    wanted = table("records")
    os.remove("one/r007.csv"), os.remove("results/work/seen.json")  # its batch has it under two/
    run_here()
    pd.testing.assert_frame_equal(table("records"), wanted)
    assert (len(wanted), provenance()["archived"]) == (6, ["one/r007.csv"])


@pytest.mark.parametrize("archived", [False, True])
def test_another_spelling_of_the_same_paths_misses_no_record(good, archived):
    configure(
        records=RECORDS | {"files": ["./one/*.csv", os.path.abspath("two/*.csv")], "archived": archived}
    )
    assert (to_count(), plan().notes) == ([], [])
    run_here()
    os.remove("one/r000.csv")
    assert plan().missing == ([] if archived else ["./one/r000.csv"])
    run_here()
    assert len(table("records")) == 4 + archived


def test_counts_of_release_b4d2643_serve_as_archived(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with tarfile.open(ROOT / "tests/promises/b4d2643/results.tar.xz") as archive:
        archive.extractall(filter="data")
    then, config = table("records"), yaml.safe_load(Path("config.yaml").read_text())
    config["channels"]["flap"] |= {"min_range": 1e9, "section_modulus": None}
    config = {name: config[name] for name in ("records", "channels", "site")}
    write_config(base=config, records=config["records"] | {"archived": True})
    write_record(40)
    run_here()
    now = table("records")
    then = then.drop(columns="warnings")
    pd.testing.assert_frame_equal(now[: len(then)][then.columns], then, check_dtype=False)
    assert "low sample rate" in now["warnings"].iloc[0]  # their stored statistics are screened anew
    assert (now["status"].iloc[-2], len(provenance()["archived"])) == ("accepted", 19)
    assert "older counts" in table("warnings")["flag"].tolist()
    assert plan().pending() == []


def test_the_users_reader_and_a_records_other_files_are_part_of_its_counts(good):
    Path("reader.py").write_text("import pandas, helper_of_a_reader\nread = pandas.read_csv\n")
    Path("helper_of_a_reader.py").write_text("GAIN = 1\n")
    configure(records=RECORDS | {"files": "one/*.csv", "reader": "reader.py"})
    run_up_to("count")
    for path in (Path("reader.py"), Path("helper_of_a_reader.py")):
        assert to_count() == []
        path.write_text((text := path.read_text()) + "EDITED = True\n")
        assert len(to_count()) == 2
        path.write_text(text)
    for name in ("a.int", "b.int", "sensor"):
        Path("two", name).write_text(name)
    configure(records=RECORDS | {"files": "two/*.int"})
    run_up_to("count")
    os.utime("two/sensor")
    assert to_count() == []
    Path("two/sensor").write_text("other")
    assert to_count() == ["two/a.int", "two/b.int"]


def test_many_small_batches_are_counted_again_as_one(good, monkeypatch):
    monkeypatch.setattr(counting, "_MANY_SMALL", 2)
    configure(workflow={})
    assert to_count() == []
    write_record(7, "two")
    assert [len(task.stamps) for task in run_here() if task.step == "count"] == [6]
    assert plan().pending() == []


@pytest.mark.parametrize("name", ["site.csv", "records.csv"])
def test_the_users_own_file_is_never_overwritten(good, name):
    for path in Path("results").glob("*.*"):
        path.unlink()
    Path("results", name).write_text("mine")
    with pytest.raises(InputError, match=f"did not write results/{name}"):
        run_here()
    assert Path("results", name).read_text() == "mine"
    Path("results", name).unlink()
    run_here()
    assert tables() == good


def test_an_edited_table_is_set_aside_even_where_hidden_files_were_not_copied(good):
    Path("results/.rotorlife-files.json").unlink()
    Path("results/site.csv").write_text("mine")
    run_here()
    assert tables() == good
    assert [path.read_text() for path in Path("results/work/edited").iterdir()] == ["mine"]


def test_a_glob_fits_the_absent_files_that_it_would_match(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = ["a.csv", "d/a.csv", "d/b.txt", "d/e/a.csv", "x/e/a.csv"]
    for path in paths:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).touch()
    for pattern in ("*.csv", "d/*", "d/**", "**/a.csv", "./d/**/*.csv", "[dx]/?/*", f"{tmp_path}/d/*.txt"):
        found = {os.path.relpath(path) for path in glob.glob(pattern, recursive=True)}
        assert [fits(path, [pattern]) for path in paths] == [path in found for path in paths], pattern
