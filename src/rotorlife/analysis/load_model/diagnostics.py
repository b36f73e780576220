"""Tables for looking at the ranges as Lange (1996) does in sections 3.1-3.5."""

import numpy as np
import pandas as pd

from rotorlife.analysis.load_model.binning import Binned
from rotorlife.config.quantity import ResistanceConfig, build
from rotorlife.cycles import histogram
from rotorlife.distributions import Distribution
from rotorlife.distributions.load_models import fit_load_model
from rotorlife.flags.load_model import ONE_CYCLE_DECIDES
from rotorlife.load_model.comparison import damage_density, data_multiple, exceedance, ratio_cov
from rotorlife.load_model.fitting import bin_moments
from rotorlife.load_model.model import LoadModel
from rotorlife.load_model.pooling import PooledRecords
from rotorlife.load_model.power_sums import EVEN_EXPONENTS
from rotorlife.result import Result
from rotorlife.surfaces.bins import sum_by

_DENSITY_CLASSES = 32  # equal ones, each wider than the histogram's own


def diagnostics(
    binned: Binned, models: dict[str, LoadModel], given: ResistanceConfig | float, weights: np.ndarray | None
) -> Result:
    """`damage_density`, `damage_by_exponent` and `weibull_scale`, for a resistance of the `given` scatter.

    `weights` are the records' at the site, for a model that follows the counted damage wind by wind. A
    campaign seeks out storms, so its largest cycle may weigh much in the records and little in the life.
    """
    resistance = build(given)
    resistance_cov = float(resistance.std / resistance.mean) if isinstance(resistance, Distribution) else 0.0
    by_exponent = _by_exponent(binned, models, resistance_cov)
    tables = {
        "damage_density": _density(binned),
        "damage_by_exponent": by_exponent,
        "weibull_scale": _weibull_scale(binned, list(models)),
    }
    for table in tables.values():
        table.insert(0, "channel", binned.channel)
    (share,) = by_exponent.loc[by_exponent["exponent"] == binned.records.exponent, "largest_cycle_share"]
    at_site = share
    if weights is not None and weights[binned.largest] > 0:
        at_site *= weights[binned.largest] / np.average(weights, weights=binned.records.damage)
    flag = ONE_CYCLE_DECIDES(
        f"The largest cycle alone (range {binned.records.scale:.4g}, in {binned.names[binned.largest]}) does "
        f"{share:.0%} of the counted damage. If it is real, the campaign is too short for this exponent."
    )
    return Result(tables=tables, flags=(flag,) if min(share, at_site) > ONE_CYCLE_DECIDES.limit else ())


def _density(binned: Binned) -> pd.DataFrame:
    largest, counts = binned.records.scale, binned.counts.sum(axis=0)
    edges = np.linspace(0, largest, _DENSITY_CLASSES + 1)
    fine = np.minimum(histogram.class_edges(largest), largest)

    def regrouped(values: np.ndarray) -> np.ndarray:
        return np.diff(np.interp(edges, fine, np.concatenate([[0.0], np.cumsum(values)])))

    classes = {"range_low": edges[:-1], "range_high": edges[1:], "cycles": regrouped(counts)}
    shares = {
        exponent: regrouped(damage_density(counts, histogram.class_centres(largest), exponent))
        for exponent in sorted({2.0, 4.0, float(binned.records.exponent)})
    }
    return pd.concat(
        pd.DataFrame({"exponent": exponent, **classes, "damage_share": share})
        for exponent, share in shares.items()
    )


def _by_exponent(binned: Binned, models: dict[str, LoadModel], resistance_cov: float) -> pd.DataFrame:
    """E[S^m]^(1/m) of the ranges above the threshold, and how uncertain the counted damage is, against m."""
    records, cells = binned.records, PooledRecords.of(binned.records)
    damage = dict(zip(map(float, EVEN_EXPONENTS), binned.even_damage.T, strict=True)) | {
        records.exponent: records.damage
    }
    sizes = histogram.class_centres(records.scale)
    counts = binned.counts.sum(axis=0) * (sizes > records.threshold)
    largest_count = min(counts[np.flatnonzero(counts)[-1]], 1.0) if counts.any() else 1.0
    (seconds,) = cells.totals()[1]
    values = next(iter(models.values())).values(cells.wind_speed, cells.turbulence)
    rows = []
    for exponent in sorted(damage):
        cov = ratio_cov(damage[exponent], records.seconds)
        row = {
            "exponent": exponent,
            "largest_cycle_share": min(largest_count / damage[exponent].sum(), 1.0),
            "damage_cov": cov,
            "data_multiple": data_multiple(cov, resistance_cov),
            "counted": records.scale
            * (counts @ (sizes / records.scale) ** exponent / max(counts.sum(), 0.5)) ** (1 / exponent),
        }
        for name, model in models.items():
            total = np.logaddexp.reduce(model.log_damage_rate(values, exponent) + np.log(seconds))
            row[name] = np.exp((total - np.log(values["cycle_rate"] @ seconds)) / exponent)
        rows.append(row)
    return pd.DataFrame(rows)


def _weibull_scale(binned: Binned, models: list[str]) -> pd.DataFrame:
    """The most damaging bin's ranges, and each model fitted to that bin's moments: Lange's fig. 4.1."""
    records, bins = binned.records, PooledRecords.of(binned.records, binned.bins)
    number = int(np.argmax(sum_by(bins.index, records.damage, len(bins))))
    mean, *shape = bin_moments(bins.totals()[0][0, number])
    lower = histogram.class_edges(records.scale)[:-1]
    counts = binned.counts[number] * (lower >= records.threshold)
    shown = np.flatnonzero((counts > 0) & (lower > records.threshold))
    shown = np.union1d(shown[:: max(len(shown) // 60, 1)], shown[-15:])
    excess = lower[shown] - records.threshold
    table = pd.DataFrame(
        {"wind_speed": bins.wind_speed[number], "turbulence": bins.turbulence[number], "excess": excess}
    )
    table["counted"] = exceedance(counts)[shown] * min(
        counts.sum() / max(bins.totals()[0][0, number, 0], 0.5), 1
    )
    for name in models:
        known = np.isfinite(shape).all()
        table[name] = fit_load_model(name, mean * records.scale, *shape).sf(excess) if known else np.nan
    return table
