"""A channel's counted damage in a year at a site, on any S-N curve."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rotorlife.campaign.campaign import Campaign
from rotorlife.campaign.whole_life import WholeLife
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.cycles import histogram
from rotorlife.site import Climate
from rotorlife.site.weights import WindWeights, weigh
from rotorlife.state_names import SLOW_CYCLES

OfCycle = Callable[[np.ndarray], np.ndarray]  # from ranges to the damage of one cycle of each


@dataclass(frozen=True)
class AnnualDamage:
    """It weights the records as `lifetime_del.csv` does."""

    campaign: Campaign
    channel: str
    climate: Climate
    settings: TablesSettings

    @cached_property
    def records(self) -> pd.DataFrame:
        """The accepted records of every state."""
        return self.campaign.records(self.channel, every_state=True)

    def by_record(self, of_cycle: OfCycle) -> np.ndarray:
        """Each record's damage, from its exact cycles."""
        within = np.zeros(len(self.records))
        for block in self.campaign.cycles(self.channel, every_state=True):
            owner = np.repeat(np.arange(len(block.rows)), np.diff(block.offsets))
            within[block.rows] = np.bincount(owner, block.counts * of_cycle(block.ranges), len(block.rows))
        return within

    def total(self, of_cycle: OfCycle, within: np.ndarray | None = None) -> float:
        """A year's damage; NaN if no record has weight. `within` stands in for `by_record`."""
        if self.records.empty:
            return np.nan
        within = self.by_record(of_cycle) if within is None else within
        if life := self._life:
            damage = life.damage_by(within, of_cycle)
            return sum(life.annual(damage).values()) if life.repeats(damage).any() else np.nan
        weights = self._weights
        return float((weights.repeats * weights.sum(within)).sum()) if weights.repeats.any() else np.nan

    def spectrum(self, exponent: float) -> tuple[np.ndarray, np.ndarray]:
        """Ranges in classes about 1 % wide, and their cycles a year.

        `exponent` is the channel's. Slow cycles join with the damage that they do at it.
        """
        largest, slow = float(self.records["max_range"].max()), np.empty((2, 0))
        if life := self._life:
            damage = life.damage(self.records["del"].to_numpy(), exponent)
            groups, repeats = life.cell, life.repeats(damage)
            added = life.slow_spectrum(exponent, damage.unit, life.annual(damage).get(SLOW_CYCLES, 0.0))
            slow = np.array([added.ranges, added.counts])
        else:
            groups, repeats = self._weights.index, np.append(self._weights.repeats, 0.0)  # -1 has no weight
        counts = np.zeros((len(repeats), histogram.CLASSES))
        for block in self.campaign.cycles(self.channel, every_state=True):
            histogram.add_counts(
                counts, groups[block.rows], block.offsets, block.ranges, block.counts, largest
            )
        # Slow cycles can be larger than any within a record.
        top = max(largest, slow[0].max(initial=0.0))
        ranges = np.append(histogram.class_centres(largest), histogram.class_centres(top))
        of_slow = np.histogram(slow[0], histogram.class_edges(top), weights=slow[1])[0]
        cycles = np.append((repeats[:, None] * counts).sum(axis=0), of_slow)
        return ranges[cycles > 0], cycles[cycles > 0]

    @cached_property
    def _life(self) -> WholeLife | None:
        states = self.settings.states
        if not states:
            return None
        return WholeLife(self.campaign, self.channel, self.climate, self.settings.bins.wind, states)

    @cached_property
    def _weights(self) -> WindWeights:
        wind_speed, seconds = self.records[["wind_speed", "seconds"]].to_numpy(float).T
        return weigh(wind_speed, seconds, self.settings.bins.wind, self.climate)
