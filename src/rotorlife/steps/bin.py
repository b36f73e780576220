"""Choose a channel's threshold, and reduce its cycles to sums by record and counts by bin."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from rotorlife.config.analysis import BinsConfig
from rotorlife.moments import histogram, threshold
from rotorlife.moments.bins import occupied_bins, sum_by
from rotorlife.moments.fitting import MIN_CYCLES, can_fit
from rotorlife.moments.power_sums import EVEN_EXPONENTS, ORDERS, RecordSums, sum_powers
from rotorlife.steps.campaign import Campaign
from rotorlife.steps.job import Job
from rotorlife.steps.storage import read_arrays, write_arrays

_SUMS, _EXCESS = "sums.parquet", "excess.parquet"
# Above this many cycles in all, the bootstrap by cycle draws from every k-th cycle of the fullest bins.
_MOST_CYCLES = 5_000_000


@dataclass(frozen=True)
class Binned:
    """What this step leaves for the later ones."""

    records: RecordSums
    bins: np.ndarray  # each record's, or -1
    counts: np.ndarray  # [bin, class of range]; the last row is for records outside the bins
    even_damage: np.ndarray  # [record, each of EVEN_EXPONENTS]
    by_cycle: bool

    @property
    def fitted_bins(self) -> np.ndarray | None:
        """The bins if the surfaces are fitted to them, as in Lange's procedure."""
        return self.bins if self.by_cycle else None


def run(job: Job) -> None:
    """Write the sums; or, with a warning, nothing if the channel has too little to fit."""
    channel, exponent, min_range = (job.settings[key] for key in ("channel", "sn_exponent", "min_range"))
    campaign = Campaign(job.input("collect"))
    table = campaign.records(channel)
    if not table["max_range"].max() > 0:
        job.warn("No accepted record has a load cycle, so this channel has no factors.", channel)
        return
    binning = job.section("bins", BinsConfig)
    bins = occupied_bins(
        table["wind_speed"].to_numpy(), table["turbulence"].to_numpy(), binning.wind, binning.turbulence
    )
    if outside := np.count_nonzero(bins < 0):
        job.warn(f"{outside} of {len(bins)} accepted records lie outside the edges given in `bins`.", channel)
    largest = float(table["max_range"].max())
    counts = np.zeros((bins.max() + 2, histogram.CLASSES))
    for block in campaign.cycles(channel):
        histogram.add_counts(counts, bins[block.rows], block.offsets, block.ranges, block.counts, largest)
    levels = (
        threshold.candidates(counts.sum(axis=0), largest, exponent) if min_range == "auto" else [min_range]
    )
    options, even_damage = _sum_records(campaign, channel, table, np.array(levels, dtype=float), exponent)
    binned = Binned(threshold.best(options), bins, counts, even_damage, job.settings["unit"] == "cycle")
    if bins.max() < 0 or not can_fit(binned.records, binned.fitted_bins):
        job.warn(
            f"Fewer than {MIN_CYCLES} cycles of varying size lie above min_range and inside the bins "
            f"(the largest range is {largest:.4g}), so this channel has no factors. "
            "Lower min_range, widen `bins`, or add records.",
            channel,
        )
        return
    extras = {name: np.asarray(item) for name, item in vars(binned).items() if name != "records"}
    write_arrays(job.out / _SUMS, binned.records.as_arrays() | extras)
    if binned.by_cycle:
        write_arrays(job.out / _EXCESS, _excess_by_bin(campaign, channel, binned))


def load_binned(folder: Path) -> Binned | None:
    """The output of `run`; None if the channel has too little to fit."""
    if not (folder / _SUMS).exists():
        return None
    arrays = read_arrays(folder / _SUMS)
    records, bins = RecordSums.from_arrays(arrays), arrays["bins"].astype(int)
    return Binned(records, bins, arrays["counts"], arrays["even_damage"], bool(arrays["by_cycle"]))


def load_excess(folder: Path) -> list[np.ndarray]:
    """For each bin, two rows: its cycles' excess over the threshold in units of `scale`, and their counts."""
    return list(read_arrays(folder / _EXCESS).values())


def _sum_records(
    campaign: Campaign, channel: str, table: pd.DataFrame, thresholds: np.ndarray, exponent: float
) -> tuple[list[RecordSums], np.ndarray]:
    scale = float(table["max_range"].max())
    sums = np.zeros((len(table), len(thresholds), ORDERS))
    kept, even = np.zeros(sums.shape[:2]), np.zeros((len(table), len(EVEN_EXPONENTS)))
    for block in campaign.cycles(channel):
        found = sum_powers(block.offsets, block.ranges, block.counts, scale, thresholds, float(exponent))
        sums[block.rows], kept[block.rows], even[block.rows] = found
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


def _excess_by_bin(campaign: Campaign, channel: str, binned: Binned) -> dict[str, np.ndarray]:
    records, size = binned.records, binned.bins.max() + 1
    cycles = sum_by(binned.bins, records.sums[:, 0], size)
    strides = np.ceil(cycles * size / _MOST_CYCLES) if cycles.sum() > _MOST_CYCLES else np.ones(size)
    parts: list[dict[int, np.ndarray]] = [{} for _ in range(size)]
    for block in campaign.cycles(channel):
        for row, start, stop in zip(block.rows, block.offsets, block.offsets[1:], strict=False):
            if (number := binned.bins[row]) >= 0:
                excess = (block.ranges[start:stop] - records.threshold) / records.scale
                stride = max(int(strides[number]), 1)
                kept = np.array([excess, block.counts[start:stop]])[:, excess > 0]
                parts[number][row] = kept[:, row % stride :: stride].copy()
    return {str(number): np.hstack([part[row] for row in sorted(part)]) for number, part in enumerate(parts)}
