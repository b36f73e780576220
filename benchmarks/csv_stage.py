"""The count step on 20-channel, 50 Hz CSV, against pyarrow parsing only the needed columns.

    python benchmarks/csv_stage.py

The records are synthetic. Both sides use one thread and read the same files from the page cache. The
step also checksums each file, screens four columns, counts three, and writes their cycles. Imports and
the loading of compiled code, which a job pays once, are left out on both sides.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from scipy.signal import lfilter

from rotorlife import rainflow
from rotorlife.campaign.counted import ROWS
from rotorlife.campaign.store import FolderStore
from rotorlife.pipeline.job import Job
from rotorlife.pipeline.steps import count

FILES, ROUNDS, SAMPLES = 40, 7, 30_000
LOADS = ["flap", "edge", "tower"]
NAMES = ["wind", *LOADS, *(f"other_{number}" for number in range(16))]


def write_record(path, rng, dated):
    seconds = np.arange(SAMPLES) / 50
    columns = {"time": seconds}
    if dated:
        columns["time"] = np.datetime64("2024-03-15") + (20 * np.arange(SAMPLES)).astype("timedelta64[ms]")
    for name in NAMES:
        gusts = lfilter([1], [1, -1.94, 0.9405], rng.normal(size=SAMPLES))
        mode = lfilter([1], [1, -1.96, 0.99], rng.normal(size=SAMPLES))
        load = gusts + 60 * np.sin(1.3 * seconds) + 0.5 * mode + 0.3 * rng.normal(size=SAMPLES)
        columns[name] = (10 + gusts / 100 if name == "wind" else load).round(3)
    pyarrow.csv.write_csv(pa.table(columns), path, pyarrow.csv.WriteOptions(quoting_header="none"))


def parse(path, dated):
    types = {"time": pa.timestamp("ns") if dated else pa.float64()} | dict.fromkeys(NAMES[:4], pa.float64())
    options = pyarrow.csv.ConvertOptions(include_columns=list(types), column_types=types)
    return pyarrow.csv.read_csv(path, pyarrow.csv.ReadOptions(use_threads=False), convert_options=options)


def compare(folder, dated):
    rng = np.random.default_rng(1)
    files = [str(folder / f"record_{number}.csv") for number in range(FILES)]
    for path in files:
        write_record(path, rng, dated)
    settings = {
        "files": files,
        "records": {"files": "*", "time": "time", "wind": "wind"},
        "quality": {},
        "channels": {name: {"column": name} for name in LOADS},
    }

    def step():
        count.run(Job(settings, {}, folder))

    def peer():
        for path in files:
            parse(path, dated)

    step()
    for row in FolderStore(folder).read_frame(ROWS).itertuples():
        load = parse(row.file, dated)[row.channel].to_numpy()
        assert not row.reason and row.max == load.max() and row.size == rainflow(load).ranges.size
    best = {step: np.inf, peer: np.inf}
    for _ in range(ROUNDS):
        for work in best:
            start = time.process_time()
            work()
            best[work] = min(best[work], time.process_time() - start)
    ours, theirs = (1000 * seconds / FILES for seconds in best.values())
    name = "time as dates" if dated else "time in seconds"
    print(f"{name:<20}{ours:>12.2f}{theirs:>10.2f}{ours / theirs:>8.2f}")


def main():
    print(f"{'ms a record':<20}{'count step':>12}{'pyarrow':>10}{'ratio':>8}")
    for dated in (False, True):
        with tempfile.TemporaryDirectory() as folder:
            compare(Path(folder), dated)


if __name__ == "__main__":
    main()
