"""The same turbines with standstill, starts and stops: one unbroken series of loads, and its SCADA rows.

A turbine stops in calms and storms, and for faults, which come more often in strong wind and last from
minutes to days. Every row is counted once and kept in the temporary folder.
"""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import fft

from rotorlife.campaign.campaign import Campaign
from rotorlife.campaign.states import found_states
from rotorlife.campaign.store import MemoryStore
from rotorlife.cycles import rainflow
from rotorlife.records.running import running_statistics
from testbed.counted import CACHE
from testbed.turbines import EXPONENTS, SAMPLE_RATE, SAMPLES, TURBINES, Inflow, Loads, ringing
from testbed.weather import CUT_IN, CUT_OUT, DAY, weather

RUNNING = {"column": "rpm", "above": 3.0}
_FAULTS_A_DAY = 0.6  # at 8 m/s
_BATCH = 48
_TIME = np.arange(SAMPLES, dtype=np.float32) / SAMPLE_RATE
_MODES = {"flap": 0.8, "edge": 1.3, "tower": 0.33}  # Hz, at standstill


def changes(rows: pd.DataFrame, rng: np.random.Generator) -> list[list[tuple[float, bool, bool]]]:
    """For each row: when (s into it) the turbine's state changes, whether it then runs, and if abruptly.

    The first entry is the state that the row begins in.
    """
    found, running, repaired, storm = [], True, 0.0, False
    for number, speed in enumerate(rows["wind_speed"]):
        now, own = 600.0 * number, [(-np.inf, running, False)]
        storm = speed > (CUT_OUT - 3 if storm else CUT_OUT)
        windy_enough = not storm and speed > CUT_IN + (-0.3 if running else 0.3)
        at = rng.uniform(5, 560)
        if running and rng.random() < _FAULTS_A_DAY * 600 / DAY * speed / 8:
            repaired = now + at + 120 + min(rng.lognormal(np.log(3000), 1.8), 5 * DAY)
            own.append((at, False, rng.random() < 0.3))
            running = False
        elif running and not windy_enough:
            own.append((at, running := False, False))
        if not running and windy_enough and repaired < now + 540:
            own.append((repaired - now if repaired > now else at, running := True, False))
        found.append(own)
    return found


def simulated(
    turbine: str, rows: pd.DataFrame, plan: list, rng: np.random.Generator
) -> tuple[Loads, np.ndarray]:
    """Some rows' loads and rotor speed."""
    share, kick = np.empty((2, len(rows), SAMPLES), np.float32)
    for row, ((_, running, _), *later) in enumerate(plan):
        share[row], kick[row] = running, 0.0
        for at, runs, abrupt in later:
            since = np.maximum(_TIME - at, 0)
            ramp = np.minimum(since / (35 if runs else 3 if abrupt else 12), 1)
            share[row] += (1 if runs else -1) * (1 - np.cos(np.pi * ramp)) / 2
            if not runs:  # pitching out reverses the thrust, and the structure rings
                size = rng.uniform(0.7, 1.3) * (0.8 if abrupt else 0.3)
                kick[row] -= size * np.minimum(since / 4, 1) * np.exp(-since / 25) * np.cos(2.07 * since) ** 3
    loads = {channel: np.zeros_like(share) for channel in EXPONENTS}
    if (on := share.max(axis=1) > 0).any():
        for channel, series in TURBINES[turbine](Inflow.of(rows[on], rng)).items():
            loads[channel][on] = share[on] * series + kick[on] * series.mean(axis=1, keepdims=True)
    if (off := share.min(axis=1) < 1).any():
        for channel, series in _parked(turbine, Inflow.of(rows[off], rng)).items():
            loads[channel][off] += (1 - share[off]) * series
    return loads, 0.5 + 11.5 * share


def _parked(turbine: str, wind: Inflow) -> Loads:
    """Drag on a feathered rotor with little damping, and the blade's weight as it idles."""
    drag = wind.density * ((wind.speed + fft.irfft(wind.gusts())) / 25) ** 2
    azimuth = 2 * np.pi * (wind.rng.random(wind.speed.shape, np.float32) + _TIME * wind.speed / 1500)
    mean, swing = _at_rated(turbine)
    loads = {name: ringing(0.22 * mean[name] * drag, mode, 0.03) for name, mode in _MODES.items()}
    loads["flap"] += 0.8 * swing["edge"] * np.sin(azimuth)
    loads["edge"] += 0.3 * swing["edge"] * np.sin(azimuth)
    return loads


@cache
def _at_rated(turbine: str) -> tuple[dict[str, float], dict[str, float]]:
    row = pd.DataFrame({"wind_speed": [11.0], "wind_std": 0.3, "shear": 0.15, "density": 1.0})
    loads = TURBINES[turbine](Inflow.of(row, np.random.default_rng(0)))
    return {k: float(v.mean()) for k, v in loads.items()}, {
        k: float(v.std() * 2**0.5) for k, v in loads.items()
    }


def _stem(turbine: str, seed: int, name: str) -> Path:
    return CACHE / f"operation-{turbine}-{seed}-{name}"


