"""A channel's counted damage in a year at a site, on any S-N curve."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rotorlife.campaign.campaign import Campaign
from rotorlife.campaign.whole_life import WholeLife
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.site import Climate
from rotorlife.site.weights import weigh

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
        if states := self.settings.states:
            life = WholeLife(self.campaign, self.channel, self.climate, self.settings.bins.wind, states)
            damage = life.damage_by(within, of_cycle)
            return sum(life.annual(damage).values()) if life.repeats(damage).any() else np.nan
        wind_speed, seconds = self.records[["wind_speed", "seconds"]].to_numpy(float).T
        weights = weigh(wind_speed, seconds, self.settings.bins.wind, self.climate)
        return float((weights.repeats * weights.sum(within)).sum()) if weights.repeats.any() else np.nan
