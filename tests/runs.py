"""Small campaigns on disk, and ways to run them."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from rotorlife.pipeline.execute import execute
from rotorlife.pipeline.prepare import prepare, read_config
from rotorlife.synthetic import simulate_record
from rotorlife.tables.csv_file import read_csv

ROOT = Path(__file__).resolve().parents[1]
SITE = {"iec_class": "IIB", "cut_in": 4, "cut_out": 25}
SMALL = {
    "records": {"files": "data/*.csv", "time": "time", "wind": "wind"},
    "channels": {"flap": {"column": "flap_strain", "sn_exponent": 10}},
    "site": SITE,
    "bootstrap": {"resamples": 50},
    "design": {"models": ["quadratic_weibull"], "target_pf": [1e-3]},
    "workflow": {"batch_files": 6},
}
# No range is above min_range, so there is no load model, and a run is quick.
COUNTED_ONLY = SMALL | {"channels": {"flap": SMALL["channels"]["flap"] | {"min_range": 1e9}}}


def write_record(number, folder="data", name=None):
    rng = np.random.default_rng(number)
    wind_speed = 5 + 19 * (number * 0.618 % 1)
    record = simulate_record(wind_speed, 0.14 * wind_speed * rng.lognormal(0, 0.25), rng)
    path = Path(folder) / (name or f"r{number:03}.csv")
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(record)[::2].to_csv(path, index=False)
    return path


def write_mast(path, seed):
    """Ten days of a synthetic mast's statistics."""
    rng = np.random.default_rng(seed)
    wind = 9 * rng.weibull(2, 1440)
    std = (0.3 + 0.1 * wind) * rng.lognormal(0, 0.2, 1440)
    pd.DataFrame({"wind": wind, "std": std}).to_csv(path, index=False, float_format="%06.3f")


def write_config(path="config.yaml", base=SMALL, **changes):
    Path(path).write_text(
        yaml.safe_dump(base | changes, sort_keys=False, allow_unicode=True), encoding="utf-8"
    )
    return str(path)


def run_here(config="config.yaml", report=False):
    """Run the pending jobs in this process, and return them. Without `report`, its folder is left empty."""
    plan, pending, held = prepare(read_config(config), config)
    try:
        for task in pending:
            run_task(task, plan.run_paths, report)
    finally:
        held.release()
    return pending


def run_task(task, run_paths, report=False):
    if task.step == "report" and not report:
        run_paths.folder(task.step, task.key).mkdir(exist_ok=True)
        run_paths.done(task.step, task.key).write_text('{"files": {}, "checksums": {}}')
    else:
        execute(task, run_paths)


def command(*words, module="rotorlife", **options):
    return subprocess.run(
        [sys.executable, "-m", module, *map(str, words)], capture_output=True, text=True, **options
    )


def table(name, results="results"):
    return read_csv(Path(results) / f"{name}.csv")


def tables(results="results"):
    """The bytes of every result table."""
    return {path.name: path.read_bytes() for path in Path(results).glob("*.csv")}
