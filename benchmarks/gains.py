"""How well a change of gain is told from weather, on ten-minute statistics.

python benchmarks/gains.py WINDOWS_OF_EACH_LENGTH SEED [TURBINE ...]

Each window of a test bed turbine in real weather is judged as it is, and again with a step or drift of one
channel's gain that moves its lifetime DEL by 5 to 7 %: the smallest error that must not pass. That is done
with the three channels together, and with that channel alone. Without a TURBINE, gains of set sizes go into
the statistics of a measured turbine, whose standard deviations stand in for its DELs.
"""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd
from faults import Trial, lifetime_del
from testbed import weather
from testbed.counted import counted
from testbed.turbines import EXPONENTS

from rotorlife.campaign.doubts import LEVEL_EXPONENT, peer_doubts
from rotorlife.config.channel import ChannelConfig

MEASURED = weather.MAST.parents[1] / "measured_statistics"
GAUGES = {"BL1_FlapMom": 10, "BL1_EdgeMom": 10, "BL3_FlapMom": 10, "BL3_EdgeMom": 10, "TB_ForeAft": 4}
FAILED = [278, *range(290, 300)]  # on blade 1
DAYS, MOST_RECORDS = (2, 7, 30, 180), 1500
SCALED = ["mean", "min", "max", "del", "level"]
SOUND = {"segment": 0, "kind": "dated", "reason": "", "reinstated": "", "reach": 1.0, "seconds": 600.0}
Rows = dict[str, pd.DataFrame]


def flagged(rows: Rows) -> set[str]:
    """The channels that get the flag of a changed gain."""
    channels = {name: ChannelConfig(column=name, sn_exponent=(EXPONENTS | GAUGES)[name]) for name in rows}
    others = {name: [other for other in rows if other != name] for name in rows}
    found = peer_doubts(rows, pd.Series(True, next(iter(rows.values())).index), channels, others)
    return {flag.channel for flag, _ in found if flag.kind == "gain changes"}


def window(turbine: str, channel: str, places: np.ndarray) -> pd.DataFrame:
    table, stored = counted(turbine, channel)
    table = table.loc[places].reset_index(drop=True)
    signed = (
        stored[first : first + size].astype(float) for first, size in table[["offset", "size"]].to_numpy()
    )
    sums = np.array([np.where(each < 0, 0.5, 1) @ abs(each) ** LEVEL_EXPONENT for each in signed])
    return table.assign(level=(sums / 600) ** (1 / LEVEL_EXPONENT), **SOUND)


def shape(count: int, rng: np.random.Generator) -> np.ndarray:
    """A drift or a step, as in faults.py."""
    if rng.random() < 0.5:
        return np.arange(count) / count
    return np.isin(np.arange(count), Trial(rng, 1.0, count).span()).astype(float)


def scaled(rows: pd.DataFrame, log_gain: np.ndarray) -> pd.DataFrame:
    return rows.assign(**{name: rows[name] * np.exp(log_gain) for name in SCALED})


def just_too_wrong(rows: pd.DataFrame, exponent: float, rng: np.random.Generator) -> pd.DataFrame:
    while True:
        change, error = rng.choice([-1, 1]) * shape(len(rows), rng), rng.uniform(0.05, 0.07)
        few, low, high = rows[["wind_speed", "seconds", "del"]], 0.0, 0.7
        right = lifetime_del(few, exponent)
        for _ in range(9):
            size = (low + high) / 2
            wrong = lifetime_del(few.assign(**{"del": few["del"] * np.exp(size * change)}), exponent)
            low, high = (low, size) if abs(wrong / right - 1) > error else (size, high)
        if high < 0.7:
            return scaled(rows, high * change)


def in_weather(turbine: str, count: int, rng: np.random.Generator) -> Iterator[dict[str, float]]:
    for days in DAYS:
        windows = [each for each in weather.windows(days, 20 * count) if len(each) >= 100]
        for at in rng.choice(len(windows), count, replace=False):
            places = np.sort(rng.permutation(windows[at])[:MOST_RECORDS])
            rows, name = (
                {each: window(turbine, each, places) for each in EXPONENTS},
                rng.choice(list(EXPONENTS)),
            )
            faulty = {name: just_too_wrong(rows[name], EXPONENTS[name], rng)}
            found = flagged(rows | faulty)
            yield {
                "days": days,
                "windows": 1,
                "false flag": bool(flagged(rows)),
                "missed": name not in found,
                "another flagged": bool(found - {name}),
                "alone: false flag": bool(flagged({name: rows[name]})),
                "alone: missed": not flagged(faulty),
            }


def measured(count: int, rng: np.random.Generator) -> None:
    means, stds, lows, highs = (
        pd.read_csv(MEASURED / f"data_loads_{name}.csv") for name in ("means", "std", "mins", "maxs")
    )
    wind = {"wind_speed": means["uWind_80m"], "turbulence": stds["uWind_80m"] / means["uWind_80m"]}
    shared = wind | SOUND | {"file": means.index.astype(str), "start": 600.0 * means.index}
    rows = {}
    for name in GAUGES:
        own = {"mean": means, "min": lows, "max": highs, "del": stds, "level": stds}
        rows[name] = pd.DataFrame(shared | {key: table[name] for key, table in own.items()})
        rows[name].loc[FAILED * name.startswith("BL1"), "reason"] = "implausible"
    print("Flagged as measured:", sorted(flagged(rows)) or "none")
    for size in (0.05, 0.1, 0.2):
        names = [list(GAUGES)[at % len(GAUGES)] for at in range(count)]
        changes = (rng.choice([-1, 1]) * np.log1p(size) * shape(len(means), rng) for _ in names)
        missed = [
            name
            for name, change in zip(names, changes, strict=True)
            if name not in flagged(rows | {name: scaled(rows[name], change)})
        ]
        print(f"A gain of {size:.0%}: {count - len(missed)} of {count} found; missed on {missed}")


def main(count: str, seed: str, *turbines: str) -> None:
    rng = np.random.default_rng(int(seed))
    if not turbines:
        return measured(int(count), rng)
    table = pd.DataFrame(row for turbine in turbines for row in in_weather(turbine, int(count), rng))
    sums = table.groupby("days").sum()
    return print(pd.concat([sums, sums.sum().to_frame("all").T]).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
