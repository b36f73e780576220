"""Whole runs in subprocesses."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
import snakemake.cli
from runs import COUNTED_ONLY, ROOT, SMALL, command, run_here, table, tables, write_config, write_record

from rotorlife.pipeline.prepare import prepare, read_config

PLAIN = ("--snakefile", ROOT / "Snakefile", "--cores", 2)
MODULES = """
configfile: "config.yaml"
module a:
    snakefile: {snakefile!r}
    config: config | dict(results="first")
use rule * from a as a_*
module b:
    snakefile: {snakefile!r}
    config: config | dict(records=config["records"] | dict(files="data/r001.csv"))
    prefix: "second"
use rule * from b as b_*
"""


def wait_for(condition, process=None):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        assert process is None or process.poll() is None
        time.sleep(0.02)


@pytest.mark.skipif(os.name != "posix", reason="kills a process group")
@pytest.mark.slow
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
        ("collect", ("rotorlife", "run"), False),
        ("gather", ("rotorlife", "run"), True),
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


@pytest.mark.slow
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


@pytest.fixture
def finished(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_record(0), write_record(1)
    write_config(base=COUNTED_ONLY)
    run_here()


def snakemake_here(*words):
    with pytest.raises(SystemExit) as stop:
        snakemake.cli.main([*map(str, (*PLAIN, *words))])
    return stop.value.code


@pytest.mark.slow
def test_dry_runs_and_listings_are_passed_on_and_leave_no_trace(finished, capfd):
    def stamps():
        return {path: path.stat().st_ctime_ns for path in Path("results").rglob("*")}

    before = stamps()
    forced = command("run", "--", "-n", "--forceall")
    assert (forced.returncode, "rule count:" in forced.stdout) == (0, True)
    assert snakemake_here("-n", "--config", 'design={"target_pf":[0.1]}') == 0
    assert re.findall(r"^(?:local)?rule (\w+):", capfd.readouterr().out, re.MULTILINE) == [
        *("calibrate", "gather", "report", "publish", "default")
    ]
    assert snakemake_here("--lint") == 0
    assert stamps() == before
    assert run_here() == []


@pytest.mark.slow
def test_it_is_a_module_twice_in_one_workflow(finished):
    Path("Snakefile").write_text(MODULES.format(snakefile=str(ROOT / "workflow" / "Snakefile")))
    done = command("--cores", 2, "a_records", "b_records", module="snakemake")
    assert done.returncode == 0, done.stderr
    assert [len(table("records", folder)) for folder in ("first", "second/results")] == [2, 1]


@pytest.mark.slow
def test_a_cluster_job_needs_nothing_from_the_environment(finished):
    write_config("other.yaml", COUNTED_ONLY, results="elsewhere")
    _, (task, *_), held = prepare(read_config("other.yaml"))
    held.release()
    job = ("--target-jobs", f"count:key={task.key}", "--allowed-rules", "count", "--mode", "remote")
    bare = {name: os.environ[name] for name in ("PATH", "PYTHONPATH", "SYSTEMROOT") if name in os.environ}
    done = command(*PLAIN, *job, "--configfiles", "other.yaml", module="snakemake", env=bare)
    assert done.returncode == 0, done.stderr
    assert Path("elsewhere/work/count", task.key, "rows.parquet").exists()


@pytest.mark.skipif(os.name != "posix", reason="signals a process group")
@pytest.mark.slow
def test_ctrl_c_gives_one_line_and_leaves_no_process(finished):
    write_record(2)
    process = subprocess.Popen(
        [sys.executable, "-m", "rotorlife", "run"],
        start_new_session=True,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    assert "jobs" in process.stderr.readline()
    children = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    said = [line for line in process.communicate()[1].splitlines() if "remaining" not in line]
    assert (said, process.returncode) == (["Interrupted."], 130)
    wait_for(lambda: not any(map(is_alive, children)))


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
