"""The standard loads tables of one channel, from its records' statistics and counted cycles.

`records` has one row for each accepted record. Every damage-equivalent load (DEL) is a range.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rotorlife.cycles.matrix import CycleMatrix
from rotorlife.flags import Flag
from rotorlife.flags.counted import ROUGHER_SITE, THIN_BINS, UNMEASURED_TIME, WIND_NOT_COVERED
from rotorlife.site.weights import WindWeights
from rotorlife.surfaces.bins import bin_edges, bin_index
from rotorlife.units import SECONDS_PER_YEAR

Binning = int | Sequence[float]


def capture_matrix(
    records: pd.DataFrame, wind: Binning, turbulence: Binning, min_records: int
) -> pd.DataFrame:
    """The records in every bin of wind speed and turbulence intensity, empty ones too."""
    wind_edges, row = _binned(records["wind_speed"], wind)
    turbulence_edges, column = _binned(records["turbulence"], turbulence)
    rows, columns = len(wind_edges) - 1, len(turbulence_edges) - 1
    inside = (row >= 0) & (column >= 0)
    cell = (row * columns + column)[inside]
    count = np.bincount(cell, minlength=rows * columns)
    return pd.DataFrame(
        {
            "wind_low": np.repeat(wind_edges[:-1], columns),
            "wind_high": np.repeat(wind_edges[1:], columns),
            "turbulence_low": np.tile(turbulence_edges[:-1], rows),
            "turbulence_high": np.tile(turbulence_edges[1:], rows),
            "records": count,
            "minutes": np.bincount(cell, records["seconds"].to_numpy()[inside], rows * columns) / 60,
            "complete": count >= min_records,
        }
    )


def statistics_by_wind(records: pd.DataFrame, wind: Binning) -> pd.DataFrame:
    """The records' statistics in each wind bin that has any."""
    edges, index = _binned(records["wind_speed"], wind)
    table = (
        records[index >= 0]
        .groupby(index[index >= 0])
        .agg(
            records=("mean", "size"),
            wind_speed=("wind_speed", "mean"),
            turbulence=("turbulence", "mean"),
            mean=("mean", "mean"),
            mean_scatter=("mean", "std"),
            std=("std", "mean"),
            std_scatter=("std", "std"),
            min=("min", "min"),
            max=("max", "max"),
        )
    )
    table.insert(0, "wind_low", edges[table.index])
    table.insert(1, "wind_high", edges[table.index + 1])
    return table.reset_index(drop=True)


@dataclass(frozen=True)
class CountedDamage:
    """Each bin's sum of count x (range / unit)^m. The unit keeps the power from overflowing."""

    exponent: float
    unit: float
    sums: np.ndarray

    def equivalent_load(self, repeats: np.ndarray, cycles: float) -> float:
        """The range that does, in so many cycles, the damage of each bin's records repeated so often."""
        return self.unit * float((repeats * self.sums).sum() / cycles) ** (1 / self.exponent)

    def shares(self, repeats: np.ndarray) -> np.ndarray:
        damage = repeats * self.sums
        return damage / (damage.sum() or np.nan)


def counted_damage(
    weights: WindWeights, dels: np.ndarray, seconds: np.ndarray, exponent: float
) -> CountedDamage:
    """From each record's 1 Hz DEL at this exponent."""
    unit = float(dels.max()) or 1.0
    return CountedDamage(exponent, unit, weights.sum(seconds * (dels / unit) ** exponent))


def dels_by_wind(weights: WindWeights, damage: CountedDamage) -> pd.DataFrame:
    """Each wind bin's 1 Hz DEL, averaged in the m-th power, and its share of the lifetime damage."""
    rate = damage.sums / np.where(weights.seconds > 0, weights.seconds, np.nan)
    return pd.DataFrame(
        {
            "sn_exponent": damage.exponent,
            "wind_low": weights.edges[:-1],
            "wind_high": weights.edges[1:],
            "records": _records_in_bins(weights),
            "site_probability": weights.probability,
            "del": damage.unit * rate ** (1 / damage.exponent),
            "damage_share": damage.shares(weights.repeats),
        }
    )


def lifetime_del(
    weights: WindWeights, damage: CountedDamage, life_years: float, equivalent_cycles: float
) -> dict[str, float]:
    """The site-weighted DEL at `equivalent_cycles` over the life, and at 1 Hz; NaN if nothing has weight."""

    def load(repeats: np.ndarray, cycles: float) -> float:
        return damage.equivalent_load(life_years * repeats, cycles) if repeats.any() else np.nan

    return {
        "sn_exponent": damage.exponent,
        "life_years": life_years,
        "equivalent_cycles": equivalent_cycles,
        "lifetime_del": load(weights.repeats, equivalent_cycles),
        "del_1hz": load(weights.repeats, life_years * SECONDS_PER_YEAR),
        "lifetime_del_filled": load(weights.filled_repeats, equivalent_cycles),
        "operating_probability": weights.operating_probability,
        "unmeasured_probability": weights.unmeasured_probability,
    }


