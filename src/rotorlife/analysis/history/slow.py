"""The slow cycles of a history, counted along its own weather.

Each row borrows the least and the greatest load of a record that looks as it does, in like wind, and these
are rainflow counted in the rows' order. The same is done along the campaign, whose slow cycles are known:

    slow damage = the campaign's as measured x (counted along the history / counted along the campaign)
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from rotorlife.analysis.history.row_rates import RUNNING, STARTING, STOPPED, STOPPING, UNKNOWN, looks_of
from rotorlife.campaign.whole_life import WholeLife
from rotorlife.cycles import goodman_ranges, rainflow
from rotorlife.cycles.slow import turning_points
from rotorlife.fatigue.states.lending import Loan, Weather
from rotorlife.fatigue.states.others import log_scatter
from rotorlife.flags.states import SLOW_CYCLES_CUT_SHORT
from rotorlife.state_names import PARKED, PRODUCTION, START, STOP

_LOOK_OF_STATE = {PRODUCTION: RUNNING, PARKED: STOPPED, START: STARTING, STOP: STOPPING}
_ROWS, _PASSES = 1_000_000, (2, 40)  # a count is repeated until so many rows are drawn, within these limits
_APART = 1e-9  # of the unit; cycles are found again by their loads, so no two rows may have the same


class SlowDamage(NamedTuple):
    """Of each row, and the standard deviation of ln of their sum."""

    by_row: np.ndarray
    scatter: float


@dataclass(frozen=True)
class SlowCount:
    """Damage is the sum of count x (range / unit)^exponent. `period` is the seconds of a row."""

    life: WholeLife
    exponent: float
    unit: float
    period: float

    @property
    def checked(self) -> bool:
        """Whether the campaign's own slow cycles set the scale. That takes long runs of records."""
        return bool(self.life.slow) and self.life.run_hours >= SLOW_CYCLES_CUT_SHORT.limit

    def along(self, weather: Weather, look: np.ndarray, seed: int) -> SlowDamage:
        """What slow cycles add in rows that follow one another. Gaps between them are closed up."""
        rng = np.random.default_rng(seed)
        by_row, totals = self._count(weather, look, [np.arange(len(look))], rng, locate=True)
        if not (self.checked and self.life.slow):
            return SlowDamage(by_row, log_scatter(totals))
        rows = self._measured
        runs = [own for own in rows.groupby("run").indices.values() if len(own) > 1]
        own = self._count(_weather(rows), rows["look"].to_numpy(), runs, rng, locate=False)[1]
        known = max(self.life.slow.added_damage(self.exponent, self.unit), 0.0)
        scale = known / own.mean() if own.any() else 1.0
        return SlowDamage(scale * by_row, float(np.hypot(log_scatter(totals), log_scatter(own))))

    def _count(
        self,
        weather: Weather,
        look: np.ndarray,
        runs: list[np.ndarray],
        rng: np.random.Generator,
        locate: bool,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The mean damage of each row, if asked to `locate` it, and the sum in each pass.

        A cycle belongs to the windier of the two rows in which it turns. Finding those is the slow part, so
        a third of the passes do it.
        """
        climate, wind_speed, measured = self.life.climate, weather.wind_speed, self._measured
        operating = (wind_speed >= climate.cut_in) & (wind_speed <= climate.cut_out)
        look = np.where((look == UNKNOWN) & ~operating, STOPPED, look)
        loads, producing = measured[["min", "max"]].to_numpy().T, measured["state"].to_numpy() == PRODUCTION
        producing |= not producing.any()  # rows so long that each holds an event
        production = Loan.of(_weather(measured).at(producing), loads[:, producing], weather, moved=True)
        loads = np.where(producing, np.nan, loads)
        loans = [
            (each, rows, Loan.of(_weather(measured).at(lenders), loads[:, lenders], weather.at(rows)))
            for each, lenders in self._lenders.items()
            if lenders.any() and (rows := np.flatnonzero(look == each)).size
        ]
        by_row, totals = np.zeros(len(look)), np.zeros(np.clip(_ROWS // len(look), *_PASSES))
        for number in range(len(totals)):
            # `held` is the swing that a row's own damage holds; `reached` is also that of its time running.
            held = production.draw(rng)
            reached = held.copy()
            for each, rows, loan in loans:
                lent, own = loan.draw(rng), held[:, rows]
                held[:, rows] = lent = np.where(np.isnan(lent), own, lent)
                widest = np.minimum(lent[0], own[0]), np.maximum(lent[1], own[1])
                reached[:, rows] = lent if each == STOPPED else widest
            reached += _APART * self.unit * rng.random(len(look))
            within = self._damage(np.abs(held[1] - held[0]), held.mean(axis=0))
            for run in runs:
                cycles = rainflow(points := reached[:, run].T.ravel())
                damage = cycles.counts * self._damage(cycles.ranges, cycles.means)
                totals[number] += max(damage.sum() - within[run].sum() + within[run[0]] / 2, 0.0)
                if locate and number % 3 == 0:
                    turns = run[turning_points(cycles, points) // 2]
                    windier = np.where(wind_speed[turns[0]] > wind_speed[turns[1]], *turns)
                    by_row += np.bincount(windier, damage, len(look))
        return by_row * totals.mean() / (by_row.sum() or 1.0), totals

    def _damage(self, ranges: np.ndarray, means: np.ndarray) -> np.ndarray:
        goodman = self.life.campaign.counting[self.life.channel]["goodman"]
        return (
            (goodman_ranges(ranges, means, **goodman) if goodman else ranges) / self.unit
        ) ** self.exponent

    @cached_property
    def _lenders(self) -> dict[int, np.ndarray]:
        """Which of the measured rows lend to each look: those that have it, or else those of its state.

        A row of unknown look runs, and stops as often as the campaign did. Each stop stands for its whole
        standstill, since rows of that, scattered at random, would each make a cycle.
        """
        look, state = self._measured["look"].to_numpy(), self._measured["state"]
        found = {
            each: look == each if (look == each).any() else (state == name).to_numpy()
            for name, each in _LOOK_OF_STATE.items()
        }
        return found | {UNKNOWN: (state.isin([PRODUCTION, STOP]) & (look != UNKNOWN)).to_numpy()}

    @cached_property
    def _measured(self) -> pd.DataFrame:
        """The accepted records as a history would show them: in order, and joined to the length of a row."""
        life, records = self.life, self.life.records
        joined = max(round(self.period / records.loc[records["state"] == PRODUCTION, "seconds"].median()), 1)
        wind_speed = records["wind_speed"]
        records = records.assign(
            turn=records["turn"] // joined,
            square=wind_speed**2 * (1 + records["turbulence"].fillna(0.0) ** 2),
            observed=life.observed[: len(records)],
            running_mean=records.get("running_mean", np.nan),
        )
        # A row that holds an event is that event.
        records = records.sort_values("state", key=lambda own: own.isin([PRODUCTION, PARKED]), kind="stable")
        ways = dict.fromkeys(["wind_speed", "square", "running_mean"], "mean")
        ways |= dict.fromkeys(["state", "by_file", "observed"], "first") | {"min": "min", "max": "max"}
        rows = records.groupby(["run", "turn"], as_index=False).agg(ways)
        given = rows["by_file"] & (rows["state"] != PARKED)  # how often these come is not what the files show
        look = rows["state"].map(_LOOK_OF_STATE).mask(given).fillna(UNKNOWN).to_numpy(int)
        if running := life.states.running:
            next_to = ((np.diff(rows["run"]) == 0) & (np.diff(rows["turn"]) == 1)).astype(bool)
            shown = looks_of((rows["running_mean"] > running.above).to_numpy(float), next_to)
            look = np.where(rows["observed"] & rows["run"].duplicated(keep=False), shown, look)
        return rows.assign(look=look, wind_std=(rows["square"] - rows["wind_speed"] ** 2).clip(0) ** 0.5)


def _weather(rows: pd.DataFrame) -> Weather:
    return Weather(rows["wind_speed"].to_numpy(), rows["wind_std"].to_numpy())
