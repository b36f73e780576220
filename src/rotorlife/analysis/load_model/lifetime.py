"""The load models at the site: lifetime damage, and what to measure next."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rotorlife.analysis.load_model.binning import Binned
from rotorlife.analysis.load_model.uncertainty import FittedSurfaces
from rotorlife.config.steps.load_model import CheckSettings
from rotorlife.fatigue.lifetime.damage_profile import DamageProfile, damage_profile
from rotorlife.fatigue.lifetime.data_needs import data_needs
from rotorlife.fatigue.lifetime.intervals import (
    RIVAL_MODELS,
    Interval,
    interval,
    resampled_log_rates,
    sampled_log_rates,
    with_rivals,
)
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.flags import cell
from rotorlife.flags.load_model import MISFIT
from rotorlife.load_model.bootstrap import influence
from rotorlife.load_model.power_sums import RecordSums
from rotorlife.site import Site
from rotorlife.surfaces.resampling import resample_seeds
from rotorlife.units import SECONDS_PER_YEAR

_DRAWS = 1000


def uncertain_log_rates(fitted: FittedSurfaces, site: Site, exponent: float, seed: int) -> np.ndarray:
    """The selected model's log damage rate for each resample, or by cycle for draws of eq. 4.17's U_i."""
    load = LifetimeLoad(fitted.load_model, site, exponent).economical()
    if fitted.resampled is None:
        return sampled_log_rates(load, _DRAWS, seed)
    return resampled_log_rates(load, fitted.resampled)


def lifetime_tables(
    settings: CheckSettings,
    binned: Binned,
    fitted: FittedSurfaces,
    site: Site,
    modelled: np.ndarray,
    hull: np.ndarray,
    flags: dict[str, list[str]],
    log_rates: np.ndarray,
) -> dict[str, pd.DataFrame]:
    """`lifetime.csv` for every model; `damage_by_wind.csv` and `data_needs.csv` for the selected one."""
    channel, records = binned.channel, binned.records
    loads = {
        name: LifetimeLoad(replace(fitted.load_model, name=name), site, records.exponent).economical()
        for name in flags
    }
    estimates = {name: float(load.log_damage_rate()[0]) for name, load in loads.items()}
    rivals = [estimates[name] for name in flags if name in RIVAL_MODELS and MISFIT.name not in flags[name]]
    rows, tables = [], {}
    for name, flagged in flags.items():
        profile = damage_profile(loads[name], {}, hull)
        selected = name == fitted.load_model.name
        bounds = Interval(estimates[name], np.nan, np.nan, np.nan)
        if selected:
            tables = _profile_tables(channel, profile, records, modelled)
            level = settings.confidence
            if binned.by_cycle:
                bounds = interval(bounds.estimate, log_rates, level)
            elif len(records) > 1:
                pull = influence(log_rates, resample_seeds(settings.seed, 0, len(log_rates)), len(records))
                bounds = with_rivals(interval(bounds.estimate, log_rates, level, pull), rivals, level)
        notes = cell(flagged + profile.flags)
        rows.append(
            {"channel": channel, "model": name, "selected": selected}
            | _lifetime_columns(settings, bounds, records.exponent)
            | {"damage_outside_data": profile.outside, "warnings": notes}
        )
    return {"lifetime": pd.DataFrame(rows)} | tables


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
