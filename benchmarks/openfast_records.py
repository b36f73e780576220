"""5,000 OpenFAST records to records.csv, start-up included, against pCrunch's statistics and DELs.

    python benchmarks/openfast_records.py OUTB_FOLDER

Needs `pip install pCrunch`. Links to the folder's NREL 5 MW records stand in for the 5,000. Both sides
are new processes on two cores, and both read the files in their workers. They take turns, since a
shared machine's speed drifts.
"""

import multiprocessing
import shutil
import sys
import tempfile
from pathlib import Path
from statistics import fmean

import pandas as pd
from campaigns import NREL_CHANNELS, link, nrel_config, timed, write_config

RECORDS, CORES, ROUNDS = 5000, 2, 3


def crunch(path):
    from pCrunch import Crunch, FatigueParams, read

    fatigue = {keys["column"]: FatigueParams(slope=keys["sn_exponent"]) for keys in NREL_CHANNELS.values()}
    _, statistics, _, dels, _ = Crunch(fatigue_channels=fatigue).process_single(read(str(path)))
    return [(statistics[keys["column"]]["mean"], dels[keys["column"]]) for keys in NREL_CHANNELS.values()]


def peer():
    with multiprocessing.Pool(CORES) as pool:
        rows = pool.map(crunch, sorted(Path("data").iterdir()))
    pd.DataFrame([row for record in rows for row in record], columns=["mean", "del"]).to_csv("peer.csv")


def run(folder):
    shutil.rmtree(folder / "results", ignore_errors=True)
    return timed(folder, "-m", "rotorlife", "run", "--cores", CORES, "--", "records")[0]


def main(source):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        link(sorted(source.glob("*.outb")), folder / "data", range(RECORDS))
        write_config(folder, nrel_config("data/*.outb", quality={"duplicates": False}))
        run(folder)  # it also compiles
        ours, theirs = [run(folder), run(folder)], []
        for _ in range(ROUNDS):
            theirs.append(timed(folder, Path(__file__).resolve(), "--peer")[0])
            ours += [run(folder), run(folder)]
        mine, other = pd.read_csv(folder / "results/records.csv"), pd.read_csv(folder / "peer.csv")
    ratio = other["del"] / mine["del"]
    assert (mine["status"] == "accepted").all()
    assert ((mine["mean"] - other["mean"]).abs() < 1e-5 * mine["std"]).all()
    # pCrunch rounds to classes and closes the residue, which raises the largest ranges' weight.
    assert ratio.between(0.98, 1.15).all()
    print(
        f"pCrunch's DEL over ours: median {ratio.median():.3f}, from {ratio.min():.3f} to {ratio.max():.3f}"
    )
    for name, times in (("rotorlife", ours), ("pCrunch", theirs)):
        print(f"{name}: mean {fmean(times):.2f} s of", *(f"{each:.1f}" for each in times))
    print(f"{fmean(theirs) / fmean(ours):.1f} times as fast")


if __name__ == "__main__":
    peer() if sys.argv[1] == "--peer" else main(Path(sys.argv[1]))
