"""The processor time of one channel of awkward campaigns, over that of the mean channel of nrel_5mw.

    python benchmarks/small_campaigns.py DATA_FOLDER

The folder holds nrel_5mw, hawc2_16_runs and swift_v27. Each channel goes through `rotorlife.analyse`, which
leaves out the start-up that whole runs share, so their ratios are nearer to 1. Each campaign is run at a
site that is known, and at one whose mean wind is uncertain. The campaigns take turns and the times are
means, since a shared machine's speed drifts.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from campaigns import NREL_CHANNELS, SITE, nrel_config

from rotorlife import analyse
from rotorlife.records import read_columns
from rotorlife.synthetic import write_campaign

ROUNDS = 5
SITES = (SITE, SITE | {"mean_wind": {"distribution": "normal", "mean": 8.5, "std": 0.4}})


def blades(**columns):
    return {name: {"column": column, "sn_exponent": 10} for name, column in columns.items()}


def campaigns(data, scratch):
    """Each one's name, `records` and `channels`."""
    files = np.array(sorted(map(str, data.glob("nrel_5mw/*.outb"))))
    wind = np.array([read_columns(file, ["Wind1VelX"])["Wind1VelX"].mean() for file in files])
    drawn, by_wind = np.random.default_rng(1).permutation(files), files[np.argsort(wind)]
    parts = {
        "nrel_5mw": files,
        "15 of them": drawn[:15],
        "60 of them": drawn[:60],
        "the 30 lightest winds": by_wind[:30],
        "the 15 strongest": by_wind[-15:],
    }
    for name, part in parts.items():
        yield name, nrel_config("")["records"] | {"files": part.tolist()}, NREL_CHANNELS
    records = {"files": str(data / "hawc2_16_runs/*.hdf5"), "time": "Time", "wind": "Wsp_metmast"}
    yield "hawc2_16_runs", records, blades(flap="MFlapA", edge="MEdgeA")
    winds = ["u_32m_[m_s-1]", "v_32m_[m_s-1]"]
    records = {"files": str(data / "swift_v27/*_met_*.csv"), "time": "datetime", "wind": winds}
    yield "swift_v27", records, blades(flap="blade_root_flap_moment_[N_m]")
    write_campaign(scratch)
    records = {"files": str(scratch / "*.csv"), "time": "time", "wind": "wind"}
    yield "200 synthetic records", records, blades(flap="flap_strain", edge="edge_strain")


def seconds(records, name, channel, site):
    start = time.process_time()
    results = analyse({"records": records, "channels": {name: channel}, "site": site})
    assert len(results.tables["factors"])
    return time.process_time() - start


def each_once(records, channels):
    return [[seconds(records, *each, site) for each in channels.items()] for site in SITES]


def main(data, scratch):
    cases = {title: (records, channels) for title, records, channels in campaigns(data, scratch)}
    each_once(*cases["nrel_5mw"])  # loads the code
    rounds = [{title: each_once(*case) for title, case in cases.items()} for _ in range(ROUNDS)]
    means = {title: np.mean([each[title] for each in rounds], axis=0) for title in cases}
    reference = means["nrel_5mw"].mean(axis=1)
    print(f"{'the slowest channel':<24}{'known site':>24}{'uncertain site':>24}")
    for title, (_, channels) in cases.items():
        cells = (
            f"{list(channels)[own.argmax()]} {own.max():.2f} s, {own.max() / mean:.2f} x"
            for own, mean in zip(means[title], reference, strict=True)
        )
        print(f"{title:<24}" + "".join(f"{cell:>24}" for cell in cells), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), Path(folder))
