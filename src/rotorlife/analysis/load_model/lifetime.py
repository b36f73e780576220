"""The load models at the site: lifetime damage, and what to measure next."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rotorlife.analysis.load_model.binning import Binned
from rotorlife.analysis.load_model.fitted import ChannelModels
from rotorlife.config.steps.load_model import CheckSettings
from rotorlife.fatigue.lifetime.damage_profile import DamageProfile, damage_profile
from rotorlife.fatigue.lifetime.data_needs import data_needs
from rotorlife.fatigue.lifetime.intervals import Interval, interval
from rotorlife.fatigue.lifetime.load import LifetimeLoad, log_site_damage_rate
from rotorlife.fatigue.mean_stress import decide
from rotorlife.flags import cell
from rotorlife.flags.load_model import MISFIT
from rotorlife.load_model.model import LoadModel
from rotorlife.load_model.power_sums import RecordSums
from rotorlife.load_model.spread import DamageUncertainty, Spread, damage_shares
from rotorlife.site import Site
from rotorlife.units import SECONDS_PER_YEAR

_PARTS = ("blocks", "doubt_sampling", "doubt_season", "doubt_model", "doubt_extrapolation")


def with_rival(model: LoadModel, site: Site) -> LoadModel:
    """The model, with how far the other estimate of its damage at the site lies from its own.

    The moments and the counted damage are two ways to one number, and their distance shows what the choice
    of threshold, form and model is worth. Beside a scaled model, the moments are heard only where there are
    records, and no further than a misfit.
    """
    counted, uncertainty = model.counted, model.uncertainty
    if counted is None or not isinstance(uncertainty, DamageUncertainty):
        return model
    nodes, m = site.climate().nodes(), counted.exponent
    if model.scaled:
        measured = (counted.knots[0] <= np.log(nodes.wind_speed)) & (
            np.log(nodes.wind_speed) <= counted.reach
        )
        nodes = nodes._replace(weight=nodes.weight * np.where(measured, 1.0, 1e-30))
    own, other = (
        log_site_damage_rate(replace(model, scaled=each), nodes, m)
        for each in (model.scaled, not model.scaled)
    )
    limit = MISFIT.limit if model.scaled else np.inf
    rival = float(np.clip((other - own).item() / m, -limit, limit))
    return replace(model, uncertainty=replace(uncertainty, rival=rival))


def resampled_log_rates(model: LoadModel, coefficients: np.ndarray, site: Site) -> np.ndarray:
    """ln of the counted surface's damage at the site in each resample, to first order and less a constant."""
    assert model.counted
    wind_speed, turbulence, time = map(np.ravel, np.broadcast_arrays(*site.climate().nodes()))
    share = damage_shares(model.counted, wind_speed, turbulence, time)
    return model.counted.exponent * coefficients @ model.counted.gradient(wind_speed, turbulence, share)


def lifetime_tables(
    settings: CheckSettings, binned: Binned, models: ChannelModels, site: Site, modelled: np.ndarray
) -> dict[str, pd.DataFrame]:
    """`lifetime.csv` for every model; `damage_by_wind.csv` and `data_needs.csv` for the selected one."""
    channel, records = binned.channel, binned.records
    rows, tables = [], {}
    for model in models.each():
        load = models.load(site, model).economical()
        selected = model is models.selected
        profile = damage_profile(load, {}, models.hull, rival=not selected)
        bounds, parts = Interval(float(load.log_damage_rate()[0]), np.nan, np.nan, np.nan), {}
        if selected:
            tables = _profile_tables(channel, profile, records, modelled)
        if selected and (binned.by_cycle or len(records) > 1):
            bounds = interval(load, settings.confidence, settings.seed)
            parts = {} if binned.by_cycle else _parts(load.spread, binned)
        rows.append(
            {"channel": channel, "model": model.name, "selected": selected}
            | _lifetime_columns(settings, bounds, records.exponent)
            | {
                "damage_outside_data": profile.outside,
                "warnings": cell(models.flags[model.name] + profile.flags),
            }
            | dict.fromkeys(_PARTS, np.nan)
            | parts
            | _of_states(load)
            | {"mean_stress": decide(settings.goodman).statement(at_reference=True)}
        )
    return {"lifetime": pd.DataFrame(rows)} | tables


def _of_states(load: LifetimeLoad) -> dict[str, float]:
    if not load.others:
        return {}
    alone = replace(load, others=None).log_damage_rate()[0] - load.log_damage_rate()[0]
    return {
        "production_share": float(load.others.production_share * np.exp(alone)),
        "doubt_states": load.others.std / load.exponent,
    }


def _parts(spread: Spread, binned: Binned) -> dict[str, float]:
    values = (
        binned.blocks.max() + 1,
        spread.sampling,
        spread.season,
        abs(spread.rival),
        spread.extrapolation[1],
    )
    return dict(zip(_PARTS, values, strict=True))


def _lifetime_columns(settings: CheckSettings, bounds: Interval, exponent: float) -> dict[str, float]:
    life_years, cycles = settings.life_years, settings.equivalent_cycles
    ends = {"": bounds.estimate, "_low": bounds.low, "_high": bounds.high}
    log_damage = {end: log_rate + np.log(life_years * SECONDS_PER_YEAR) for end, log_rate in ends.items()}
    return {
        "sn_exponent": exponent,
        "life_years": life_years,
        "equivalent_cycles": cycles,
        **{f"del{end}": np.exp((value - np.log(cycles)) / exponent) for end, value in log_damage.items()},
        **{f"log10_damage{end}": value / np.log(10) for end, value in log_damage.items()},
        "confidence": settings.confidence,
        "log_damage_std": bounds.std,
    }


def _profile_tables(
    channel: str, profile: DamageProfile, records: RecordSums, modelled: np.ndarray
) -> dict[str, pd.DataFrame]:
    shares = {
        "wind_speed": profile.wind_speed,
        "damage_density": profile.density,
        "inside_data": profile.inside,
    }
    needs = dict(vars(data_needs(records, modelled, profile)))
    edges = needs.pop("edges")
    return {
        "damage_by_wind": pd.DataFrame({"channel": channel, **shares}),
        "data_needs": pd.DataFrame(
            {"channel": channel, "wind_low": edges[:-1], "wind_high": edges[1:], **needs}
        ),
    }