def turbulence_ratio(weights: WindWeights, damage: CountedDamage, records: pd.DataFrame) -> float:
    """The site's mean wind standard deviation over the records' own, averaged over bins by their damage."""
    wind_speed = records["wind_speed"].to_numpy()
    measured = weights.sum(wind_speed * records["turbulence"].to_numpy())
    ratios = weights.sum(weights.climate.wind_std(wind_speed).mean) / np.where(measured > 0, measured, np.nan)
    shares = damage.shares(weights.repeats)
    return float((shares * ratios)[shares > 0].sum()) if np.any(shares > 0) else np.nan


def coverage_warnings(weights: WindWeights, damage: CountedDamage, min_records: int) -> list[Flag]:
    """Where the records are too few to stand for the site."""
    if not weights.repeats.any():
        return [
            WIND_NOT_COVERED(
                "No wind bin between cut-in and cut-out has both records and width, so nothing is weighted "
                "by the site."
            )
        ]
    warnings = []
    share = weights.unmeasured_probability / weights.operating_probability
    counted, filled = (damage.equivalent_load(r, 1.0) for r in (weights.repeats, weights.filled_repeats))
    added = filled / counted - 1 if counted > 0 else 0.0
    if share > UNMEASURED_TIME or added > WIND_NOT_COVERED.limit:
        gaps = [f"{low:.1f} to {high:.1f}" for low, high in weights.gaps()]
        listed = ", ".join(gaps if len(gaps) <= 5 else [*gaps[:3], "...", gaps[-1]])
        warnings.append(
            WIND_NOT_COVERED(
                f"No records cover {listed} m/s, which is {share:.1%} of the site's operating time. The "
                f"counted lifetime loads leave it out; at the nearest bins' damage rates the DEL would be "
                f"{added:.1%} higher, and stronger wind may add more."
            )
        )
    thin = damage.shares(weights.repeats)[_records_in_bins(weights) < min_records].sum()
    if thin > THIN_BINS.limit:
        warnings.append(
            THIN_BINS(
                f"{thin:.0%} of the counted lifetime damage comes from wind bins with fewer than "
                f"{min_records} records."
            )
        )
    return warnings


def turbulence_warnings(ratio: float) -> list[Flag]:
    """Counted loads carry the measured turbulence, which is unsafe for a rougher site."""
    if not ratio > ROUGHER_SITE.limit:
        return []
    return [
        ROUGHER_SITE(
            f"The site's turbulence is {ratio:.2f} times the records'. The counted lifetime loads keep the "
            "measured turbulence, so they understate this site's."
        )
    ]


def range_mean_table(matrix: CycleMatrix, weights: Mapping[str, np.ndarray], merged: int) -> pd.DataFrame:
    """The cells with cycles, a column for each set of weights; `merged` classes of range make one."""
    columns = matrix.counts.shape[2]
    totals = {
        name: matrix.weighted(w).reshape(-1, merged, columns).sum(axis=1) for name, w in weights.items()
    }
    row, column = np.nonzero(np.any(list(totals.values()), axis=0))
    edges = matrix.range_edges[::merged]
    classes = {
        "range_low": edges[row],
        "range_high": edges[row + 1],
        "mean_low": matrix.mean_edges[column],
        "mean_high": matrix.mean_edges[column + 1],
    }
    return pd.DataFrame(classes | {name: total[row, column] for name, total in totals.items()})


def cumulative_spectrum(matrix: CycleMatrix, weights: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """The cycles at or above each range, with a column for each set of weights."""
    above = {name: np.cumsum(matrix.weighted(w).sum(axis=1)[::-1])[::-1] for name, w in weights.items()}
    table = pd.DataFrame({"range": matrix.range_edges[:-1], **above})
    return table[sum(above.values()) > 0]


def _binned(values: pd.Series, binning: Binning) -> tuple[np.ndarray, np.ndarray]:
    edges = bin_edges(values.to_numpy(), binning)
    return edges, bin_index(values.to_numpy(), edges)


def _records_in_bins(weights: WindWeights) -> np.ndarray:
    return np.bincount(weights.index[weights.index >= 0], minlength=len(weights.seconds))
