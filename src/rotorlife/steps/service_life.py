"""One channel's probability of fatigue failure against service life."""

from typing import Any

import numpy as np
import pandas as pd

from rotorlife.config.quantity import build
from rotorlife.config.service_life import ServiceLifeConfig
from rotorlife.distributions import Distribution
from rotorlife.errors import located
from rotorlife.fatigue.coverage import MUCH_OUT_OF_REACH, DamageProfile, damage_profile
from rotorlife.fatigue.life_margin import LifeReliability
from rotorlife.fatigue.lifetime import LifetimeLoad
from rotorlife.fatigue.service_life import Detail, ServiceLife
from rotorlife.steps.job import Job
from rotorlife.steps.models import load_models
from rotorlife.steps.site import load_site
from rotorlife.warning_limits import MUCH_OUTSIDE

_COLUMNS = [
    "channel", "model", "years", "beta", "pf_form", "pf_sorm", "pf_sampled", "pf_sampled_std",
    "median_life_years", "sn_stress", "damage_outside_data", "warnings",
]  # fmt: skip
_IMPORTANCE = ["channel", "years", "variable", "importance", "design_point"]
_STRENGTHS = ("section_modulus", "sn_coefficient", "ultimate_strength", "miner_sum")
_PLAUSIBLE_YEARS = (0.01, 1e12)


def run(job: Job) -> None:
    """Write `service_life.csv` and `service_life_importance.csv`, by the selected load model."""
    rows, shares = _tables(job, job.settings["channel"], job.section("service_life", ServiceLifeConfig))
    job.table("service_life", pd.DataFrame(rows, columns=_COLUMNS))
    job.table("service_life_importance", pd.DataFrame(shares, columns=_IMPORTANCE))


def _tables(job: Job, channel: str, config: ServiceLifeConfig) -> tuple[list[dict[str, Any]], list[tuple]]:
    models = load_models(job.input("models"))
    if models is None:
        job.warn("There is no load model, so there is no pf against service life.", channel)
        return [], []
    load = LifetimeLoad(models.selected, load_site(job.input("site")), models.exponent)
    with located(f"service_life.channels.{channel}"):
        life = ServiceLife(load, _detail(job, channel, config))
        median = life.median_life
    own = {"channel": channel, "model": models.selected.name, "median_life_years": median}
    own["sn_stress"] = config.channels[channel].sn_stress
    rows, shares = [], []
    said: set[str] = set()
    for point in life.curve(sorted(set(config.years)), config.samples, job.settings["seed"]):
        profile = damage_profile(life.load, _load_point(life, point), models.hull)
        flags = _flags(life, point, profile, median)
        notes = "; ".join([*models.flags[models.selected.name], *flags])
        rows.append(own | point.row() | {"damage_outside_data": profile.outside, "warnings": notes})
        shares += [(channel, point.years, *share) for share in _importance(life, point)]
        for flag in [flag for flag in flags if flag not in said]:
            job.warn(f"Service life, first at {point.years:g} years: {flags[flag]}", channel)
        said.update(flags)
    return rows, shares


def _detail(job: Job, channel: str, config: ServiceLifeConfig) -> Detail:
    given, own = config.channels[channel], job.channels()[channel]
    defaults = {"section_modulus": own.section_modulus, "sn_exponent": own.sn_exponent}
    variables = {key: value for key, value in defaults.items() if value is not None}
    return Detail(
        {**variables, **{key: build(value) for key, value in given.quantities().items()}},
        amplitudes=given.sn_stress == "amplitude",
        correlation={(first, second): value for first, second, value in given.correlation},
    )


def _load_point(life: ServiceLife, point: LifeReliability) -> dict[str, float]:
    return {name: point.check.form.point[name] for name in life.load.variables} if point.check else {}


def _flags(
    life: ServiceLife, point: LifeReliability, profile: DamageProfile, median: float
) -> dict[str, str]:
    """A word or two for the row, and a sentence for the screen."""
    flags, check = {}, point.check
    if check is None:
        flags["no design point"] = " ".join(point.warnings)
    elif point.warnings:
        word = "sampling disagrees" if not check.agree else "approximation in doubt"
        flags[word if check.form.converged else "not converged"] = " ".join(point.warnings)
    if profile.outside > MUCH_OUTSIDE:
        flags["extrapolated"] = (
            f"{profile.outside:.0%} of the damage comes from outside the measured wind speed and turbulence, "
            "so pf rests on extrapolation."
        )
    if profile.out_of_reach > MUCH_OUT_OF_REACH:
        flags["out of reach"] = (
            f"{profile.out_of_reach:.0%} of the damage comes from moments that the model cannot hold."
        )
    if not _PLAUSIBLE_YEARS[0] < median < _PLAUSIBLE_YEARS[1]:
        flags["check units"] = (
            f"the life at the medians is {median:.2g} years. Check that the load over section_modulus is in "
            "the S-N curve's unit of stress."
        )
    for name in _STRENGTHS:
        variable = life.detail.variables.get(name)
        if check and isinstance(variable, Distribution) and variable.cdf(0.0) > 0.01 * check.form_pf:
            flags[f"{name} can be negative"] = (
                f"{name} is zero or less with probability {variable.cdf(0.0):.2g}, which counts as failure. "
                "A lognormal or Weibull stays positive."
            )
    return flags


def _importance(life: ServiceLife, point: LifeReliability) -> list[tuple[str, float, float]]:
    """Each uncertain variable's share and design value; the surfaces' coefficients count as one."""
    if point.check is None:
        return []
    design = point.check.form
    names = [name for name in design.importance if not isinstance(life.detail.variables.get(name), float)]
    surfaces = [name for name in names if name.startswith("surfaces.")]
    rows = [(name, design.importance[name], design.point[name]) for name in names if name not in surfaces]
    if surfaces:
        rows.append(("load_surfaces", sum(design.importance[name] for name in surfaces), np.nan))
    return rows
