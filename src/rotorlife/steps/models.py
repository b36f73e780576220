"""A channel's load models, held against its counted damage and carried to the site."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from rotorlife.fatigue.coverage import convex_hull
from rotorlife.moments.comparison import Comparison, compare
from rotorlife.moments.load_model import LoadModel
from rotorlife.moments.power_sums import RecordSums
from rotorlife.steps import model_diagnostics, model_lifetime
from rotorlife.steps.bin import Binned, load_binned
from rotorlife.steps.job import Job
from rotorlife.steps.select import Selection, load_selection
from rotorlife.steps.site import load_site
from rotorlife.steps.storage import read_json, write_json
from rotorlife.steps.surfaces import load_surfaces

_FILE = "models.json"
_COLUMNS = [
    "channel", "model", "selected", "min_range", "del_ratio", "del_ratio_std", "cv_del_ratio", "form",
    "sn_exponent", "dropped_damage", "dropped_damage_site", "warnings",
]  # fmt: skip

FAR_FROM_ONE = 0.05  # in del_ratio; at an exponent of 10 that is a factor of 1.6 in damage
FAR_IN_A_BIN = 0.1
FEW_RECORDS = 30
MUCH_DROPPED = 0.05


@dataclass(frozen=True)
class ChannelModels:
    """What this step leaves for the calibration and for predictions."""

    selected: LoadModel
    exponent: float
    flags: dict[str, list[str]]  # for every model: what is wrong with it, in a word or two each
    hull: np.ndarray | None = None  # of the records' (V, I)
    dropped: np.ndarray | None = None  # rows: wind speed, and the share of damage below the threshold there

    def each(self) -> list[LoadModel]:
        """Every load model, in the config's order."""
        return [replace(self.selected, name=name) for name in self.flags]


def run(job: Job) -> None:
    """Write the models, `models.csv`, `damage_check.csv`, and the lifetime and diagnostic tables."""
    channel, binned = job.settings["channel"], load_binned(job.input("bin"))
    if binned is None:
        job.table("models", pd.DataFrame(columns=_COLUMNS))
        return
    records, selection = binned.records, load_selection(job.input("select"))
    fitted, site = load_surfaces(job.input("surfaces")), load_site(job.input("site"))
    models = {name: replace(fitted.load_model, name=name) for name in selection.models}
    damage = {name: model.damage_of(records) for name, model in models.items()}
    groups = model_lifetime.wind_groups(records)
    weights = model_lifetime.site_weights(records, groups, site)
    at_site = replace(records, damage=weights * records.damage, kept_damage=weights * records.kept_damage)
    dropped = at_site.dropped_share
    check = _check_table(channel, records, groups, weights, damage, selection)

    common = _data_flags(job, binned, dropped) + ["simplified surfaces"] * fitted.simplified
    flags, rows = {}, []
    for name in models:
        overall, held_out = compare(records, damage[name]), _held_out_ratio(records, selection, name)
        flags[name] = (
            _fit_flags(job, name, name == selection.selected, overall, held_out, records.exponent) + common
        )
        ratios = overall.del_ratio, overall.del_ratio_std, held_out
        described = selection.recipe.form, records.exponent, records.dropped_share, dropped
        rows.append(
            (
                channel,
                name,
                name == selection.selected,
                records.threshold,
                *ratios,
                *described,
                "; ".join(flags[name]),
            )
        )
    _warn_of_local_misfit(job, check[check["model"] == selection.selected])
    job.table("models", pd.DataFrame(rows, columns=_COLUMNS))
    job.table("damage_check", check)

    hull = convex_hull(records.wind_speed, records.turbulence)
    by_wind = [
        (records.wind_speed[rows].mean(), records.subset(rows).dropped_share) for rows in groups.values()
    ]
    stored = {"selected": fitted.load_model.as_dict(), "exponent": records.exponent, "flags": flags}
    write_json(job.out / _FILE, stored | {"hull": hull, "dropped": np.transpose(by_wind)})
    model_lifetime.write_tables(job, binned, fitted, site, damage[selection.selected], hull, flags)
    model_diagnostics.write_tables(job, binned, models, damage[selection.selected])


def load_models(folder: Path) -> ChannelModels | None:
    """The output of `run`; None if the channel has too little to fit."""
    if not (folder / _FILE).exists():
        return None
    stored = read_json(folder / _FILE)
    hull, dropped = np.array(stored["hull"]), np.array(stored["dropped"])
    return ChannelModels(
        LoadModel.from_dict(stored["selected"]), stored["exponent"], stored["flags"], hull, dropped
    )


