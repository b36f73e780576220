"""The standard loads tables, from the counted cycles alone."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.analysis import states
from rotorlife.campaign.campaign import Campaign
from rotorlife.campaign.whole_life import RecordDamage, WholeLife
from rotorlife.config.signal import Goodman
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.cycles.blocks import CycleBlock
from rotorlife.cycles.matrix import CycleMatrix, add_cycles, equal_classes
from rotorlife.fatigue.counted import tables as counted
from rotorlife.fatigue.counted.capture import capture_by_wind, capture_cells, capture_events
from rotorlife.fatigue.mean_stress import decide
from rotorlife.flags import Flag, about, cells
from rotorlife.flags.counted import NO_CONSECUTIVE_RECORDS, SLOW_CYCLES, THIN_BINS
from rotorlife.flags.records import NO_RECORDS, OUTSIDE_BINS
from rotorlife.records.naming import named, record_names
from rotorlife.result import Result
from rotorlife.site import Climate, Site
from rotorlife.site.weights import WindWeights, weigh
from rotorlife.state_names import SLOW_CYCLES as SLOW_STATE
from rotorlife.surfaces.bins import occupied_bins
from rotorlife.units import SECONDS_PER_YEAR

_COLUMNS = {
    "capture_matrix": "wind_low wind_high turbulence_low turbulence_high records minutes complete",
    "capture_cells": "wind_low wind_high turbulence_low turbulence_high records minutes",
    "capture_by_wind": "wind_low wind_high records in_one_bin records_needed in_one_bin_needed "
    "least_turbulence complete",
    "wind_statistics": "wind_low wind_high records wind_speed turbulence mean mean_scatter std std_scatter "
    "min max",
    "wind_del": "sn_exponent wind_low wind_high records site_probability del damage_share",
    "lifetime_del": "sn_exponent own_exponent life_years equivalent_cycles lifetime_del del_1hz "
    "lifetime_del_filled operating_probability unmeasured_probability turbulence_ratio mean_stress "
    "warnings flags",
    "range_mean": "range_low range_high mean_low mean_high cycles lifetime_cycles",
    "cumulative_spectrum": "range cycles lifetime_cycles",
    "slow_cycles": "sn_exponent records runs cycles max_range damage_share del_factor warnings flags",
}
_WITH_STATES = {
    "lifetime_states": states.COLUMNS,
    "capture_events": "state wind_low wind_high records occurrences",
}
_FINER = 4  # steps of the cumulative spectrum in one class of the range-mean matrix


def loads_tables(campaign: Campaign, site: Site, settings: TablesSettings) -> Result:
    """Every table of _COLUMNS, with only its header if no channel has an accepted record."""
    wanted = _COLUMNS | (_WITH_STATES if settings.states else {})
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in wanted}
    flags: list[Flag] = []
    for name, exponent in settings.sn_exponents.items():
        own = _ChannelTables(settings, campaign, site.climate(), name, exponent, campaign.records(name))
        if own.records.empty:
            what = "record of production" if settings.states else "record"
            own.flags.append(
                NO_RECORDS(f"No {what} was accepted, so the loads tables have no rows for this channel.")
            )
        else:
            for table, frame in own.each():
                parts[table].append(frame.assign(channel=name))
        flags += about("counted loads", name, own.flags)
    tables = {}
    for table, frames in parts.items():
        columns = ["channel", *wanted[table].split()]
        filled = [frame[columns] for frame in frames if len(frame)]
        tables[table] = pd.concat(filled, ignore_index=True) if filled else pd.DataFrame(columns=columns)
    return Result(tables=tables, flags=tuple(flags))


def _add_cycles(totals: np.ndarray, groups: np.ndarray, block: CycleBlock, *edges: np.ndarray) -> None:
    assert block.means is not None
    add_cycles(totals, *edges, groups, block.offsets, block.ranges, block.means, block.counts)


@dataclass
class _ChannelTables:
    settings: TablesSettings
    campaign: Campaign
    climate: Climate
    name: str
    sn_exponent: float
    records: pd.DataFrame
    flags: list[Flag] = field(default_factory=list)

    @cached_property
    def seconds(self) -> np.ndarray:
        return self.records["seconds"].to_numpy(float)

    @cached_property
    def weights(self) -> WindWeights:
        return weigh(
            self.records["wind_speed"].to_numpy(), self.seconds, self.settings.bins.wind, self.climate
        )

    @cached_property
    def life(self) -> WholeLife | None:
        given = self.settings.states
        return (
            WholeLife(self.campaign, self.name, self.climate, self.settings.bins.wind, given)
            if given
            else None
        )

    def dels(self, records: pd.DataFrame) -> dict[float, np.ndarray]:
        """Each record's 1 Hz DEL, by exponent."""
        columns = {m: f"del_m{m:g}" for m in self.settings.tables.exponents} | {self.sn_exponent: "del"}
        return {m: records[columns[m]].to_numpy(float) for m in sorted(columns)}

    def whole(self, life: WholeLife, exponent: float) -> RecordDamage:
        return life.damage(self.dels(life.records)[exponent], exponent)

    def each(self) -> Iterator[tuple[str, pd.DataFrame]]:
        records, bins = self.records, self.settings.bins
        capture = counted.capture_matrix(
            records, bins.wind, bins.turbulence, self.settings.tables.min_records
        )
        if outside := len(records) - int(capture["records"].sum()):
            speed, turbulence = records[["wind_speed", "turbulence"]].to_numpy().T
            places = occupied_bins(speed, turbulence, bins.wind, bins.turbulence)
            text = f"{outside} of {len(records)} accepted records lie outside the edges of `bins`"
            self.flags.append(OUTSIDE_BINS(f"{text}: {named(record_names(records[places < 0]))}."))
        yield "capture_matrix", capture
        yield "capture_cells", capture_cells(records)
        operating = self.climate.cut_in, self.climate.cut_out
        yield "capture_by_wind", capture_by_wind(records, self.settings.tables.capture, *operating)
        if self.settings.states:
            yield "capture_events", capture_events(self.campaign.records(self.name, every_state=True))
        yield "wind_statistics", counted.statistics_by_wind(records, bins.wind)
        for exponent, dels in self.dels(records).items():
            damage = counted.counted_damage(self.weights, dels, self.seconds, exponent)
            yield "wind_del", counted.dels_by_wind(self.weights, damage)
            yield "lifetime_del", pd.DataFrame([self._lifetime(damage)])
        if self.life:
            cycles = self.settings.tables.equivalent_cycles / self.settings.life_years
            whole = self.whole(self.life, self.sn_exponent)
            yield "lifetime_states", states.state_table(self.life, whole, self.sn_exponent, cycles)
        yield from self._spectra()
        yield "slow_cycles", pd.DataFrame(self._slow_cycles())

    def _lifetime(self, damage: counted.CountedDamage) -> dict[str, Any]:
        life_years, own = self.settings.life_years, damage.exponent == self.sn_exponent
        ratio = counted.turbulence_ratio(self.weights, damage, self.records)
        notes = counted.coverage_warnings(self.weights, damage, self.settings.tables.min_records)
        notes += counted.turbulence_warnings(ratio)
        cycles = self.settings.tables.equivalent_cycles
        row = counted.lifetime_del(self.weights, damage, life_years, cycles)
        if life := self.life:
            whole = self.whole(life, damage.exponent)
            notes += states.state_flags(life, whole)
            for column, filled, count in (
                ("lifetime_del", False, cycles / life_years),
                ("del_1hz", False, SECONDS_PER_YEAR),
                ("lifetime_del_filled", True, cycles / life_years),
            ):
                annual = sum(life.annual(whole, filled).values()) or np.nan
                row[column] = whole.unit * (annual / count) ** (1 / damage.exponent)
        self.flags += [self._with_names(note) for note in notes * own]
        goodman = self.campaign.counting[self.name]["goodman"]
        means = decide(Goodman(**goodman) if goodman else None).statement(at_reference=True)
        return row | {"own_exponent": own, "turbulence_ratio": ratio, "mean_stress": means} | cells(notes)

    def _with_names(self, flag: Flag) -> Flag:
        """Names stay out of the tables' own cells, so that renaming a file changes no table of loads."""
        if flag.kind != THIN_BINS.name:
            return flag
        index = self.weights.index
        thin = (index >= 0) & (np.bincount(index + 1)[index + 1] < self.settings.tables.min_records)
        return THIN_BINS(f"{flag.text} See {named(record_names(self.records[thin]))}.")

    def _spectra(self) -> Iterator[tuple[str, pd.DataFrame]]:
        records, group, repeats, slow = self.records, self.weights.index, self.weights.repeats, None
        if life := self.life:
            whole = self.whole(life, self.sn_exponent)
            records, group, repeats = life.records, life.cell, life.repeats(whole)
            annual = life.annual(whole).get(SLOW_STATE, 0.0)
            slow = life.slow_spectrum(self.sn_exponent, whole.unit, annual, means=True)
        lowest, highest, bins = records["min"], records["max"], len(repeats)
        largest = max((highest - lowest).max(), slow.ranges.max(initial=0.0) if slow else 0.0)
        ranges = equal_classes(0.0, float(largest), _FINER * self.settings.tables.range_classes)
        means = equal_classes(float(lowest.min()), float(highest.max()), self.settings.tables.mean_classes)
        # One more group holds the records that the site gives no weight, and the last the slow cycles.
        matrix, group = CycleMatrix(bins + 2, ranges, means), group % (bins + 1)
        cycles = self.campaign.stored(self.name, means=True, every_state=True)
        cycles.in_groups(_add_cycles, matrix.counts, group, ranges, means)
        if slow:
            matrix.add(
                np.array([bins + 1]), np.array([0, len(slow.ranges)]), slow.ranges, slow.means, slow.counts
            )
        lifetime = self.settings.life_years * np.append(repeats, [0.0, 1.0])
        weights = {"cycles": np.append(np.ones(bins + 1), 0.0), "lifetime_cycles": lifetime}
        yield "range_mean", counted.range_mean_table(matrix, weights, _FINER)
        yield "cumulative_spectrum", counted.cumulative_spectrum(matrix, weights)

    def _slow_cycles(self) -> Iterator[dict[str, Any]]:
        slow = self.campaign.slow_cycles(self.name)
        largest = float(slow.ranges.max(initial=0.0))
        records = self.life.records if self.life else self.records
        unit = max(largest, float(records["max_range"].max())) or 1.0
        for exponent, dels in self.dels(records).items():
            within = float(np.sum(records["seconds"].to_numpy(float) * (dels / unit) ** exponent))
            added = slow.added_damage(exponent, unit) if slow.records else np.nan
            share = added / (within + added) if within + added > 0 else np.nan
            factor = (1 + added / within) ** (1 / exponent) if within > 0 else np.nan
            notes = []
            if not slow.records:
                notes = [NO_CONSECUTIVE_RECORDS("No two accepted records follow each other in time.")]
            elif share > SLOW_CYCLES.limit and not (self.life and self.life.slow):
                notes = [
                    SLOW_CYCLES(
                        f"Cycles slower than a record do {share:.0%} of the measured damage at m = "
                        f"{exponent:g}, which raises the DEL by a factor of {factor:.2f}. They are in "
                        "slow_cycles.csv and in no other result."
                    )
                ]
                self.flags += notes * (exponent == self.sn_exponent)
            yield {
                "sn_exponent": exponent,
                "records": slow.records,
                "runs": slow.runs,
                "cycles": float(slow.counts.sum()),
                "max_range": largest if slow.records else np.nan,
                "damage_share": share,
                "del_factor": factor,
                **cells(notes),
            }
