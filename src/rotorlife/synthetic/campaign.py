"""The files of a synthetic campaign."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv, parquet

from rotorlife.synthetic.history import History
from rotorlife.synthetic.turbine import TIME, simulate_operation, simulate_record, wandering

FIRST_YEAR, LAST_YEAR = 2014, 2025  # of the history; the loads are measured in the last
SPELL = 96  # consecutive records
_PLANNED_WINDS = (23.0, 13.0, 5.5, 8.0, 10.5, 17.0)  # m/s: one spell in every two months
_WET_SPELL, WET_RECORDS = 4, 12  # water gets into the edge gauge for the last records of this spell
_WET_DRIFT = 2000.0  # microstrain
_COMPACT = {
    "compression": "zstd",
    "use_dictionary": False,
    "column_encoding": {"time": "DELTA_BINARY_PACKED"},
}

Columns = Mapping[str, np.ndarray]


def write_dated_campaign(folder: Path, seed: int = 2024) -> None:
    """Write the demo: `records/` with a Parquet file for each record, and `scada/` with a table a year."""
    rng = np.random.default_rng(seed)
    history = History.simulated(FIRST_YEAR, LAST_YEAR, rng)
    for name in ("records", "scada"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for columns in dated_records(history, rng):
        name = f"{columns['time'][0].item():%Y-%m-%d_%H%M}.parquet"
        parquet.write_table(pa.table(columns), folder / "records" / name, **_COMPACT)
    rows = {"time": history.start, "wind": history.wind_speed.round(2)}
    rows |= {"wind_std": history.wind_std.round(2), "rpm": history.rpm.round(1)}
    years = history.start.astype("datetime64[Y]")
    for year in np.unique(years):
        _write_csv(
            {name: each[years == year] for name, each in rows.items()}, folder / "scada" / f"{year}.csv"
        )


def dated_records(history: History, rng: np.random.Generator) -> Iterator[Columns]:
    """The records of the history's last year that a campaign would keep to cover every wind speed."""
    ran, offsets = history.ran, np.round(1000 * TIME).astype("timedelta64[ms]")
    for spell, first in enumerate(_spells(history)):
        for row in range(first, first + SPELL):
            wind = history.wind_speed[row], history.wind_std[row]
            columns = simulate_operation(*wind, ran[row], history.runs[row], history.change[row], rng)
            if spell == _WET_SPELL and row >= first + SPELL - WET_RECORDS:
                columns["edge_strain"] += np.round(_WET_DRIFT * wandering(10.0, rng))
            yield {"time": history.start[row] + offsets} | columns


def write_campaign(folder: Path, records: int = 200, seed: int = 2024) -> None:
    """Write undated records of production alone, as `synthetic_000.csv` and so on.

    Strong winds are over-represented, as a planned campaign's are.
    """
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(seed)
    for number, share in enumerate((rng.permutation(records) + rng.random(records)) / records):
        wind_speed = 4 + 21 * share**1.3
        wind_std = 0.14 * (0.75 * wind_speed + 3.8) * rng.lognormal(0, 0.25)
        _write_csv(simulate_record(wind_speed, wind_std, rng), folder / f"synthetic_{number:03}.csv")


def _spells(history: History) -> Iterator[int]:
    """The first row of the spell whose mean wind is nearest to the plan, in each part of the last year."""
    year = np.flatnonzero(history.start >= history.start[-1].astype("datetime64[Y]"))
    for rows, planned in zip(np.array_split(year, len(_PLANNED_WINDS)), _PLANNED_WINDS, strict=True):
        means = np.convolve(history.wind_speed[rows], np.ones(SPELL) / SPELL, "valid")
        yield int(rows[np.abs(means - planned).argmin()])


def _write_csv(columns: Columns, path: Path) -> None:
    with path.open("wb") as file:
        file.write((",".join(columns) + "\n").encode())
        csv.write_csv(pa.table(columns), file, csv.WriteOptions(include_header=False))
