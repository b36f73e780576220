"""Whole runs beside those of an earlier release, on the same two cores and the same configs.

    python benchmarks/against_release.py ITS_PYTHON NREL_OUTB_FOLDER [small] [first] [year] [minutes] [wide]

The last three repeat 200 distinct synthetic Parquet records, so reading is a small part of them. They use
no NREL record, and `minutes` and `wide` do not run the release.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from campaigns import NREL_CHANNELS, SITE, link, nrel_config, timed, write_config

from rotorlife.synthetic import simulate_record

RUN = ("-m", "rotorlife", "run", "--cores", 2)
YEAR, DAY = 52_560, 144
DEMO = {
    "records": {"files": "demo/records/synthetic_*.csv", "time": "time", "wind": "wind"},
    "channels": {name: {"column": f"{name}_strain", "sn_exponent": 10} for name in ("flap", "edge")},
    "site": SITE | {"mean_wind": {"distribution": "normal", "mean": 8.5, "std": 0.4}},
}


def both(title, folder, config, pythons):
    """Run a config with each interpreter in a folder of its own. Returns the seconds."""
    found = []
    for name, python in pythons.items():
        write_config(folder / name, config)
        found.append(timed(folder / name, *RUN, python=python))
    (then, _), (now, megabytes) = found
    print(
        f"{title}: {now:.1f} s against {then:.1f} s, {then / now:.2f} times; {megabytes:.0f} MB", flush=True
    )
    return then, now


def small(scratch, pythons, nrel):
    config = nrel_config(nrel / "*.outb")
    both(
        "warming up", scratch / "warm", nrel_config(nrel / "*_00*.outb", design={"target_pf": 1e-3}), pythons
    )
    then, now = both("120 records, three channels", scratch / "nrel", config, pythons)
    alone, _ = timed(scratch / "nrel" / "now", "-c", "import rotorlife; rotorlife.analyse('config.yaml')")
    print(f"the same by analyse: {alone:.1f} s, {then / alone:.2f} times", flush=True)
    targets = {"design": {"target_pf": [2e-2, 2e-3, 2e-4, 2e-5]}}
    both("a change of target_pf", scratch / "nrel", config | targets, pythons)
    for count in (15, 60):
        link(sorted(nrel.glob("*.outb"))[::-1], scratch / f"{count}" / "data", range(count))
        write_config(
            scratch / f"{count}", nrel_config("data/*.outb", channels={"flap": NREL_CHANNELS["flap"]})
        )
        seconds, _ = timed(scratch / f"{count}", *RUN)
        print(
            f"{count} records, one channel: {seconds:.1f} s, {seconds / now:.2f} of the 120's run", flush=True
        )


def first(scratch, pythons, _):
    os.environ["NUMBA_CACHE_DIR"] = str(scratch / "compiled")
    both("the first run after installing", scratch / "first", DEMO, pythons)
    del os.environ["NUMBA_CACHE_DIR"]


def linked(scratch, channels, every=1):
    """The distinct files, with `every` so many samples at 10 Hz, and a config of so many channels."""
    if not (folder := scratch / f"sources-{every}").exists():
        folder.mkdir()
        rng = np.random.default_rng(1)
        for number, speed in enumerate(rng.uniform(4, 25, 200)):
            record = simulate_record(speed, 0.14 * (0.75 * speed + 3.8) * rng.lognormal(0, 0.25), rng)
            pd.DataFrame(record)[::every].to_parquet(folder / f"{number}.parquet", index=False)
    columns = ["flap_strain", "edge_strain"]
    return sorted(folder.iterdir()), {
        "records": {"files": "data/*.parquet", "time": "time", "wind": "wind"},
        "channels": {f"c{k}": {"column": columns[k % 2], "sn_exponent": 10} for k in range(channels)},
        "site": SITE,
        "quality": {"duplicates": False},
    }


def year(scratch, pythons, _):
    sources, config = linked(scratch, 3)
    for title, numbers in (("a year", range(YEAR)), ("one more day", range(YEAR, YEAR + DAY))):
        for name in pythons:
            link(sources, scratch / "year" / name / "data", numbers)
        both(title, scratch / "year", config, pythons)


def minutes(scratch, *_):
    """Dated files that begin at 09:37. DAYS in the environment sets the length of the campaign."""
    sources, config = linked(scratch, 3)
    records = [pq.read_table(path).drop_columns("time") for path in sources]
    write_config(folder := scratch / "minutes", config)
    (folder / "data").mkdir()
    days, known = int(os.environ.get("DAYS", 10)), set()
    times = np.datetime64("2024-03-15T09:37") + np.arange(600) * np.timedelta64(100, "ms")
    for title, first, end in (
        (f"{days} days of one-minute files", 0, days),
        ("one more day", days, days + 1),
    ):
        for minute in range(10 * DAY * first, 10 * DAY * end):
            record, part = divmod(minute + 7, 10)
            table = records[record % len(records)].slice(600 * part, 600)
            table = table.append_column("time", pa.array(times + np.timedelta64(minute, "m")))
            pq.write_table(table, folder / "data" / f"{minute:06}.parquet", use_dictionary=False)
        seconds, megabytes = timed(folder, *RUN)
        new = set(folder.glob("results/work/joined/*/joins.parquet")) - known
        joined, known = sum(len(pd.read_parquet(path)) for path in new), known | new
        print(f"{title}: {joined:,} records joined, in {seconds:.1f} s; {megabytes:.0f} MB", flush=True)


def wide(scratch, *_):
    """At 2 Hz, to spare the disk. A job's memory follows the number of records, and not their cycles."""
    found = []
    for channels in (3, 24):
        sources, config = linked(scratch, channels, every=5)
        write_config(folder := scratch / f"wide{channels}", config)
        link(sources, folder / "data", range(YEAR))
        seconds, megabytes = timed(folder, *RUN)
        found.append(seconds)
        print(
            f"a year of {channels} channels: {seconds:.0f} s, {seconds / found[0]:.1f} times that of 3; "
            f"largest process {megabytes:.0f} MB",
            flush=True,
        )
        shutil.rmtree(folder)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (small, first, year, minutes, wide)}
    with tempfile.TemporaryDirectory() as name:
        for part in sys.argv[3:] or parts:
            parts[part](Path(name), {"then": sys.argv[1], "now": sys.executable}, Path(sys.argv[2]).resolve())
