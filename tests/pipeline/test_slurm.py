"""Runs on a real Slurm: `make test-slurm`, where sbatch works and the nodes share TMPDIR."""

import re
from pathlib import Path

import pytest
from runs import SMALL, command, run_here, tables, write_config, write_record

pytestmark = pytest.mark.slurm
SLURM = ("run", "--profile", "slurm")


@pytest.fixture(autouse=True)
def campaign(tmp_path, monkeypatch):
    (tmp_path / "my campaign é").mkdir()
    monkeypatch.chdir(tmp_path / "my campaign é")
    for number in range(12):
        write_record(number)


def test_tables_from_slurm_equal_the_local_ones():
    bootstrap = {"resamples": 100, "chunk": 50}
    write_config(bootstrap=bootstrap, results="local")
    assert command("run", "--cores", 1).returncode == 0
    write_config(bootstrap=bootstrap)
    done = command(*SLURM)
    assert done.returncode == 0, done.stderr
    assert len(tables()) > 15
    assert tables() == tables("local")
    log = Path("results/work/logs/snakemake.log").read_text()
    submitted = re.findall(r"submitted with SLURM jobid.*rule_(\w+)", log)
    assert (submitted.count("count"), submitted.count("bootstrap")) == (2, 2)
    assert not {"site", "gather", "publish"} & set(submitted)


def test_a_failed_cluster_job_shows_its_cause_and_spares_the_last_results():
    write_config()
    run_here()
    good = tables()
    write_config(design=SMALL["design"] | {"resistance": {"distribution": "normal", "cov": 0.7}})
    failed = command(*SLURM)
    assert failed.returncode == 2
    assert "error: design.resistance is zero or negative" in failed.stderr
    assert "submitted with SLURM jobid" in Path("results/work/logs/snakemake.log").read_text()
    assert tables() == good
