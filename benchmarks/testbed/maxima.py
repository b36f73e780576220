"""Each row's statistics for the extreme loads, and the true one-year loads from runs with other gusts."""

from functools import cache

import numpy as np
import pandas as pd

from rotorlife.records.statistics import summarise
from rotorlife.units import PERIODS_PER_YEAR
from testbed.counted import CACHE, simulated
from testbed.turbines import EXPONENTS, TURBINES, Inflow
from testbed.weather import operating, weather

SIDES = [(channel, side) for channel in EXPONENTS for side in ("max", "min")]
_STATISTICS = ["mean", "std", "min", "max", "skewness", "kurtosis", "crossings"]
# Nearly all the large loads come from the gustiest rows, so those are run more often and weigh less.
_GUSTY, _RUNS, _GUSTY_RUNS = 0.1, 1, 12
_BATCH = 48


@cache
def statistics(turbine: str) -> pd.DataFrame:
    """The columns of records.csv, by channel and by the row's position."""
    path = CACHE / f"{turbine}-statistics.parquet"
    if not path.exists():
        found = [
            (channel, position, *summarise(series.astype(float))[: len(_STATISTICS)])
            for batch, loads in simulated(turbine)
            for channel in EXPONENTS
            for position, series in zip(batch, loads[channel], strict=True)
        ]
        rows = weather().assign(turbulence=lambda rows: rows["wind_std"] / rows["wind_speed"], seconds=600.0)
        table = pd.DataFrame(found, columns=["channel", "row", *_STATISTICS])
        CACHE.mkdir(exist_ok=True)
        table.join(rows[["start", "seconds", "wind_speed", "turbulence"]], on="row").to_parquet(path)
    return pd.read_parquet(path).set_index(["channel", "row"]).sort_index()


@cache
def other_runs(turbine: str) -> pd.DataFrame:
    """The extremes of the same weather with other gusts. `per_year` is how often each one stands for."""
    path = CACHE / f"{turbine}-other-runs.parquet"
    if not path.exists():
        rows = weather(list(TURBINES).index(turbine))
        years, rows = len(rows) / PERIODS_PER_YEAR, rows[operating(rows)]
        runs = np.where(rows["wind_std"] > rows["wind_std"].quantile(1 - _GUSTY), _GUSTY_RUNS, _RUNS)
        rows = rows.assign(per_year=1 / (runs * years)).loc[rows.index.repeat(runs)]
        rng, found = np.random.default_rng(2), []
        for first in range(0, len(rows), _BATCH):
            loads = TURBINES[turbine](Inflow.of(rows.iloc[first : first + _BATCH], rng))
            found.append(np.column_stack([getattr(loads[name], side)(axis=1) for name, side in SIDES]))
        CACHE.mkdir(exist_ok=True)
        rows[[" ".join(each) for each in SIDES]] = np.vstack(found)
        rows.to_parquet(path)
    return pd.read_parquet(path)


def true_load(turbine: str, channel: str, side: str) -> float:
    """The load that is passed once a year, on average, in the other runs."""
    runs = other_runs(turbine).sort_values(f"{channel} {side}", ascending=side == "min")
    per_year = runs["per_year"].cumsum() - runs["per_year"] / 2
    return float(np.interp(1.0, per_year, runs[f"{channel} {side}"]))
