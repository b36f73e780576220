"""The mast's rows, with a synthetic shear and air density that persist and that no record shows."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

MAST = Path(__file__).parents[3] / "shared" / "data" / "site_mast" / "mast_10min.csv"
CUT_IN, CUT_OUT = 4.0, 25.0
SITE = {
    "cut_in": CUT_IN,
    "cut_out": CUT_OUT,
    "mast": {"file": str(MAST), "time": "Timestamp", "wind": "Spd80mN", "wind_std": "Spd80mNStd"},
}
DAY = 86400.0


@cache
def weather(seed: int = 0) -> pd.DataFrame:
    """Each row's `start` (s from 1970), `wind_speed`, `wind_std`, `shear` exponent and relative `density`."""
    mast = pd.read_csv(MAST, encoding="utf-8-sig", parse_dates=["Timestamp"]).sort_values("Timestamp")
    mast = mast[(mast["Spd80mN"] > 0) & (mast["Spd80mNStd"] > 0)].drop_duplicates("Timestamp")
    start = (mast["Timestamp"] - pd.Timestamp(0)).dt.total_seconds().to_numpy()
    step, rng = np.round((start - start[0]) / 600).astype(int), np.random.default_rng([seed, 1])

    def persistent(days: float) -> np.ndarray:
        keep = np.exp(-600 / (days * DAY))
        shocks = rng.standard_normal(step[-1] + 1)
        shocks[1:] *= np.sqrt(1 - keep**2)
        return lfilter([1.0], [1.0, -keep], shocks)[step]

    winter, night = np.cos(2 * np.pi * (start / DAY - 15) / 365.25), np.cos(2 * np.pi * start / DAY)
    shear = 0.18 + 0.03 * night + 0.02 * winter
    shear += 0.04 * persistent(0.25) + 0.035 * persistent(4) + 0.02 * persistent(45)
    return pd.DataFrame(
        {
            "start": start,
            "wind_speed": mast["Spd80mN"].to_numpy(),
            "wind_std": mast["Spd80mNStd"].to_numpy(),
            "shear": shear,
            "density": 1 + 0.03 * winter + 0.015 * persistent(4) + 0.005 * night,
        }
    )


def operating(rows: pd.DataFrame) -> np.ndarray:
    """Which rows lie from cut-in to cut-out."""
    return rows["wind_speed"].between(CUT_IN, CUT_OUT).to_numpy()


def windows(days: float, count: int) -> list[np.ndarray]:
    """The positions of the operating rows in windows whose starts are spread evenly over the mast's rows."""
    rows = weather()
    start, running = rows["start"].to_numpy(), operating(rows)
    last = np.searchsorted(start, start[-1] - days * DAY)
    firsts = start[np.linspace(0, last - 1, count).astype(int)]
    return [np.flatnonzero(running & (start >= first) & (start < first + days * DAY)) for first in firsts]
