"""Reading and screening a mast's table of ten-minute statistics."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from rotorlife.errors import InputError, located
from rotorlife.readers.reading import read_record
from rotorlife.readers.source import ReadOptions
from rotorlife.records.conversion import converted
from rotorlife.site.mast import MastFit, fit_mast
from rotorlife.units import FASTEST_WIND, LARGEST_WIND_STD, PERIOD_SECONDS, SECONDS_PER_DAY, SECONDS_PER_YEAR

_STUCK_ROWS = 6
_PLAUSIBLE_TURBULENCE = (0.025, 0.6)


def fit_mast_table(
    path: str | Path,
    time: str | None,
    wind: str,
    wind_std: str,
    cut_in: float,
    cut_out: float,
    date_order: Literal["auto", "dmy", "mdy"] = "auto",
) -> MastFit:
    """Fit a site to the named columns. Without `time`, the rows are taken to be ten minutes apart."""
    with located(path):
        options = ReadOptions(date_order=date_order)
        table = read_record(path, [wind, wind_std], [time] if time else [], options, dated=True)
        faults = [table.faults[name] for name in (wind, wind_std) if name in table.faults]
        if faults or (table.clock.doubt and table.clock.kind != "dated"):
            raise InputError(next(iter(faults), table.clock.doubt))
        times = table.clock.times(table.size) if time else PERIOD_SECONDS * np.arange(table.size)
        table = converted(table, {}, [wind, wind_std])
        speed, std = table.columns[wind], table.columns[wind_std]
        rows = usable_rows(times, speed, std)
        times, speed, std = times[rows], speed[rows], std[rows]
        check_turbulence(speed, std, wind_std)
        fit = fit_mast(times, speed, std, cut_in, cut_out)
    warnings = _coverage(times, speed, dated=table.clock.kind == "dated")
    if table.clock.doubt:
        warnings.append("The mast's time was taken as seconds from 1904, as LabVIEW writes it.")
    if len(rows) < 0.98 * table.size:
        warnings.append(
            f"{table.size - len(rows)} of the mast's {table.size} rows are missing, repeated, stuck or "
            "impossible, and are left out."
        )
    return replace(fit, warnings=(*warnings, *fit.warnings))


def usable_rows(times: np.ndarray, speed: np.ndarray, std: np.ndarray) -> np.ndarray:
    """Valid rows in order of time, one for each time."""
    valid = np.isfinite(times) & (speed >= 0) & (speed < FASTEST_WIND) & (std >= 0) & (std < LARGEST_WIND_STD)
    (rows,) = np.nonzero(valid)
    rows = rows[np.unique(times[rows], return_index=True)[1]]
    # An anemometer repeats its offset in a calm; in any real wind a repeated row is a frozen logger.
    run = np.cumsum((np.diff(speed[rows], prepend=np.nan) != 0) | (np.diff(std[rows], prepend=np.nan) != 0))
    length = np.bincount(run)[run]
    return rows[(length < _STUCK_ROWS) | ((speed[rows] < 1.0) & (length * PERIOD_SECONDS < SECONDS_PER_DAY))]


def check_turbulence(speed: np.ndarray, std: np.ndarray, name: str) -> None:
    """Refuse a column of standard deviations that holds something else."""
    windy = speed >= np.quantile(speed, 0.75) if len(speed) else speed > 0
    if np.any(windy & (speed > 0)):
        turbulence = float(np.median(std[windy]) / np.median(speed[windy & (speed > 0)]))
        if not _PLAUSIBLE_TURBULENCE[0] < turbulence < _PLAUSIBLE_TURBULENCE[1]:
            raise InputError(
                f"column '{name}' gives a turbulence intensity of about {turbulence:.2g}; it should hold "
                "the wind speed's standard deviation in m/s, not the intensity"
            )


def _coverage(times: np.ndarray, speed: np.ndarray, dated: bool) -> list[str]:
    warnings = []
    step = float(np.median(np.diff(times)))
    if not 0.9 * PERIOD_SECONDS < step < 1.1 * PERIOD_SECONDS:
        warnings.append(
            f"The mast's rows are {step / 60:.3g} minutes apart; its turbulence must be that of ten minutes."
        )
    if times[-1] - times[0] < 0.95 * SECONDS_PER_YEAR:
        warnings.append(
            f"The mast covers only {(times[-1] - times[0]) / SECONDS_PER_DAY:.0f} days. The other seasons "
            "are in neither the site nor its uncertainty."
        )
    elif dated:
        month = times.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12
        rows = np.bincount(month, minlength=12)
        if rows.min() == 0:
            warnings.append(
                "Some months of the year have no mast data, so the site may have a seasonal bias."
            )
        elif abs((balanced := np.mean(np.bincount(month, speed) / rows)) / speed.mean() - 1) > 0.02:
            warnings.append(
                f"The mast covers the seasons unevenly: its mean wind is {speed.mean():.2f} m/s, and the "
                f"mean of its monthly means {balanced:.2f}. Cut the table to whole years."
            )
    return warnings
