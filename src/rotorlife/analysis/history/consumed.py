"""One channel's damage over the rows of the history, by state and by month.

    damage = measured rows as counted + the sum over the other rows of seconds x damage per second

A row's damage per second is the load model's in production, and else that of the campaign's records of
its state and wind bin. Slow cycles are counted along the rows. Damage is the sum of count x (range / unit)^m.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rotorlife.analysis.history.row_rates import LOOKS, STOPPED, UNKNOWN, Rates, RowRates, looks_of
from rotorlife.analysis.history.slow import SlowCount, SlowDamage
from rotorlife.analysis.load_model.fitted import ChannelModels
from rotorlife.analysis.load_model.predict import outside_data
from rotorlife.campaign.scada import ScadaRows
from rotorlife.campaign.whole_life import WholeLife
from rotorlife.fatigue.states.cells import ratio
from rotorlife.fatigue.states.lending import Weather
from rotorlife.load_model.spread import Spread
from rotorlife.site import Climate
from rotorlife.state_names import PRODUCTION, SLOW_CYCLES
from rotorlife.units import LARGEST_TURBULENCE

_CHUNK = 20_000  # rows at a time, to bound the memory
_COVERED = 0.9  # of a row, by records, for its loads to be measured
_GOLDEN = (5**0.5 - 1) / 2
_STEPS = (0.25, 0.01)  # of wind speed and turbulence, in which rows are pooled for the model's doubt


@dataclass(frozen=True)
class Consumed:
    """`records` are the channel's accepted ones of every state; `life` is None without `states`."""

    rows: ScadaRows
    records: pd.DataFrame
    models: ChannelModels
    climate: Climate
    life: WholeLife | None
    shift: float  # seconds that bring the rows to the records' clock
    seed: int

    @cached_property
    def unit(self) -> float:
        """Of range, as `WholeLife.damage` has it."""
        return float(self.records["max_range"].max())

    @cached_property
    def look(self) -> np.ndarray:
        """How each row looks."""
        return looks_of(self.rows.running, np.diff(self.rows.start) < 1.5 * self.rows.period)

    @cached_property
    def turbulence(self) -> np.ndarray:
        """Of each row. One without it gets the site's at its wind speed, at fractiles spread evenly."""
        wind_speed, std = np.maximum(self.rows.wind_speed, 0.1), self.rows.wind_std.copy()
        (unknown,) = np.nonzero(np.isnan(std))
        fractile = (0.5 + _GOLDEN * np.arange(len(unknown))) % 1
        operating = wind_speed[unknown].clip(self.climate.cut_in, self.climate.cut_out).clip(0.1)
        std[unknown] = self.climate.wind_std(operating).from_normal(ndtri(fractile))
        return (std / wind_speed).clip(1e-3, LARGEST_TURBULENCE)

    @cached_property
    def measured(self) -> dict[str, np.ndarray]:
        """Each state's damage in each row whose loads were measured; 0 in the others."""
        records, exponent, size = self.records, self.models.exponent, len(self.look)
        row = self._row_of_records
        scale = np.where(row >= 0, ratio(self._is_measured * self.rows.period, self._covered)[row], 0.0)
        within = (records["seconds"] * (records["del"] / self.unit) ** exponent).to_numpy()
        state = records["state"].to_numpy() if self.life else np.full(len(records), PRODUCTION)
        parts = {name: within * (state == name) for name in self.states}
        if self._rates and self.slow_count and self.slow_count.checked:
            parts[SLOW_CYCLES] = self._rates.damage.slow
        return {name: np.bincount(row.clip(0), scale * damage, size) for name, damage in parts.items()}

    @cached_property
    def states(self) -> list[str]:
        """The states that have a damage."""
        return [PRODUCTION, *self._nominal.damage, *[SLOW_CYCLES] * bool(self.slow_count)]

    @cached_property
    def estimated(self) -> dict[str, np.ndarray]:
        """Each state's damage in each of the other rows."""
        others = {name: self._of_rows(rate) for name, rate in self._nominal.damage.items()}
        slow = {SLOW_CYCLES: self.slow.by_row} if self.slow_count else {}
        return {PRODUCTION: self._of_rows(self._nominal.production) * self._model_rate} | others | slow

    @cached_property
    def slow_count(self) -> SlowCount | None:
        """None unless slow cycles are asked for."""
        if not (self.life and self.life.states.slow_cycles):
            return None
        return SlowCount(self.life, self.models.exponent, self.unit, self.rows.period)

    @cached_property
    def slow(self) -> SlowDamage:
        """Of the slow cycles, but for those that were measured."""
        if not (count := self.slow_count):
            return SlowDamage(np.zeros(len(self.look)), 0.0)
        weather = Weather(self.rows.wind_speed, self.rows.wind_speed * self.turbulence)
        by_row, scatter = count.along(weather, self.look, self.seed)
        return SlowDamage(by_row * ~(self._is_measured & count.checked), scatter)

    @cached_property
    def outside(self) -> dict[str, float]:
        """Each state's damage from conditions in which it was not measured."""
        flags = [
            outside_data(self.models, self.rows.wind_speed[part], self.turbulence[part])
            for part in self._chunks
        ]
        others = {name: float(self._of_rows(rate).sum()) for name, rate in self._nominal.outside.items()}
        return others | {
            name: float(damage @ np.concatenate(flags))
            for name, damage in self.estimated.items()
            if name not in others
        }

    @cached_property
    def filled(self) -> dict[str, float]:
        """Each state's damage in rows that lack their turbulence or their state."""
        unknown = self.look == UNKNOWN
        return {
            name: float(
                damage @ (unknown | (np.isnan(self.rows.wind_std) & (name not in self._nominal.damage)))
            )
            for name, damage in self.estimated.items()
        }

    @cached_property
    def spread(self) -> Spread:
        """Of ln DEL, by the load model, over the rows that it answers for."""
        time = self._of_rows(self._nominal.production)
        conditions = np.column_stack([self.rows.wind_speed, self.turbulence])
        steps = np.rint(conditions / _STEPS).astype(np.int64)
        keys, pooled = np.unique(steps[:, 0] * 1000 + steps[:, 1], return_inverse=True)
        wind_speed, turbulence = np.divmod(keys, 1000) * np.array(_STEPS)[:, None]
        return self.models.selected.spread(wind_speed, turbulence, np.bincount(pooled, time))

    def resampled(self, seeds: np.ndarray) -> dict[str, np.ndarray]:
        """Each state's `estimated` damage in each resample of the campaign, with the load model held."""
        if not self._rates:
            return {PRODUCTION: np.full(len(seeds), self.estimated[PRODUCTION].sum())}
        rates, size = self._rates.rates(self._rates.life.resamples(seeds)), self._nominal.production.size
        seconds = self._of_rows(np.ones_like(self._nominal.production))
        time, modelled = (
            np.bincount(self._place, each, size) for each in (seconds, seconds * self._model_rate)
        )
        others = {name: rate.reshape(len(seeds), -1) @ time for name, rate in rates.damage.items()}
        slow = {SLOW_CYCLES: np.full(len(seeds), self.slow.by_row.sum())}  # its scatter is its own
        return {PRODUCTION: rates.production.reshape(len(seeds), -1) @ modelled} | others | slow

    @cached_property
    def _rates(self) -> RowRates | None:
        if not (life := self.life):
            return None
        return RowRates(
            life, life.damage(life.records["del"].to_numpy(), self.models.exponent), self.rows.period
        )

    @cached_property
    def _nominal(self) -> Rates:
        """Without `states` there is only production, in two bins: outside and inside the operating range."""
        if self._rates:
            return self._rates.rates()
        production = np.ones((len(LOOKS), 2))
        production[STOPPED], production[UNKNOWN, 0] = 0.0, 0.0
        return Rates(production, {}, {})

    @cached_property
    def _place(self) -> np.ndarray:
        """Each row's flat number among the looks and wind bins."""
        wind_speed, climate = self.rows.wind_speed, self.climate
        if self.life:
            return self.look * len(self.life.bins) + self.life.bins.index(wind_speed)
        return 2 * self.look + ((wind_speed >= climate.cut_in) & (wind_speed <= climate.cut_out))

    def _of_rows(self, rate: np.ndarray) -> np.ndarray:
        return rate.ravel()[self._place] * self.rows.period * ~self._is_measured

    @cached_property
    def _model_rate(self) -> np.ndarray:
        model, exponent, wind_speed = (
            self.models.selected,
            self.models.exponent,
            self.rows.wind_speed.clip(0.1),
        )
        parts = [
            model.log_rate_at(wind_speed[part], self.turbulence[part], exponent) for part in self._chunks
        ]
        return np.exp(np.minimum(np.concatenate(parts) - exponent * np.log(self.unit), 300))

    @property
    def _chunks(self) -> list[slice]:
        return [slice(first, first + _CHUNK) for first in range(0, len(self.look), _CHUNK)]

    @cached_property
    def _row_of_records(self) -> np.ndarray:
        """The row that holds the middle of each record, or -1. A file of a given event is in no row."""
        middle = (self.records["start"] + self.records["seconds"] / 2).to_numpy() - self.shift
        row = self.rows.row_at(middle if self.rows.dated else np.full(len(middle), np.nan))
        if life := self.life:
            row[~life.operation.timed[life.cell[: len(row)] // len(life.bins)]] = -1
        return row

    @cached_property
    def _covered(self) -> np.ndarray:
        row = self._row_of_records
        return np.bincount(row.clip(0), self.records["seconds"].to_numpy() * (row >= 0), len(self.look))

    @cached_property
    def _is_measured(self) -> np.ndarray:
        return self._covered >= _COVERED * self.rows.period
