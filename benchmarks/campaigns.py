"""What the benchmarks of whole runs share."""

import os
import subprocess
import sys
import time
from pathlib import Path

import yaml

SITE = {"iec_class": "IIB", "cut_in": 4, "cut_out": 25}
NREL_CHANNELS = {
    "flap": {"column": "RootMyb1", "sn_exponent": 10},
    "edge": {"column": "RootMxb1", "sn_exponent": 10},
    "tower": {"column": "TwrBsMyt", "sn_exponent": 4},
}


def nrel_config(pattern, **changes):
    records = {"files": str(pattern), "time": "Time", "wind": "Wind1VelX"}
    return {"records": records, "channels": NREL_CHANNELS, "site": SITE} | changes


def write_config(folder, config):
    Path(folder).mkdir(parents=True, exist_ok=True)
    Path(folder, "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))


def link(sources, folder, numbers):
    """Links to a few distinct files stand in for many records."""
    folder.mkdir(parents=True, exist_ok=True)
    for number in numbers:
        source = sources[number % len(sources)]
        (folder / f"{number:06}{source.suffix}").symlink_to(source.resolve())


def timed(folder, *words, python=sys.executable):
    """Run `python WORDS` in a folder. Returns the wall seconds, and the most megabytes of any one process."""
    start = time.perf_counter()
    with Path(folder, "benchmark.log").open("w") as log:
        process = subprocess.Popen([python, *map(str, words)], cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(Path(folder, "benchmark.log").read_text())
    return time.perf_counter() - start, usage.ru_maxrss / 1024
