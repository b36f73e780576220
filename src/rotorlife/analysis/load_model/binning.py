"""Choose a channel's threshold, and reduce its cycles to sums by record and counts by bin."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.analysis.load_model.columns import COLUMNS
from rotorlife.analysis.load_model.fitted import SUBJECT, ChannelFit
from rotorlife.campaign.campaign import Campaign
from rotorlife.campaign.stored_cycles import StoredCycles
from rotorlife.config.steps.load_model import BinSettings
from rotorlife.cycles import histogram
from rotorlife.cycles.blocks import CycleBlock
from rotorlife.flags import Flag, about
from rotorlife.flags.records import NO_RECORDS, OUTSIDE_BINS
from rotorlife.load_model import threshold
from rotorlife.load_model.fitting import MIN_CYCLES, can_fit
from rotorlife.load_model.power_sums import EVEN_EXPONENTS, ORDERS, RecordSums, sum_powers
from rotorlife.records.naming import named, record_names
from rotorlife.result import Result
from rotorlife.surfaces.bins import occupied_bins, sum_by
from rotorlife.surfaces.blocks import share_of_year, time_blocks

# Above this many cycles in all, the bootstrap by cycle draws from every k-th cycle of the fullest bins.
_MOST_CYCLES = 5_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Binned(Result):
    """A channel's cycles above its threshold, as sums by record and counts by bin."""

    channel: str
    records: RecordSums
    bins: np.ndarray  # each record's, or -1
    counts: np.ndarray  # [bin, class of range]; the last row is for records outside the bins
    even_damage: np.ndarray  # [record, each of EVEN_EXPONENTS]
    by_cycle: bool
    means: np.ndarray  # rows: each record's mean load, and half its largest range
    blocks: np.ndarray  # each record's block of time
    seen: float  # the share of the year that the records saw
    names: tuple[str, ...]  # each record's, for warnings
    largest: int  # the record with the largest range
    doubts: tuple[str, ...]  # the kinds of flag that screening left on the channel
    # By cycle, two rows for each bin: its cycles' excess over the threshold, over `scale`; their counts.
    excess: tuple[np.ndarray, ...] = ()

    @property
    def fitted_bins(self) -> np.ndarray | None:
        """The bins if the surfaces are fitted to them, as in Lange's procedure."""
        return self.bins if self.by_cycle else None


def bin_cycles(campaign: Campaign, settings: BinSettings) -> Binned | ChannelFit:
    """The channel's sums; or, if it has too little to fit, the empty fit that says so.

    With `min_range: auto`, `load_model.threshold` chooses the threshold.
    """
    channel, exponent, min_range, binning = (
        settings.channel,
        settings.sn_exponent,
        settings.min_range,
        settings.bins,
    )
    table, flags = campaign.records(channel), []
    if not table["max_range"].max() > 0:
        return _unfitted(
            channel, NO_RECORDS("No accepted record has a load cycle, so this channel has no factors.")
        )
    bins = occupied_bins(
        table["wind_speed"].to_numpy(), table["turbulence"].to_numpy(), binning.wind, binning.turbulence
    )
    names = record_names(table)
    if outside := np.count_nonzero(bins < 0):
        text = f"{outside} of {len(bins)} accepted records lie outside the edges given in `bins`"
        flags.append(OUTSIDE_BINS(f"{text}: {named(names[bins < 0])}."))
    largest = float(table["max_range"].max())
    counts = np.zeros((bins.max() + 2, histogram.CLASSES))
    cycles = campaign.stored(channel)
    cycles.in_groups(_add_counts, counts, bins, largest)
    lowest = min(exponent, settings.curve_exponent or exponent)  # on which small cycles count most
    levels = threshold.candidates(counts.sum(axis=0), largest, lowest) if min_range == "auto" else [min_range]
    options, even_damage = _sum_records(cycles, table, np.array(levels, dtype=float), exponent)
    means = np.array([table["mean"], table["max_range"] / 2], dtype=float)
    in_time = time_blocks(table), share_of_year(table)
    binned = Binned(
        channel,
        threshold.best(options),
        bins,
        counts,
        even_damage,
        settings.by_cycle,
        means,
        *in_time,
        names=tuple(names),
        largest=int(table["max_range"].argmax()),
        doubts=campaign.doubts(channel),
    )
    if bins.max() < 0 or not can_fit(binned.records, binned.fitted_bins):
        too_few = NO_RECORDS(
            f"Fewer than {MIN_CYCLES} cycles of varying size lie above min_range and inside the bins "
            f"(the largest range is {largest:.4g}), so this channel has no factors. "
            "Lower min_range, widen `bins`, or add records."
        )
        return _unfitted(channel, *flags, too_few)
    excess = _excess_by_bin(campaign, binned) if binned.by_cycle else ()
    return replace(binned, excess=excess, flags=about(SUBJECT, channel, flags))


def _unfitted(channel: str, *flags: Flag) -> ChannelFit:
    tables = {name: pd.DataFrame(columns=columns) for name, columns in COLUMNS.items()}
    return ChannelFit(channel, tables=tables, flags=about(SUBJECT, channel, flags))


def _add_counts(totals: np.ndarray, groups: np.ndarray, block: CycleBlock, largest: float) -> None:
    histogram.add_counts(totals, groups, block.offsets, block.ranges, block.counts, largest)


def _power_sums(block: CycleBlock, *arguments: Any) -> np.ndarray:
    parts = sum_powers(block.offsets, block.ranges, block.counts, *arguments)
    return np.hstack([part.reshape(len(block.rows), -1) for part in parts])


def _sum_records(
    cycles: StoredCycles, table: pd.DataFrame, thresholds: np.ndarray, exponent: float
) -> tuple[list[RecordSums], np.ndarray]:
    scale = float(table["max_range"].max())
    ends = np.cumsum([len(thresholds) * ORDERS, len(thresholds), len(EVEN_EXPONENTS)]).tolist()
    found = cycles.by_record(_power_sums, ends[-1], scale, thresholds, float(exponent))
    sums, kept, even = map(np.ascontiguousarray, np.hsplit(found, ends[:-1]))
    sums = sums.reshape(len(table), len(thresholds), ORDERS)
    wind_speed, turbulence, seconds, load = (
        table[["wind_speed", "turbulence", "seconds", "del"]].to_numpy(float).T
    )
    damage = seconds * (load / scale) ** exponent
    return [
        RecordSums(
            wind_speed, turbulence, seconds, sums[:, k], damage, kept[:, k], float(level), scale, exponent
        )
        for k, level in enumerate(thresholds)
    ], even


def _excess_by_bin(campaign: Campaign, binned: Binned) -> tuple[np.ndarray, ...]:
    records, size = binned.records, binned.bins.max() + 1
    cycles = sum_by(binned.bins, records.sums[:, 0], size)
    strides = np.ceil(cycles * size / _MOST_CYCLES) if cycles.sum() > _MOST_CYCLES else np.ones(size)
    parts: list[dict[int, np.ndarray]] = [{} for _ in range(size)]
    for block in campaign.cycles(binned.channel):
        for row, start, stop in zip(block.rows, block.offsets, block.offsets[1:], strict=False):
            if (number := binned.bins[row]) >= 0:
                excess = (block.ranges[start:stop] - records.threshold) / records.scale
                stride = max(int(strides[number]), 1)
                kept = np.array([excess, block.counts[start:stop]])[:, excess > 0]
                parts[number][row] = kept[:, row % stride :: stride].copy()
    return tuple(np.hstack([part[row] for row in sorted(part)]) for part in parts)