def load_selected(folder: Path) -> LoadModel | None:
    """The selected load model of `run`; None if the channel has too little to fit."""
    models = load_models(folder)
    return models.selected if models else None


def _held_out_ratio(
    records: RecordSums, selection: Selection, name: str, rows: np.ndarray | None = None
) -> float:
    rows = np.arange(len(records)) if rows is None else rows
    return (
        compare(records.subset(rows), selection.held_out[name][rows]).del_ratio
        if selection.held_out
        else np.nan
    )


def _check_table(
    channel: str,
    records: RecordSums,
    groups: dict[float, np.ndarray],
    weights: np.ndarray,
    damage: dict[str, np.ndarray],
    selection: Selection,
) -> pd.DataFrame:
    """For each model, a row for all the records and then one for each 2 m/s of wind speed."""
    parts = [("all", np.nan, np.arange(len(records)))] + [
        ("wind bin", low, rows) for low, rows in groups.items()
    ]
    return pd.DataFrame(
        {
            "channel": channel,
            "model": name,
            "selected": name == selection.selected,
            "scope": scope,
            "wind_low": low,
            "wind_high": low + model_lifetime.GROUP_WIDTH,
            "records": len(rows),
            "damage_share": records.damage[rows].sum() / records.damage.sum(),
            "site_damage_share": weights[rows] @ modelled[rows] / max(weights @ modelled, 1e-300),
            "dropped_damage": records.subset(rows).dropped_share,
            **vars(compare(records.subset(rows), modelled[rows])),
            "cv_del_ratio": _held_out_ratio(records, selection, name, rows),
        }
        for name, modelled in damage.items()
        for scope, low, rows in parts
    )


def _fit_flags(
    job: Job, name: str, selected: bool, overall: Comparison, held_out: float, exponent: float
) -> list[str]:
    ratio, channel = overall.del_ratio, job.settings["channel"]
    if abs(ratio - 1) > FAR_FROM_ONE:
        side = "overstates" if ratio > 1 else "unsafely understates"
        factor = np.exp(min(abs(exponent * np.log(max(ratio, 1e-300))), 700))
        remedy = "Try other min_range or surfaces.form settings." if selected else "Use the selected model."
        job.warn(
            f"The {'selected ' * selected}{name} model {side} the counted damage by a factor of "
            f"{factor:{'.1f' if factor < 1e4 else '.1e'}} (del_ratio {ratio:.3g}). {remedy}",
            channel,
        )
        return ["misfit"]
    if not abs(held_out - 1) > 2 * FAR_FROM_ONE:
        return []
    if selected:
        job.warn(
            f"The selected model predicts held-out records badly (cv_del_ratio {held_out:.3g}).",
            channel,
        )
    return ["predicts badly"]


def _data_flags(job: Job, binned: Binned, dropped_at_site: float) -> list[str]:
    records, channel, flags = binned.records, job.settings["channel"], []
    if (useful := np.count_nonzero(records.sums[:, 0])) < FEW_RECORDS:
        flags.append("few records")
        job.warn(
            f"Only {useful} record{' has' if useful == 1 else 's have'} cycles above min_range: too few for "
            "the bootstrap to measure the uncertainty. The results are rough, and not design values.",
            channel,
        )
    if max(records.dropped_share, dropped_at_site) > MUCH_DROPPED:
        flags.append("damage dropped")
        job.warn(
            f"Ranges up to min_range ({records.threshold:.4g}) are left out of the model, yet they do "
            f"{records.dropped_share:.1%} of the counted damage, and {dropped_at_site:.1%} weighted by the "
            "site. Lower it.",
            channel,
        )
    return flags


def _warn_of_local_misfit(job: Job, check: pd.DataFrame) -> None:
    error = (check["del_ratio"] - 1).abs()
    bad = check[
        (check["scope"] != "all")
        & (check[["damage_share", "site_damage_share"]].max(axis=1) > 0.05)
        & (error > FAR_IN_A_BIN)
        & (error > 2 * check["del_ratio_std"])
    ]
    if len(bad):
        places = ", ".join(
            f"{row.del_ratio:.2f} at {row.wind_low:g}-{row.wind_high:g} m/s" for row in bad.itertuples()
        )
        job.warn(
            f"The selected model's DEL over the counted one is {places}; see damage_check.csv.",
            job.settings["channel"],
        )
