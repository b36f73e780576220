"""Synthetic records that have given ten-minute statistics."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

MEASURED = Path(__file__).parents[2] / "shared" / "data" / "measured_statistics"
SAMPLES = 1200


def measured():
    """The means, standard deviations, minima and maxima of a 1.5 MW turbine's 331 records."""
    return [pd.read_csv(MEASURED / f"data_loads_{name}.csv") for name in ("means", "std", "mins", "maxs")]


def series(rng, mean, std, low=None, high=None):
    """Smooth noise with this mean and standard deviation. Given extremes, its tails are bent to them."""
    noise = lfilter([1.0], [1.0, -1.8, 0.83], rng.normal(size=SAMPLES + 100))[100:]
    noise = (noise - noise.mean()) / noise.std()
    if low is None:
        return mean + std * noise
    # Each side ends at its extreme. It is flattened or peaked until the scatter is right.
    side, bend = np.maximum(noise / noise.max(), noise / noise.min()), np.geomspace(0.3, 9, 12)[:, None]
    flattened, peaked = np.tanh(bend[:8] * side) / np.tanh(bend[:8]), np.sinh(bend * side) / np.sinh(bend)
    shapes = np.vstack([flattened, peaked]) * np.where(noise > 0, high - mean, low - mean)
    return mean + shapes[np.abs(shapes.std(axis=1) - std).argmin()]


def records_like(statistics, columns, seed, extremes):
    """A record for each row. With `extremes` the loads have the rows' minima and maxima too."""
    rng, used = np.random.default_rng(seed), statistics[: 4 if extremes else 2]
    loads = {name: np.column_stack([table[name] for table in used]) for name in columns}
    winds = np.column_stack([table["uWind_80m"] for table in statistics[:2]])
    return [
        {"wind": np.abs(series(rng, *wind))} | {name: series(rng, *loads[name][row]) for name in columns}
        for row, wind in enumerate(winds)
    ]
