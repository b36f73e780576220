"""A channel's load models, held against its counted damage and carried to the site."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from rotorlife.fatigue.coverage import convex_hull
from rotorlife.moments.comparison import compare
from rotorlife.moments.load_model import LoadModel
from rotorlife.moments.power_sums import RecordSums
from rotorlife.steps import model_diagnostics, model_flags, model_lifetime
from rotorlife.steps.bin import load_binned
from rotorlife.steps.job import Job
from rotorlife.steps.select import Selection, load_selection
from rotorlife.steps.site import load_site
from rotorlife.steps.storage import read_json, write_json
from rotorlife.steps.surfaces import load_surfaces

_FILE = "models.json"
_COLUMNS = [
    "channel", "model", "selected", "min_range", "del_ratio", "del_ratio_std", "cv_del_ratio",
    "del_ratio_site", "form", "sn_exponent", "dropped_damage", "dropped_damage_site", "warnings",
]  # fmt: skip


@dataclass(frozen=True)
class ChannelModels:
    """What this step leaves for the calibration and for predictions."""

    selected: LoadModel
    exponent: float
    flags: dict[str, list[str]]  # for every model: what is wrong with it, in a word or two each
    hull: np.ndarray | None = None  # of the records' (V, I)
    dropped: np.ndarray | None = None  # rows: wind speed, and the share of damage below the threshold there
    winds: np.ndarray | None = None  # the records' wind speeds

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
    check = _check_table(channel, records, groups, weights, damage, selection)
    log_rates = model_lifetime.uncertain_log_rates(job, fitted, site, records.exponent)

    common = model_flags.of_data(job, records, at_site, site) + ["simplified surfaces"] * fitted.simplified
    common += model_flags.of_resamples(job, log_rates) if fitted.resampled is not None else []
    flags, rows = {}, []
    for name in models:
        selected, held_out = name == selection.selected, _held_out_ratio(records, selection, name)
        overall, weighted = compare(records, damage[name]), compare(at_site, weights * damage[name])
        flags[name] = (
            model_flags.of_fit(job, name, selected, overall, weighted, held_out, records.exponent) + common
        )
        rows.append(
            {
                "channel": channel,
                "model": name,
                "selected": selected,
                "min_range": records.threshold,
                "del_ratio": overall.del_ratio,
                "del_ratio_std": overall.del_ratio_std,
                "cv_del_ratio": held_out,
                "del_ratio_site": weighted.del_ratio,
                "form": selection.recipe.form,
                "sn_exponent": records.exponent,
                "dropped_damage": records.dropped_share,
                "dropped_damage_site": at_site.dropped_share,
                "warnings": "; ".join(flags[name]),
            }
        )
    model_flags.warn_of_local_misfit(job, check[check["model"] == selection.selected])
    job.table("models", pd.DataFrame(rows, columns=_COLUMNS))
    job.table("damage_check", check)

    hull = convex_hull(records.wind_speed, records.turbulence)
    by_wind = [
        (records.wind_speed[rows].mean(), records.subset(rows).dropped_share) for rows in groups.values()
    ]
    stored = {"selected": fitted.load_model.as_dict(), "exponent": records.exponent, "flags": flags}
    measured = {
        "hull": hull,
        "dropped": np.transpose(by_wind),
        "winds": np.unique(records.wind_speed.round(2)),
    }
    write_json(job.out / _FILE, stored | measured)
    model_lifetime.write_tables(job, binned, fitted, site, damage[selection.selected], hull, flags, log_rates)
    model_diagnostics.write_tables(job, binned, models, damage[selection.selected])


def load_models(folder: Path) -> ChannelModels | None:
    """The output of `run`; None if the channel has too little to fit."""
    if not (folder / _FILE).exists():
        return None
    stored = read_json(folder / _FILE)
    measured = [np.array(stored[key]) for key in ("hull", "dropped", "winds")]
    return ChannelModels(
        LoadModel.from_dict(stored["selected"]), stored["exponent"], stored["flags"], *measured
    )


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
