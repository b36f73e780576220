"""Every row's loads, counted once and kept in the temporary folder, and windows of them as campaigns."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.campaign.stored_cycles import StoredCycles
from rotorlife.cycles import rainflow
from rotorlife.cycles.blocks import CycleBlock
from testbed.turbines import EXPONENTS, TURBINES, Inflow, Loads
from testbed.weather import operating, weather

CACHE = Path(tempfile.gettempdir()) / "rotorlife-testbed"
_BATCH = 48


def simulated(turbine: str, seed: int = 0) -> Iterator[tuple[np.ndarray, Loads]]:
    """The positions of the operating rows, a batch at a time, with their loads. The seed moves the gusts."""
    rows = weather(list(TURBINES).index(turbine))
    running = np.flatnonzero(operating(rows))
    for first in range(0, len(running), _BATCH):
        batch = running[first : first + _BATCH]
        yield batch, TURBINES[turbine](Inflow.of(rows.iloc[batch], np.random.default_rng([seed, first])))


@cache
def counted(turbine: str, channel: str) -> tuple[pd.DataFrame, np.ndarray]:
    """The operating rows' statistics by position, and their ranges end to end, negative for half cycles."""
    stem = CACHE / f"{turbine}-{channel}"
    if not stem.with_suffix(".parquet").exists():
        _count(turbine)
    return pd.read_parquet(stem.with_suffix(".parquet")), np.load(stem.with_suffix(".npy"), mmap_mode="r")


def true_damage_rate(turbine: str, channel: str) -> float:
    """The sum of count x range^m per second, over all the rows."""
    return float((counted(turbine, channel)[0]["del"] ** EXPONENTS[channel]).sum() / len(weather()))


@dataclass(frozen=True)
class Window:
    """Some rows of a turbine, which the analyses take as a `Campaign`."""

    turbine: str
    rows: np.ndarray
    config: Any = None
    channels = tuple(EXPONENTS)

    def records(self, channel: str) -> pd.DataFrame:
        return counted(self.turbine, channel)[0].loc[self.rows].reset_index(drop=True)

    def doubts(self, channel: str) -> tuple[str, ...]:
        return ()

    def cycles(self, channel: str) -> Iterator[CycleBlock]:
        table, stored = self.records(channel), counted(self.turbine, channel)[1]
        parts = [stored[first : first + size] for first, size in table[["offset", "size"]].to_numpy()]
        signed, offsets = np.concatenate(parts).astype(float), np.append(0, table["size"].cumsum())
        yield CycleBlock(np.arange(len(table)), offsets, np.abs(signed), np.where(signed < 0, 0.5, 1.0))

    def stored(self, channel: str) -> StoredCycles:
        blocks = list(self.cycles(channel))

        class Cached(StoredCycles):
            def blocks(self, only: np.ndarray | None = None) -> Iterator[CycleBlock]:
                return iter(blocks)

        return Cached(self.records(channel), (), {channel: {"goodman": None, "residue": "half"}}, channel)


def _count(turbine: str) -> None:
    ranges: dict[str, list[np.ndarray]] = {channel: [] for channel in EXPONENTS}
    found: dict[str, list[np.ndarray]] = {channel: [] for channel in EXPONENTS}
    for _, loads in simulated(turbine):
        for channel, series in loads.items():
            cycles = [rainflow(each) for each in series]
            ranges[channel] += [np.float32(np.where(c.counts < 1, -1, 1) * c.ranges) for c in cycles]
            exponent = EXPONENTS[channel]
            own = [(c.equivalent_range(exponent, 600), c.ranges.max(), c.counts.sum()) for c in cycles]
            statistics = series.min(axis=1), series.max(axis=1), series.mean(axis=1), series.std(axis=1)
            found[channel].append(np.column_stack([*statistics, own]))
    rows = weather()[operating(weather())]
    CACHE.mkdir(exist_ok=True)
    for channel in EXPONENTS:
        names = ["min", "max", "mean", "std", "del", "max_range", "cycles"]
        size = np.array([len(each) for each in ranges[channel]])
        table = pd.DataFrame(np.vstack(found[channel]), rows.index, names).assign(
            file=[f"row {position}" for position in rows.index],
            segment=0,
            start=rows["start"],
            seconds=600.0,
            wind_speed=rows["wind_speed"],
            turbulence=rows["wind_std"] / rows["wind_speed"],
            size=size,
            offset=size.cumsum() - size,
        )
        np.save(CACHE / f"{turbine}-{channel}.npy", np.concatenate(ranges[channel]))
        table.to_parquet(CACHE / f"{turbine}-{channel}.parquet")
