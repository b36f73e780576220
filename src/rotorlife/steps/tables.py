"""The standard loads tables, from the counted cycles alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.config.analysis import BinsConfig
from rotorlife.config.tables import TablesConfig
from rotorlife.fatigue import counted_loads
from rotorlife.fatigue.cycle_matrix import CycleMatrix, equal_classes
from rotorlife.fatigue.wind_weights import WindWeights, weigh
from rotorlife.site import Climate
from rotorlife.steps.campaign import Campaign
from rotorlife.steps.job import Job
from rotorlife.steps.site import load_site

_COLUMNS = {
    "capture_matrix": "wind_low wind_high turbulence_low turbulence_high records minutes complete",
    "wind_statistics": "wind_low wind_high records wind_speed turbulence mean mean_scatter std std_scatter "
    "min max",
    "wind_del": "sn_exponent wind_low wind_high records site_probability del damage_share",
    "lifetime_del": "sn_exponent own_exponent life_years equivalent_cycles lifetime_del del_1hz "
    "lifetime_del_filled operating_probability unmeasured_probability turbulence_ratio warnings",
    "range_mean": "range_low range_high mean_low mean_high cycles lifetime_cycles",
    "cumulative_spectrum": "range cycles lifetime_cycles",
    "slow_cycles": "sn_exponent records runs cycles max_range damage_share del_factor warnings",
}
_FINER = 4  # steps of the cumulative spectrum in one class of the range-mean matrix
_MUCH_SLOW_DAMAGE = 0.1


def run(job: Job) -> None:
    """Write every table, with only its header if no channel has an accepted record."""
    campaign, climate = Campaign(job.input("collect")), load_site(job.input("site")).climate()
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in _COLUMNS}
    for name, channel in job.channels().items():
        tables = _ChannelTables(job, campaign, climate, name, channel.sn_exponent, campaign.records(name))
        if tables.records.empty:
            job.warn("No record was accepted, so the loads tables have no rows for this channel.", name)
            continue
        for table, frame in tables.each():
            parts[table].append(frame.assign(channel=name))
    for table, frames in parts.items():
        columns = ["channel", *_COLUMNS[table].split()]
        filled = [frame[columns] for frame in frames if len(frame)]
        job.table(table, pd.concat(filled) if filled else pd.DataFrame(columns=columns))


@dataclass
class _ChannelTables:
    job: Job
    campaign: Campaign
    climate: Climate
    name: str
    sn_exponent: float
    records: pd.DataFrame

    @cached_property
    def config(self) -> TablesConfig:
        return self.job.section("tables", TablesConfig)

    @cached_property
    def bins(self) -> BinsConfig:
        return self.job.section("bins", BinsConfig)

    @cached_property
    def seconds(self) -> np.ndarray:
        return self.records["seconds"].to_numpy(float)

    @cached_property
    def weights(self) -> WindWeights:
        return weigh(self.records["wind_speed"].to_numpy(), self.seconds, self.bins.wind, self.climate)

    @cached_property
    def dels(self) -> dict[float, np.ndarray]:
        """Each record's 1 Hz DEL, by exponent."""
        columns = {m: f"del_m{m:g}" for m in self.config.exponents} | {self.sn_exponent: "del"}
        return {m: self.records[columns[m]].to_numpy(float) for m in sorted(columns)}

    def each(self) -> Iterator[tuple[str, pd.DataFrame]]:
        records, bins = self.records, self.bins
        capture = counted_loads.capture_matrix(records, bins.wind, bins.turbulence, self.config.min_records)
        if outside := len(records) - int(capture["records"].sum()):
            self.job.warn(
                f"{outside} of {len(records)} accepted records lie outside the edges of `bins`.", self.name
            )
        yield "capture_matrix", capture
        yield "wind_statistics", counted_loads.statistics_by_wind(records, bins.wind)
        for exponent, dels in self.dels.items():
            damage = counted_loads.counted_damage(self.weights, dels, self.seconds, exponent)
            yield "wind_del", counted_loads.dels_by_wind(self.weights, damage)
            yield "lifetime_del", pd.DataFrame([self._lifetime(damage)])
        yield from self._spectra()
        yield "slow_cycles", pd.DataFrame(self._slow_cycles())

    def _lifetime(self, damage: counted_loads.CountedDamage) -> dict[str, Any]:
        life_years, own = self.job.settings["life_years"], damage.exponent == self.sn_exponent
        ratio = counted_loads.turbulence_ratio(self.weights, damage, self.records)
        notes = counted_loads.coverage_warnings(self.weights, damage, self.config.min_records)
        notes += counted_loads.turbulence_warnings(ratio)
        for note in notes if own else ():
            self.job.warn(note, self.name)
        row = counted_loads.lifetime_del(self.weights, damage, life_years, self.config.equivalent_cycles)
        return row | {"own_exponent": own, "turbulence_ratio": ratio, "warnings": " ".join(notes)}

    def _spectra(self) -> Iterator[tuple[str, pd.DataFrame]]:
        lowest, highest, bins = self.records["min"], self.records["max"], len(self.weights.seconds)
        ranges = equal_classes(0.0, float((highest - lowest).max()), _FINER * self.config.range_classes)
        means = equal_classes(float(lowest.min()), float(highest.max()), self.config.mean_classes)
        # One more group holds the records that the site gives no weight.
        matrix, group = CycleMatrix(bins + 1, ranges, means), self.weights.index % (bins + 1)
        for block in self.campaign.cycles(self.name, means=True):
            assert block.means is not None
            matrix.add(group[block.rows], block.offsets, block.ranges, block.means, block.counts)
        lifetime = self.job.settings["life_years"] * np.append(self.weights.repeats, 0.0)
        weights = {"cycles": np.ones(bins + 1), "lifetime_cycles": lifetime}
        yield "range_mean", counted_loads.range_mean_table(matrix, weights, _FINER)
        yield "cumulative_spectrum", counted_loads.cumulative_spectrum(matrix, weights)

    def _slow_cycles(self) -> Iterator[dict[str, Any]]:
        slow = self.campaign.slow_cycles(self.name)
        largest = float(slow.ranges.max(initial=0.0))
        unit = max(largest, float(self.records["max_range"].max())) or 1.0
        for exponent, dels in self.dels.items():
            within = float(np.sum(self.seconds * (dels / unit) ** exponent))
            added = slow.added_damage(exponent, unit) if slow.records else np.nan
            share = added / (within + added) if within + added > 0 else np.nan
            factor = (1 + added / within) ** (1 / exponent) if within > 0 else np.nan
            note = ""
            if not slow.records:
                note = "No two accepted records follow each other in time."
            elif share > _MUCH_SLOW_DAMAGE:
                note = (
                    f"Cycles slower than a record do {share:.0%} of the measured damage at m = "
                    f"{exponent:g}, which raises the DEL by a factor of {factor:.2f}. They are in "
                    "slow_cycles.csv and in no other result."
                )
                if exponent == self.sn_exponent:
                    self.job.warn(note, self.name)
            yield {
                "sn_exponent": exponent,
                "records": slow.records,
                "runs": slow.runs,
                "cycles": float(slow.counts.sum()),
                "max_range": largest if slow.records else np.nan,
                "damage_share": share,
                "del_factor": factor,
                "warnings": note,
            }
