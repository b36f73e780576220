"""Write the three synthetic test tables beside this file. No real material was tested."""

from pathlib import Path

import numpy as np
import pandas as pd

from rotorlife.materials import PiecewiseLinear, SnCurve
from rotorlife.materials.sn_curve import mean_per_amplitude

CURVES = {10.0: SnCurve(16.0, 40.0), -1.0: SnCurve(9.0, 25.5), 0.1: SnCurve(9.0, 23.5)}
SCATTER = 0.25  # in log10 N
TENSILE, COMPRESSIVE = 800.0, 650.0  # MPa
STOPPED_AT = 1e7
MINER_MEDIAN, MINER_LOG_STD = 0.5, 0.5


def coupons(rng):
    rows = [(TENSILE * x, np.nan, "static", 1, "") for x in rng.normal(1, 0.04, 6)]
    rows += [(np.nan, -COMPRESSIVE * x, "static", 1, "") for x in rng.normal(1, 0.04, 6)]
    for r_value, curve in CURVES.items():
        for amplitude in np.repeat(curve.amplitude(np.array([1e3, 2e4, 4e5, 8e6])), 4):
            mean = amplitude * mean_per_amplitude(r_value)
            life = round(np.exp(curve.log_life(amplitude)) * 10 ** rng.normal(0, SCATTER))
            outcome = (min(life, int(STOPPED_AT)), "runout" if life > STOPPED_AT else "")
            rows.append((mean + amplitude, mean - amplitude, f"{r_value:g}", *outcome))
    table = pd.DataFrame(rows, columns=["max stress (MPa)", "min stress (MPa)", "R", "cycles", "runout"])
    table.insert(0, "coupon", [f"synthetic-{number + 1}" for number in range(len(table))])
    return table.round(1)


def spectrum():
    """A blade-like spectrum with a tensile mean; the greatest load is 1."""
    ranges = np.repeat(np.arange(2, 11) / 10, 2)
    counts = np.rint(4e7 * np.exp(-14 * ranges))
    return pd.DataFrame({"range": ranges, "mean": np.tile([0.3, 0.5], 9), "count": counts.astype(int)})


def miner_tests(rng, loads):
    peaks = np.repeat([350.0, 420.0, 500.0], 4)
    diagram = PiecewiseLinear(CURVES, TENSILE, COMPRESSIVE)
    lives = np.exp(diagram.log_life(loads["range"].to_numpy() / 2, loads["mean"].to_numpy(), peaks[:, None]))
    by_miner = loads["count"].sum() / (loads["count"].to_numpy() / lives).sum(axis=1)
    cycles = by_miner * MINER_MEDIAN * np.exp(rng.normal(0, MINER_LOG_STD, len(peaks)))
    return pd.DataFrame({"peak stress (MPa)": peaks, "cycles": np.rint(cycles).astype(int)})


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    tables = {"coupons": coupons(generator), "spectrum": spectrum()}
    tables["miner_tests"] = miner_tests(generator, tables["spectrum"])
    for name, table in tables.items():
        table.to_csv(Path(__file__).with_name(f"synthetic_{name}.csv"), index=False, lineterminator="\n")
