"""What a change reruns. The jobs run in this process; test_snakemake.py has them under Snakemake."""

import contextlib
import errno
import json
import os
import shutil
from pathlib import Path

import pytest
import xxhash
from record_campaigns import MIDNIGHT, save, synthetic
from runs import COUNTED_ONLY, SITE, SMALL, run_here, table, tables, write_config, write_record

import rotorlife
from rotorlife.campaign import joining, rejoining
from rotorlife.campaign.measure import SegmentCounter
from rotorlife.cli import main
from rotorlife.errors import InputError
from rotorlife.pipeline import code_hash, counting, plan
from rotorlife.pipeline.graph import plan_campaign
from rotorlife.pipeline.prepare import prepare, read_config
from rotorlife.pipeline.stored import CheckedStore


def first_run():
    for number in range(0, 24, 2):
        write_record(number)
    write_config(base=COUNTED_ONLY)
    run_here()


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("finished")):
        first_run()
        return Path.cwd()


@pytest.fixture
def campaign(finished, tmp_path, monkeypatch):
    """Twelve records in two batches, already run: a copy, in which every file has a new stamp."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)


def pending(step=None):
    return [task for task in plan_campaign(read_config(None)).pending() if step in (None, task.step)]


def to_count():
    return [Path(path).name for task in pending("count") for path in task.stamps]


def test_nothing_new_runs_nothing_even_without_snakemakes_metadata(campaign, capsys):
    shutil.rmtree(".snakemake", ignore_errors=True)
    assert pending() == []
    assert main(["run"]) == 0
    shown = capsys.readouterr()
    assert "Nothing to do" in shown.err
    assert "Results are in" in shown.out


def test_an_arrival_in_the_middle_with_an_old_time_costs_only_itself(campaign, capsys):
    os.utime(write_record(7), (1e9, 1e9))
    assert to_count() == ["r007.csv"]
    before = sorted(Path().rglob("*"))
    assert main(["run", "--dry-run"]) == 0
    assert "1 new file (data/r007.csv)" in capsys.readouterr().out
    assert sorted(Path().rglob("*")) == before
    run_here()
    assert len(table("records")) == 13


def test_a_change_that_keeps_size_and_time_costs_that_file(campaign):
    path = Path("data/r020.csv")
    status, before = path.stat(), table("records")["mean"]
    header, body = path.read_text().split("\n", 1)
    path.write_text(header.replace("flap_strain,edge_strain", "edge_strain,flap_strain") + "\n" + body)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert to_count() == ["r020.csv"]
    run_here()
    assert (table("records")["mean"] != before).tolist() == [False] * 10 + [True, False]


def test_a_removal_costs_no_counting(campaign):
    Path("data/r002.csv").unlink()
    assert to_count() == []
    run_here()
    assert "data/r002.csv" not in table("records")["file"].tolist()
    assert len(list(Path("results/work/count").glob("*/done.json"))) == 2


def test_a_file_still_being_written_is_rejected_then_picked_up(campaign):
    path = write_record(30)
    whole = path.read_bytes()
    path.write_bytes(whole[: len(whole) // 3])
    run_here()
    assert table("records")["status"].iloc[-1] == "rejected"
    path.write_bytes(whole)
    assert to_count() == ["r030.csv"]
    run_here()
    assert set(table("records")["status"]) == {"accepted"}


def cycles_read(monkeypatch):
    """A set that takes the name of each folder from which cycles are read."""
    folders, read = set(), CheckedStore.read_group

    def noted(store, name, *rest):
        folders.update([store.name] * name.startswith("cycles"))
        return read(store, name, *rest)

    monkeypatch.setattr(CheckedStore, "read_group", noted)
    return folders


def as_analysed():
    fresh = rotorlife.analyse("config.yaml").files
    return tables() == {name: fresh[name] for name in tables()}


def test_stored_cycles_are_read_again_only_when_their_classes_move(campaign, monkeypatch):
    folders = cycles_read(monkeypatch)
    write_record(7)  # within the others' winds and loads
    assert folders == {task.key for task in run_here() if task.step == "count"} != set()
    assert as_analysed()
    Path("data/r007.csv").unlink()  # and counts cannot be taken out of a sum
    run_here()
    assert len(folders) == 3
    assert as_analysed()


@pytest.mark.parametrize(("closing_sample", "first_minute"), [(0, 0), (1, 0), (0, 2)])
def test_more_short_files_join_only_the_records_that_they_touch(
    tmp_path, monkeypatch, closing_sample, first_minute
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(joining, "SECONDS_PER_DAY", 600)
    monkeypatch.setattr(rejoining, "_MOST_ROWS", 3)
    series, measured = synthetic(3800, 2, start=MIDNIGHT + 60 * first_minute), []
    config = COUNTED_ONLY | {"channels": {"flap": {"column": "flap", "sn_exponent": 4, "min_range": 1e9}}}
    write_config(base=config, workflow={})
    measure = SegmentCounter.measure
    monkeypatch.setattr(SegmentCounter, "measure", lambda *given: measured.append(measure(*given)))
    stored = []
    # The run comes to last a whole number of records, which off the clock would move the cuts of a short one.
    for numbers in (range(21), range(21, 30)):
        measured.clear()
        for number in numbers:
            save(
                series[240 * number : 240 * (number + 1) + closing_sample],
                f"data/{number:02}.csv",
                dated=True,
            )
        run_here()
        stored.append(
            {path: path.stat().st_mtime_ns for path in Path("results/work/joined").glob("*/cycles*")}
        )
    accepted = (table("records")["status"] == "accepted").sum()
    assert (len(measured), accepted) == ((3, 5) if first_minute else (2, 6))
    assert stored[0].items() < stored[1].items()  # the earlier cycles were not even copied
    assert as_analysed()


def test_each_setting_reruns_only_what_follows_it(campaign):
    flap = COUNTED_ONLY["channels"]["flap"]
    for change, first in [
        ({"channels": {"flap": flap | {"sn_exponent": 8}}}, "collect"),
        ({"channels": {"flap": flap | {"min_range": 100}}}, "bin"),
        ({"bins": {"wind": 4}}, "bin"),
        ({"site": SITE | {"iec_class": "IA"}}, "site"),
        ({"seed": 2}, "bootstrap"),
        ({"design": SMALL["design"] | {"target_pf": [1e-4]}}, "calibrate"),
        ({"channels": {"flap": flap | {"gain": 2}}}, "count"),
    ]:
        write_config(base=COUNTED_ONLY, **change)
        assert pending()[0].step == first
        assert bool(pending("count")) == (first == "count")


def test_a_change_in_the_counting_code_invalidates_the_counts(campaign, monkeypatch):
    read = code_hash._read
    monkeypatch.setattr(plan, "code_hash", code_hash.code_hash.__wrapped__)
    monkeypatch.setattr(counting, "code_hash", code_hash.code_hash.__wrapped__)
    for changed, recounts in (
        ("rotorlife.load_model.fitting", False),
        ("rotorlife.cycles.slow", False),
        ("rotorlife.tables.csv_file", False),
        ("rotorlife.cycles.kernels", True),
        ("rotorlife.records.screening", True),
        ("rotorlife.campaign.measure", True),
    ):
        monkeypatch.setattr(
            code_hash,
            "_read",
            lambda unit, it=changed: (read(unit)[0] + b"x" * (unit == it), read(unit)[1]),
        )
        assert (bool(pending("count")), bool(pending("bin"))) == (recounts, True)
    not_counting = {
        "rotorlife",
        "rotorlife.records.guessing",
        "rotorlife.records.survey",
        "rotorlife.cli.init",
    }
    assert not not_counting & code_hash.modules_of("count")


def test_tables_do_not_depend_on_the_order_of_arrival_or_the_size_of_jobs(campaign):
    write_record(5), write_record(1)
    write_config(bootstrap={"resamples": 100, "chunk": 50})
    run_here()
    write_config(results="at once", workflow={}, bootstrap={"resamples": 100})
    run_here()
    assert len(tables()) > 15
    assert tables() == tables("at once")


def test_lost_intermediates_and_altered_results_are_made_again(campaign):
    good = tables()
    next(Path("results/work/count").glob("*/*.parquet")).unlink()
    assert len(pending("count")) == 1
    run_here()
    Path("results/factors.csv").write_text("edited")
    assert [task.step for task in run_here()] == ["publish"]
    assert tables() == good


def test_a_full_disk_leaves_the_last_results_and_the_same_command_recovers(campaign, monkeypatch):
    good, copy = tables(), shutil.copyfile
    write_record(9)

    def fills_up(source, target):
        if "rotorlife-partial" in str(target) and "records.csv" in str(target):
            Path(target).write_text("half")
            raise OSError(errno.ENOSPC, "No space left on device")
        return copy(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "copyfile", fills_up)
        with pytest.raises(OSError, match="No space"):
            run_here()
    assert tables() == good
    assert [task.step for task in run_here()] == ["publish"]
    assert len(table("records")) == 13


def test_a_second_run_is_refused(campaign, capsys):
    *_, held = prepare(read_config(None))
    assert main(["run"]) == 2
    assert "another run" in capsys.readouterr().err
    held.release()
    assert main(["run"]) == 0


def test_a_campaign_without_a_usable_record_keeps_the_last_results(campaign):
    good = tables()
    write_config(channels={"flap": {"column": "flap_strian", "sn_exponent": 10}})
    with pytest.raises(InputError, match=r"every record was rejected.*did you mean 'flap_strain'"):
        run_here()
    assert tables() == good


def test_results_are_never_records_and_never_overwrite_them(campaign):
    write_config(records=SMALL["records"] | {"files": "**/*.csv"})
    assert pending("count") == []
    write_config(results="data")
    with pytest.raises(InputError, match="could overwrite"):
        run_here()
    assert not Path("data/work").exists()


def test_provenance(campaign):
    provenance = json.loads(Path("results/provenance.json").read_text())
    assert provenance["config"]["surfaces"]["form"] == "auto"
    assert provenance["seeds"]["seed"] == 1
    assert {"rotorlife", "numpy", "snakemake", "python"} <= provenance["versions"].keys()
    first = provenance["inputs"][0]
    assert first["checksum"] == xxhash.xxh3_128_hexdigest(Path(first["file"]).read_bytes())
    assert provenance["tables"]["factors.csv"] == xxhash.xxh3_128_hexdigest(tables()["factors.csv"])
