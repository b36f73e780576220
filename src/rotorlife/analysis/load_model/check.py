"""A channel's load models, held against its counted damage and carried to the site."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rotorlife.analysis.load_model import flagging, lifetime
from rotorlife.analysis.load_model.binning import Binned
from rotorlife.analysis.load_model.columns import COLUMNS
from rotorlife.analysis.load_model.diagnostics import diagnostics
from rotorlife.analysis.load_model.fitted import SUBJECT, ChannelFit, ChannelModels
from rotorlife.analysis.load_model.other_states import other_states
from rotorlife.analysis.load_model.selection import Selection
from rotorlife.analysis.load_model.uncertainty import FittedSurfaces
from rotorlife.analysis.states import state_flags
from rotorlife.campaign.campaign import Campaign
from rotorlife.campaign.whole_life import WholeLife
from rotorlife.config.steps.load_model import CheckSettings
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.fatigue.mean_stress import Means
from rotorlife.flags import RIVALS, Flag, about, cell, kinds_in
from rotorlife.flags.load_model import MISFIT
from rotorlife.flags.site import OUTSIDE_OPERATION
from rotorlife.load_model.comparison import compare
from rotorlife.load_model.power_sums import RecordSums
from rotorlife.site import Site
from rotorlife.site.coverage import convex_hull
from rotorlife.site.weights import even_edges, weigh
from rotorlife.surfaces.bins import bin_index

_GROUP_WIDTH = 2.0  # m/s, of the rows of damage_check.csv


def check_models(
    binned: Binned,
    selection: Selection,
    fitted: FittedSurfaces,
    site: Site,
    settings: CheckSettings,
    campaign: Campaign | None = None,
) -> ChannelFit:
    """Every load model on the fitted surfaces, held against the counted damage and carried to the site.

    With `states`, the lifetime load also takes the other states from the `campaign`.
    """
    channel, records = binned.channel, binned.records
    chosen = lifetime.with_rival(fitted.load_model, site)
    models = {name: chosen.as_another(name) for name in selection.models}
    unscaled = {name: replace(model, scaled=False) for name, model in models.items()}
    held_out = dict(selection.held_out)
    if chosen.scaled and fitted.held_out is not None:
        held_out[chosen.name] = fitted.held_out
    damage = {name: model.damage_of(records) for name, model in models.items()}
    edges = even_edges(records.wind_speed, _GROUP_WIDTH)
    index = bin_index(records.wind_speed, edges)
    groups = {float(edges[number]): np.flatnonzero(index == number) for number in np.unique(index)}
    weights = weigh(records.wind_speed, records.seconds, edges.tolist(), site.climate()).of_records
    at_site = replace(records, damage=weights * records.damage, kept_damage=weights * records.kept_damage)
    check = _check_table(channel, records, groups, weights, damage, chosen.name, held_out)
    ranges = diagnostics(binned, unscaled, settings.resistance, weights if chosen.scaled else None)
    said = flagging.of_data(records, at_site, site, binned.names, chosen.scaled)
    if fitted.resampled is not None:
        log_rates = lifetime.resampled_log_rates(chosen, fitted.resampled, site)
        said += flagging.of_resamples(log_rates, at_site.damage, binned.names)
    said += flagging.of_spread(LifetimeLoad(chosen, site, records.exponent).spread)
    others = None
    if (
        campaign
        and settings.loads
        and (life := WholeLife.of(campaign, channel, site.climate(), settings.loads))
    ):
        others = other_states(life, LifetimeLoad(chosen, site, records.exponent), settings)
        said = [flag for flag in said if not (life.states.running and flag.kind == OUTSIDE_OPERATION.name)]
        said += state_flags(life, life.damage(life.records["del"].to_numpy(), records.exponent))
    common: list[Flag | str] = [*said, *fitted.raised, *ranges.flags, *binned.doubts]
    flags, rows = {}, []
    for name in models:
        selected, predicted = name == chosen.name, _held_out_ratio(records, held_out.get(name))
        overall, weighted = compare(records, damage[name]), compare(at_site, weights * damage[name])
        of_fit = flagging.of_fit(name, selected, overall, weighted, predicted, records.exponent)
        of_fit += flagging.of_wind_bins(check[check["model"] == name], selected)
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
                "cv_del_ratio": predicted,
                "del_ratio_site": weighted.del_ratio,
                "form": selection.spec.form,
                "sn_exponent": records.exponent,
                "dropped_damage": records.dropped_share,
                "dropped_damage_site": at_site.dropped_share,
                "warnings": cell(flags[name]),
                "scaled": models[name].scaled,
                "unscaled_del_ratio": compare(records, unscaled[name].damage_of(records)).del_ratio,
            }
        )

    hull = convex_hull(records.wind_speed, records.turbulence)
    by_wind = [
        (records.wind_speed[rows].mean(), records.subset(rows).dropped_share) for rows in groups.values()
    ]
    winds = np.unique(records.wind_speed.round(2))
    found = ChannelModels(chosen, records.exponent, flags, hull, np.transpose(by_wind), winds, others)
    tables = {
        "models": pd.DataFrame(rows, columns=COLUMNS["models"]),
        "damage_check": check,
        **lifetime.lifetime_tables(settings, binned, found, site, damage[chosen.name]),
        **ranges.tables,
    }
    means = Means(binned.means[0], binned.means[1], at_site.damage)
    return ChannelFit(
        channel, found, means=means, tables=tables, flags=about(SUBJECT, channel, [*said, *ranges.flags])
    )


def _held_out_ratio(
    records: RecordSums, held_out: np.ndarray | None, rows: np.ndarray | None = None
) -> float:
    rows = np.arange(len(records)) if rows is None else rows
    return np.nan if held_out is None else compare(records.subset(rows), held_out[rows]).del_ratio


def _check_table(
    channel: str,
    records: RecordSums,
    groups: dict[float, np.ndarray],
    weights: np.ndarray,
    damage: dict[str, np.ndarray],
    selected: str,
    held_out: dict[str, np.ndarray],
) -> pd.DataFrame:
    """For each model, a row for all the records and then one for each 2 m/s of wind speed."""
    parts = [("all", np.nan, np.arange(len(records)))] + [
        ("wind bin", low, rows) for low, rows in groups.items()
    ]
    return pd.DataFrame(
        {
            "channel": channel,
            "model": name,
            "selected": name == selected,
            "scope": scope,
            "wind_low": low,
            "wind_high": low + _GROUP_WIDTH,
            "records": len(rows),
            "damage_share": records.damage[rows].sum() / records.damage.sum(),
            "site_damage_share": weights[rows] @ modelled[rows] / max(weights @ modelled, 1e-300),
            "dropped_damage": records.subset(rows).dropped_share,
            **vars(compare(records.subset(rows), modelled[rows])),
            "cv_del_ratio": _held_out_ratio(records, held_out.get(name), rows),
            "counted_site_share": weights[rows]
            @ records.damage[rows]
            / max(weights @ records.damage, 1e-300),
        }
        for name, modelled in damage.items()
        for scope, low, rows in parts
    )
