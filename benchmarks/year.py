"""A year of records: the full run, one more day, nothing new, and the growth from a tenth of a year.

    python benchmarks/year.py [SCRATCH_FOLDER]

Links to 200 distinct synthetic files (20 channels at 50 Hz, three of them counted) stand in for the
year, so reading comes from the page cache. It needs about 5 GB of disk, and a quarter of an hour.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from campaigns import SITE, link, timed, write_config
from scipy.signal import resample

from rotorlife.pipeline.paths import WORKFLOW
from rotorlife.synthetic import simulate_record

YEAR, DAY, DISTINCT, SAMPLES = 52_560, 144, 200, 30_000
RUN = ("-m", "rotorlife", "run", "--cores", 2)
SNAKEMAKE = ("-m", "snakemake", "--cores", 2, "--snakefile")
CONFIG = {
    "records": {"files": "data/*.csv", "time": "time", "wind": "wind"},
    "channels": {
        name: {"column": name, "sn_exponent": m} for name, m in (("flap", 10), ("edge", 10), ("tower", 4))
    },
    "site": SITE,
    "quality": {"duplicates": False},
}


def write_sources(folder):
    folder.mkdir()
    rng = np.random.default_rng(1)
    for number in range(DISTINCT):
        speed = rng.uniform(4, 25)
        std = 0.14 * (0.75 * speed + 3.8) * rng.lognormal(0, 0.25)
        one, other = simulate_record(speed, std, rng), simulate_record(speed, std, rng)
        loads = {"flap": one["flap_strain"], "edge": one["edge_strain"], "tower": other["flap_strain"]}
        columns = {
            "time": np.arange(SAMPLES) / 50,
            "wind": np.interp(np.arange(SAMPLES) / 50, one["time"], one["wind"]),
        }
        columns |= {
            name: resample(load, SAMPLES) + rng.normal(0, 0.5, SAMPLES) for name, load in loads.items()
        }
        columns |= {f"other_{k}": rng.normal(0, 100, SAMPLES) for k in range(16)}
        table = pa.table({name: values.round(3) for name, values in columns.items()})
        pyarrow.csv.write_csv(
            table, folder / f"{number}.csv", pyarrow.csv.WriteOptions(quoting_header="none")
        )
    return sorted(folder.iterdir())


def campaign(folder, sources, records):
    write_config(folder, CONFIG)
    link(sources, folder / "data", range(records))
    seconds, megabytes = timed(folder, *RUN)
    print(f"{records:>6} records: {seconds:6.1f} s, largest process {megabytes:.0f} MB", flush=True)
    return seconds


def main(scratch):
    sources = write_sources(scratch / "sources")
    campaign(scratch / "warm-up", sources, 40)
    tenth, year = campaign(scratch / "tenth", sources, YEAR // 10), scratch / "year"
    full = campaign(year, sources, YEAR)
    print(f"ten times the records take {full / tenth:.1f} times as long")
    link(sources, year / "data", range(YEAR, YEAR + DAY))
    day, _ = timed(year, *RUN)
    print(f"one more day: {day:.1f} s, {day / full:.1%} of the full run")
    (scratch / "Snakefile").write_text("rule all:\n    input: []\n")
    empty = min(timed(scratch, *SNAKEMAKE, "Snakefile")[0] for _ in range(3))
    for name, words in (("rotorlife run", RUN), ("snakemake", (*SNAKEMAKE, WORKFLOW / "Snakefile"))):
        idle = min(timed(year, *words)[0] for _ in range(3))
        print(f"nothing new, {name}: {idle:.2f} s, {idle / empty:.1f} times an empty run ({empty:.2f} s)")
    print(f"report.html: {(year / 'results/report.html').stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        main(Path(sys.argv[1]).resolve())
    else:
        with tempfile.TemporaryDirectory() as name:
            main(Path(name))
