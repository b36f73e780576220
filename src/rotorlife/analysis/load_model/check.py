"""A channel's load models, held against its counted damage and carried to the site."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rotorlife.analysis.load_model import flagging, lifetime
from rotorlife.analysis.load_model.binning import Binned
from rotorlife.analysis.load_model.columns import COLUMNS
from rotorlife.analysis.load_model.diagnostics import diagnostics
from rotorlife.analysis.load_model.fitted import RIVALS, SUBJECT, ChannelFit, ChannelModels
from rotorlife.analysis.load_model.selection import Selection
from rotorlife.analysis.load_model.uncertainty import FittedSurfaces
from rotorlife.config.steps.load_model import CheckSettings
from rotorlife.fatigue.mean_stress import Means
from rotorlife.flags import Flag, about, cell, kinds_in
from rotorlife.flags.load_model import MISFIT, SIMPLIFIED_SURFACES
from rotorlife.load_model.comparison import compare
from rotorlife.load_model.power_sums import RecordSums
from rotorlife.site import Site
from rotorlife.site.coverage import convex_hull
from rotorlife.site.weights import even_edges, weigh
from rotorlife.surfaces.bins import bin_index

_GROUP_WIDTH = 2.0  # m/s, of the rows of damage_check.csv


def check_models(
    binned: Binned, selection: Selection, fitted: FittedSurfaces, site: Site, settings: CheckSettings
) -> ChannelFit:
    """Every load model on the fitted surfaces, held against the counted damage and carried to the site."""
    channel, records = binned.channel, binned.records
    models = {name: replace(fitted.load_model, name=name) for name in selection.models}
    damage = {name: model.damage_of(records) for name, model in models.items()}
    edges = even_edges(records.wind_speed, _GROUP_WIDTH)
    index = bin_index(records.wind_speed, edges)
    groups = {float(edges[number]): np.flatnonzero(index == number) for number in np.unique(index)}
    weights = weigh(records.wind_speed, records.seconds, edges.tolist(), site.climate()).of_records
    at_site = replace(records, damage=weights * records.damage, kept_damage=weights * records.kept_damage)
    check = _check_table(channel, records, groups, weights, damage, selection)
    log_rates = lifetime.uncertain_log_rates(fitted, site, records.exponent, settings.seed)
    of_data = flagging.of_data(records, at_site, site)
    of_resamples = flagging.of_resamples(log_rates) if fitted.resampled is not None else []
    common: list[Flag | str] = [*of_data, *[SIMPLIFIED_SURFACES.name] * fitted.simplified, *of_resamples]
    said, flags, rows = [*of_data, *of_resamples], {}, []
    for name in models:
        selected, held_out = name == selection.selected, _held_out_ratio(records, selection, name)
        overall, weighted = compare(records, damage[name]), compare(at_site, weights * damage[name])
        of_fit = flagging.of_fit(name, selected, overall, weighted, held_out, records.exponent)
        flags[name] = kinds_in(cell([*of_fit, *common]))
        said += (
            of_fit
            if selected
            else about(RIVALS, channel, [each for each in of_fit if each.kind == MISFIT.name])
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
                "form": selection.spec.form,
                "sn_exponent": records.exponent,
                "dropped_damage": records.dropped_share,
                "dropped_damage_site": at_site.dropped_share,
                "warnings": cell(flags[name]),
            }
        )
    said += flagging.of_wind_bins(check[check["model"] == selection.selected])

    hull = convex_hull(records.wind_speed, records.turbulence)
    by_wind = [
        (records.wind_speed[rows].mean(), records.subset(rows).dropped_share) for rows in groups.values()
    ]
    winds = np.unique(records.wind_speed.round(2))
    found = ChannelModels(fitted.load_model, records.exponent, flags, hull, np.transpose(by_wind), winds)
    ranges = diagnostics(binned, models, settings.resistance)
    tables = {
        "models": pd.DataFrame(rows, columns=COLUMNS["models"]),
        "damage_check": check,
        **lifetime.lifetime_tables(
            settings, binned, fitted, site, damage[selection.selected], hull, flags, log_rates
        ),
        **ranges.tables,
    }
    means = Means(binned.means[0], binned.means[1], at_site.damage)
    return ChannelFit(
        channel, found, means=means, tables=tables, flags=about(SUBJECT, channel, [*said, *ranges.flags])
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
            "wind_high": low + _GROUP_WIDTH,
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