def _count(turbine: str, seed: int) -> None:
    rows, rng = weather(list(TURBINES).index(turbine)), np.random.default_rng([seed, 17])
    plan, states = changes(rows, rng), []
    found: dict[str, tuple[list, list, list]] = {channel: ([], [], []) for channel in EXPONENTS}
    for first in range(0, len(rows), _BATCH):
        batch = slice(first, first + _BATCH)
        loads, rpm = simulated(turbine, rows[batch], plan[batch], rng)
        states += [running_statistics(each, 1 / SAMPLE_RATE, RUNNING["above"], 5.0) for each in rpm]
        for channel, series in loads.items():
            ranges, residues, statistics = found[channel]
            cycles = [rainflow(each) for each in series]
            ranges += [each.ranges.astype(np.float32) for each in cycles]
            residues += [each.residue for each in cycles]
            dels = [(each.equivalent_range(EXPONENTS[channel], 600), each.ranges.max()) for each in cycles]
            statistics.append(
                np.column_stack([*(f(series, axis=1) for f in (np.min, np.max, np.mean, np.std)), dels])
            )
    CACHE.mkdir(exist_ok=True)
    running = pd.DataFrame(states)
    shared = found_states(running).assign(
        running_mean=running["running_mean"],
        start=rows["start"],
        wind_speed=rows["wind_speed"],
        turbulence=rows["wind_std"] / rows["wind_speed"],
    )
    for channel, (ranges, residues, statistics) in found.items():
        table = pd.DataFrame(np.vstack(statistics), columns=["min", "max", "mean", "std", "del", "max_range"])
        for prefix, parts in (("", ranges), ("residue_", residues)):
            table[f"{prefix}size"] = size = np.array([len(each) for each in parts])
            table[f"{prefix}offset"] = size.cumsum() - size
            np.save(_stem(turbine, seed, f"{prefix}{channel}.npy"), np.concatenate(parts))
        table.join(shared).to_parquet(_stem(turbine, seed, f"{channel}.parquet"))


@cache
def counted(turbine: str, seed: int, channel: str) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """Every row's state and statistics, and their ranges and their residues end to end."""
    if not (path := _stem(turbine, seed, f"{channel}.parquet")).exists():
        _count(turbine, seed)
    ranges, residues = (
        np.load(_stem(turbine, seed, f"{p}{channel}.npy"), mmap_mode="r") for p in ("", "residue_")
    )
    return pd.read_parquet(path), ranges, residues


def true_damage(turbine: str, seed: int, channel: str) -> pd.Series:
    """The sum of count x range^m of all the rows as one series: by state, and between the rows."""
    (table, ranges, residues), exponent = counted(turbine, seed, channel), EXPONENTS[channel]
    closed = np.repeat(
        np.tile([True, False], len(table)),
        np.column_stack([table["size"] - table["residue_size"] + 1, table["residue_size"] - 1]).ravel(),
    )
    within = sum(np.sum(part.astype(float) ** exponent) for part in np.array_split(ranges[closed], 50))
    whole = within + rainflow(np.array(residues)).equivalent_range(exponent) ** exponent
    states = (600 * table["del"] ** exponent).groupby(table["state"]).sum()
    return pd.concat([states, pd.Series({"slow_cycles": whole - states.sum()})])


def scada(turbine: str, seed: int) -> dict[str, Any]:
    """The config's `history`: the mast's rows, with the mean rotor speed."""
    if not (path := _stem(turbine, seed, "scada.csv")).exists():
        table = counted(turbine, seed, "flap")[0]
        columns = {
            "time": pd.to_datetime(table["start"], unit="s"),
            "wind": table["wind_speed"],
            "wind_std": table["wind_speed"] * table["turbulence"],
            "rpm": table["running_mean"],
        }
        pd.DataFrame(columns).to_csv(path, index=False, float_format="%.5g")
    return {"file": str(path), "time": "time", "wind": "wind", "wind_std": "wind_std", "running": RUNNING}


def campaign(turbine: str, seed: int, first: float, days: float, config: Any) -> Campaign:
    """The rows of so many `days` from the time `first`, as collecting would leave them."""
    parts, arrays = [], {}
    for number, channel in enumerate(sorted(EXPONENTS)):
        table, ranges, residues = counted(turbine, seed, channel)
        table = table[(table["start"] >= first) & (table["start"] < first + days * DAY)].copy()
        for prefix, part, stored in (("", "cycles", ranges), ("residue_", "residues", residues)):
            begin = table[f"{prefix}offset"].iloc[0]
            table[f"{prefix}offset"] -= begin
            arrays[f"{part}-{number}.parquet"] = stored[begin : begin + table[f"{prefix}size"].sum()]
        run = (table["start"].diff() != 600).cumsum()
        parts.append(
            table.assign(
                channel=channel,
                file=[f"row {position}" for position in table.index],
                halves=table["residue_size"] - 1,
                cycles=table["size"] - (table["residue_size"] - 1) / 2,
                run=run,
                turn=run.groupby(run).cumcount(),
                seconds=600.0,
                by_file=False,
                **dict.fromkeys(
                    ("segment", "job", "group", "residue_group", "skewness", "kurtosis", "crossings"), 0
                ),
            )
        )
    counting = {channel: {"residue": "half", "goodman": None} for channel in EXPONENTS}
    return Campaign(dict(zip(sorted(EXPONENTS), parts, strict=True)), (_Arrays(arrays),), counting, config)


class _Arrays(MemoryStore):
    def __init__(self, arrays: dict[str, np.ndarray]) -> None:
        super().__init__()
        self._arrays = arrays

    def read_group(self, name: str, group: int, columns: Any) -> list[np.ndarray]:
        return [np.array(self._arrays[name], dtype=float)] * len(columns)
