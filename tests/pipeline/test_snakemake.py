"""Whole runs in subprocesses."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from runs import COUNTED_ONLY, ROOT, SMALL, command, run_here, table, tables, write_config, write_record

PLAIN = ("--snakefile", ROOT / "Snakefile", "--cores", 2)


def wait_for(condition, process=None):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        assert process is None or process.poll() is None
        time.sleep(0.02)


@pytest.mark.skipif(os.name != "posix", reason="kills a process group")
def test_odd_paths_kills_at_several_moments_and_both_commands(tmp_path, monkeypatch):
    folder = tmp_path / "my {site} é"
    folder.mkdir()
    monkeypatch.chdir(folder)
    for number in range(8):
        write_record(number, "dätä {x}", f"=r {{{number}}} $(é);'.csv")
    keys = {
        "records": SMALL["records"] | {"files": "dätä {x}/*.csv"},
        "channels": {"a/{b} é": COUNTED_ONLY["channels"]["flap"]},
    }
    results = Path("öut 'put'")
    write_config(**keys, results=str(results))
    run_here()
    good = tables(results)
    write_record(8, "dätä {x}")

    def finished(step):
        return set(results.glob(f"work/{step}/*/done.json"))

    # The moment, the command, and whether the kill reaches its children too.
    for step, words, whole_group in [
        ("count", ("snakemake", *PLAIN), True),
        ("bin", ("rotorlife", "run"), False),
        ("models", ("rotorlife", "run"), True),
    ]:
        before = finished(step)
        arguments = [sys.executable, "-m", *map(str, words)]
        process = subprocess.Popen(arguments, start_new_session=True, stderr=subprocess.DEVNULL)
        wait_for(lambda step=step, before=before: finished(step) - before, process)
        children = psutil.Process(process.pid).children()
        (os.killpg if whole_group else os.kill)(process.pid, signal.SIGKILL)
        process.wait()
        wait_for(lambda children=children: not any(map(is_alive, children)))
        assert tables(results) == good

    done = command(*PLAIN, module="snakemake")
    assert done.returncode == 0, done.stderr
    assert len(table("records", results)) == 9
    assert (results / "report.html").exists()
    assert "Nothing to be done" in command(*PLAIN, module="snakemake").stderr
    write_config(**keys, results="in {one} process")
    run_here()
    assert tables(results) == tables("in {one} process")


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_failed_jobs_cause_is_on_the_screen_and_snakemakes_log_in_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_record(0)
    write_config()
    run_here()
    write_config(design={"resistance": {"distribution": "normal", "cov": 0.7}})
    failed = command("run")
    assert failed.returncode == 2
    assert "error: design.resistance is zero or negative" in failed.stderr
    assert "Traceback" not in failed.stderr
    assert "Error in rule" not in failed.stderr
    assert "Error in rule calibrate" in Path("results/work/logs/snakemake.log").read_text()


def test_plain_snakemake_gives_one_message_for_a_bad_config(tmp_path):
    write_config(tmp_path / "mine.yaml", sead=1)
    failed = command(*PLAIN, "--configfile", "mine.yaml", module="snakemake", cwd=tmp_path)
    assert failed.returncode == 2
    assert "did you mean 'seed'" in failed.stderr
    assert "Traceback" not in failed.stderr


def test_both_snakefiles_have_the_same_default_profile():
    path = "profiles/default/config.yaml"
    assert (ROOT / path).read_text() == (ROOT / "workflow" / path).read_text()


@pytest.mark.parametrize("words", [["--help"], ["run", "--help"], ["farow", "--help"], ["run", "--dry-run"]])
def test_help_and_planning_import_no_numerical_library(tmp_path, words):
    write_record(0, tmp_path / "data")
    write_config(tmp_path / "config.yaml")
    arguments = [sys.executable, "-X", "importtime", "-m", "rotorlife", *words]
    done = subprocess.run(arguments, capture_output=True, text=True, cwd=tmp_path, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "rotorlife.cli" in imported
    assert not imported & {"numpy", "scipy", "pandas", "numba", "pyarrow", "matplotlib"}
