"""A channel's records in every state, weighted to a year at a site. No load model is involved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from rotorlife.campaign.campaign import Campaign
from rotorlife.config.states import StatesConfig
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.cycles import Cycles, SlowCycles
from rotorlife.fatigue.states.cells import CellSums, WindBins, ratio, wind_bins
from rotorlife.fatigue.states.time_shares import Operation
from rotorlife.site import Climate
from rotorlife.state_names import PARKED, PRODUCTION, SLOW_CYCLES, START, STOP
from rotorlife.surfaces.blocks import time_blocks
from rotorlife.surfaces.resampling import draws


@dataclass(frozen=True)
class RecordDamage:
    """The damage of each accepted record, and its part of what slow cycles add. The unit is the caller's."""

    within: np.ndarray
    slow: np.ndarray
    factor: float = 0.0  # `slow` holds this times `within`; a load model's damage takes the same factor
    unit: float = 1.0  # of range, where the damage is a sum of count x (range / unit)^m


@dataclass(frozen=True)
class WholeLife:
    """Sorts the records into cells of state and wind speed, and gives each cell its time in a year.

    A row of the cells is a state's name and whether it is `timed`, as `Operation` explains. One event
    can have both rows: stops found by their signal, and simulated ones.
    """

    campaign: Campaign
    channel: str
    climate: Climate
    binning: int | Sequence[float]
    states: StatesConfig

    @classmethod
    def of(
        cls, campaign: Campaign, channel: str, climate: Climate, loads: TablesSettings
    ) -> "WholeLife | None":
        """None if the config has no `states`."""
        return cls(campaign, channel, climate, loads.bins.wind, loads.states) if loads.states else None

    @cached_property
    def records(self) -> pd.DataFrame:
        """The accepted records, in the order of the campaign's `cycles` with `every_state`."""
        return self.campaign.records(self.channel, every_state=True)

    @cached_property
    def seen(self) -> pd.DataFrame:
        """Those, and then the rejected records that still show what the turbine did."""
        rejected = self.campaign.rejected_records(self.channel)
        return pd.concat([self.records, rejected], ignore_index=True) if len(rejected) else self.records

    @cached_property
    def rows(self) -> list[tuple[str, bool]]:
        """The name of each row of the cells, and whether it is timed."""
        found = [PRODUCTION, PARKED, *[START, STOP] * bool(self.states.running)]
        filed = [(name, each.per_year is None) for name, each in self.states.events.items() if each.files]
        return list(dict.fromkeys([*((name, True) for name in found), *filed]))

    @cached_property
    def bins(self) -> WindBins:
        """The config's wind bins, continued beyond cut-in and cut-out."""
        production = self.records.loc[self.records["state"] == PRODUCTION, "wind_speed"].to_numpy()
        strongest, climate = float(self.seen["wind_speed"].max()), self.climate
        return wind_bins(production, strongest, self.binning, climate.cut_in, climate.cut_out)

    @cached_property
    def cell(self) -> np.ndarray:
        """The flat number of the cell of each record that was `seen`."""
        row = np.zeros(len(self.seen), int)
        for number, (name, timed) in sorted(enumerate(self.rows), key=lambda each: not each[1][1]):
            row[(self.seen["state"] == name) & (timed | self.seen["by_file"])] = number
        return row * len(self.bins) + self.bins.index(self.seen["wind_speed"].to_numpy())

    @cached_property
    def observed(self) -> np.ndarray:
        """Which of the records that were `seen` are a sample of the turbine's time."""
        rated = [name for name, timed in self.rows if not timed]
        chosen = self.seen["by_file"] & self.seen["state"].isin([PARKED, *rated])
        return ~chosen.to_numpy() & bool(self.states.running)

    @cached_property
    def operation(self) -> Operation:
        """The rules of the year. An event with two rows shares its given rate by their occurrences."""
        names, timed = map(np.array, zip(*self.rows, strict=True))
        given = [getattr(self.states.events.get(name), "per_year", None) for name in names]
        occurrences = self.sums().occurrences.sum(axis=-1)
        share = ratio(occurrences, (names == names[:, None]) @ occurrences, 1.0)
        probability = self.climate.wind_probability(self.bins.edges)
        return Operation(
            self.bins, probability, timed, share * np.array(given, float), self.states.availability
        )

    @cached_property
    def slow(self) -> SlowCycles | None:
        """The cycles across records, if they are asked for and any records are consecutive."""
        slow = self.campaign.slow_cycles(self.channel) if self.states.slow_cycles else None
        return slow if slow and slow.records else None

    @property
    def run_hours(self) -> float:
        """The mean length of the run of consecutive records that a random moment lies in."""
        hours = self.records.groupby("run")["seconds"].sum() / 3600
        return float((hours**2).sum() / hours.sum())

    def damage(self, dels: np.ndarray, exponent: float) -> RecordDamage:
        """Sums of count x (range / unit)^m, from the accepted records' 1 Hz DELs at that exponent."""
        unit = float(self.records["max_range"].max()) or 1.0
        within = self.records["seconds"].to_numpy() * (dels / unit) ** exponent
        return replace(self.damage_by(within, lambda ranges: (ranges / unit) ** exponent), unit=unit)

    def damage_by(self, within: np.ndarray, of_cycle: Callable[[np.ndarray], np.ndarray]) -> RecordDamage:
        """For any S-N curve: `within` each accepted record, and the damage `of_cycle` of a range.

        Slow cycles may go with the time in the winds in which they turn, or with the damage within
        records. Neither holds for every load, so half of their damage is shared out in each way.

        They go on through rejected records, and through those that have no neighbour to show
        them. So they are scaled from the time that their runs span to that of the observed records.
        """
        if not self.slow:
            return RecordDamage(within, np.zeros(len(within)))
        runs = self.records.groupby("run").agg(
            first=("turn", "min"), last=("turn", "max"), size=("turn", "size"), seconds=("seconds", "mean")
        )
        span = ((runs["last"] - runs["first"] + 1) * runs["seconds"])[runs["size"] > 1].sum()
        timed = ~self.records["by_file"] | self.records["run"].duplicated(keep=False)
        scale = self.records.loc[timed, "seconds"].sum() / span
        half, base = scale * self.slow.added_by_record(of_cycle, len(within)) / 2, within * timed.to_numpy()
        factor = float(half.sum() / (base.sum() or np.inf))
        return RecordDamage(within, half + factor * base, factor)

    def sums(
        self,
        damage: RecordDamage | None = None,
        times: np.ndarray | None = None,
        cell: np.ndarray | None = None,
        rows: int = 0,
    ) -> CellSums:
        """The cells' sums; one set for each row of `times`, which says how often each block is drawn.

        The records may be put in another `cell` each, among so many `rows`.
        """
        seconds, cell = self.seen["seconds"].to_numpy(), self.cell if cell is None else cell
        accepted = np.arange(len(seconds)) < len(self.records)
        parts = (damage.within, damage.slow) if damage else np.empty((2, 0))
        columns = (
            seconds * self.observed,
            seconds * accepted,
            self.seen["occurrences"].to_numpy() * accepted,
            *(np.pad(part, (0, len(seconds) - len(part))) for part in parts),
        )
        size = (rows or len(self.rows)) * len(self.bins)
        totals = (self._total(column, times, cell, size) for column in columns)
        return CellSums(*(total.reshape(*total.shape[:-1], -1, len(self.bins)) for total in totals))

    def by_state(self, by_row: np.ndarray) -> dict[str, np.ndarray]:
        """Values whose last axis is the rows of the cells, added up by the states' names."""
        names = np.array([name for name, _ in self.rows])
        return {name: by_row[..., names == name].sum(axis=-1) for name in dict.fromkeys(names.tolist())}

    def annual(self, damage: RecordDamage, filled: bool = False) -> dict[str, float]:
        """Each state's damage in a year. Unless `filled`, a cell without records adds nothing."""
        cells, added = self.operation.annual_damage(self.sums(damage), filled)
        slow = {SLOW_CYCLES: float(added.sum())} if self.slow else {}
        return {name: float(value) for name, value in self.by_state(cells.sum(axis=-1)).items()} | slow

    def repeats(self, damage: RecordDamage) -> np.ndarray:
        """How many times a year the records of each cell happen, by its flat number."""
        sums = self.sums(damage)
        seconds = self.operation.seconds(sums, filled=False).ravel()
        return ratio(np.bincount(sums.stand_ins.ravel(), seconds, seconds.size), sums.measured.ravel())

    def slow_spectrum(self, exponent: float, unit: float, annual: float, means: bool = False) -> Cycles:
        """Cycles that do the `annual` damage of slow cycles: the largest of them, with their counts a year.

        The smaller ones only take the place of half cycles, which the records' own spectra hold.
        Ranges are Goodman-corrected where that is configured, unless the `means` are to be used.
        """
        if not self.slow or not (added := self.slow.added_damage(exponent, unit)) > 0:
            return Cycles(*np.empty((3, 0)))
        order = np.argsort(-self.slow.ranges, kind="stable")
        damage = np.cumsum(self.slow.counts[order] * (self.slow.ranges[order] / unit) ** exponent)
        kept = order[: np.searchsorted(damage, added) + 1]
        counts = self.slow.counts[kept] * annual / damage[len(kept) - 1]
        slow = self.campaign.slow_cycles(self.channel, means=True) if means else self.slow
        return Cycles(slow.ranges[kept], slow.means[kept], counts)

    def resamples(self, seeds: np.ndarray) -> np.ndarray:
        """How often each block is drawn in each resample. States that are told by file keep their size."""
        first = np.unique(self._blocks, return_index=True)[1]
        return draws(seeds, len(first), np.where(self.observed, -1, self.cell // len(self.bins))[first])

    @cached_property
    def _blocks(self) -> np.ndarray:
        """Blocks of time, and apart from those the files of each state that is told by file."""
        part = np.where(self.observed, -1, self.cell // len(self.bins))
        blocks = np.zeros(len(part), int)
        for number in np.unique(part):
            own = self.seen[part == number]
            timed = number < 0 or self.rows[number][1]
            numbers = time_blocks(own) if timed else pd.factorize(own["file"])[0]
            blocks[part == number] = blocks.max() + 1 + numbers
        return blocks - 1

    def _total(self, values: np.ndarray, times: np.ndarray | None, cell: np.ndarray, size: int) -> np.ndarray:
        if times is None:
            return np.bincount(cell, values, size)
        return times @ np.bincount(self._blocks * size + cell, values, times.shape[1] * size).reshape(
            -1, size
        )
