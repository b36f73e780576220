"""One channel's probability of fatigue failure against service life."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.analysis.budget import TABLE, budget_table, described, sources_of, spread
from rotorlife.analysis.load_model.fitted import ChannelFit
from rotorlife.analysis.part import Part, part_of
from rotorlife.campaign.campaign import Campaign
from rotorlife.config.steps.service_life import ServiceLifeSettings
from rotorlife.distributions import Distribution
from rotorlife.errors import located
from rotorlife.fatigue.life_margin import LifeReliability
from rotorlife.fatigue.lifetime.damage_profile import DamageProfile, damage_profile
from rotorlife.fatigue.service_life import ServiceLife
from rotorlife.flags import Flag, about, cell
from rotorlife.flags import reliability as kinds
from rotorlife.flags.load_model import EXTRAPOLATED, OUT_OF_REACH
from rotorlife.flags.records import NO_RECORDS
from rotorlife.reliability.checking import flags_of
from rotorlife.result import Result
from rotorlife.site import Site

_COLUMNS = [
    "channel", "model", "years", "beta", "pf_form", "pf_sorm", "pf_sampled", "pf_sampled_std",
    "median_life_years", "sn_stress", "damage_outside_data", "warnings", "mean_stress", "leaves_out",
]  # fmt: skip
_IMPORTANCE = ["channel", "years", "variable", "importance", "design_point"]
_STRENGTHS = {
    "section_modulus": kinds.SECTION_MODULUS_CAN_BE_NEGATIVE,
    "sn_coefficient": kinds.SN_COEFFICIENT_CAN_BE_NEGATIVE,
    "ultimate_strength": kinds.ULTIMATE_STRENGTH_CAN_BE_NEGATIVE,
    "miner_sum": kinds.MINER_SUM_CAN_BE_NEGATIVE,
}
_PLAUSIBLE_YEARS = (0.01, 1e12)


def service_life(
    fit: ChannelFit, site: Site, settings: ServiceLifeSettings, campaign: Campaign | None = None
) -> Result:
    """Tables `service_life`, `service_life_importance` and `uncertainty_budget`, by the selected model."""
    channel, models = fit.channel, fit.load_models
    if models is None:
        return _result(
            channel, [], [], [NO_RECORDS("There is no load model, so there is no pf against service life.")]
        )
    with located(f"service_life.channels.{channel}"):
        part = part_of(fit, models.load(site), settings, campaign)
        if part.detail.spectrum:
            part = replace(part, flags=(*part.flags, *part.scaling_flags(part.load.log_damage_rate()[0])))
        life = ServiceLife(part.load, part.detail)
        median = life.median_life
    own = {"channel": channel, "model": models.selected.name, "median_life_years": median}
    own |= {"sn_stress": settings.detail.sn_stress or "range", "mean_stress": part.mean_stress.statement()}
    own["leaves_out"] = part.settled.leaves_out()
    rows, shares = [], []
    first: dict[str, Flag] = {}
    curve = life.curve(sorted(set(settings.years)), settings.samples, settings.seed)
    for point in curve:
        profile = damage_profile(life.load, _load_point(life, point), models.hull)
        flags = _flags(life, point, profile, median)
        notes = cell([*models.flags[models.selected.name], *part.flags, *flags])
        rows.append(own | point.row() | {"damage_outside_data": profile.outside, "warnings": notes})
        shares += [(channel, point.years, *share) for share in _importance(life, point)]
        for flag in flags:
            first.setdefault(flag.kind, flag.led_by(f"Service life, first at {point.years:g} years: "))
    flags = [*(flag.led_by("Service life: ") for flag in part.flags), *first.values()]
    return _result(channel, rows, shares, flags, **{TABLE: _budget(channel, part, life, curve)})


def _result(
    channel: str, rows: list[dict[str, Any]], shares: list[tuple], flags: Iterable[Flag], **more: pd.DataFrame
) -> Result:
    tables = {
        "service_life": pd.DataFrame(rows, columns=_COLUMNS),
        "service_life_importance": pd.DataFrame(shares, columns=_IMPORTANCE),
    }
    return Result(tables=tables | more, flags=about("service life", channel, flags))


def _budget(channel: str, part: Part, life: ServiceLife, curve: list[LifeReliability]) -> pd.DataFrame:
    """At the longest life that has a design point."""
    last = next((point for point in reversed(curve) if point.check), curve[-1])
    own = part.detail.variables
    sources = {name: f"service_life {name}" for name, value in own.items() if spread(value) > 0}
    if part.detail.spectrum and "sn_log10_k" in sources:
        sources["sn_log10_k"] = "sn_curve.log10_k_std, as a shift from the design curve"
    return budget_table(
        {"channel": channel, "analysis": "service life", "case": f"{last.years:g} years"},
        last.check.form if last.check else None,
        life.problem(last.years).variables,
        sources | sources_of(life.load) | part.settled.sources,
        _slope(life, last) if part.detail.logarithmic else np.nan,
    )


def _slope(life: ServiceLife, point: LifeReliability) -> float:
    """d ln(damage) / d ln(load): the S-N exponent, or on a curve with a knee its mean at the design point."""
    if not (life.detail.spectrum and point.check):
        return described(life.detail.variables["sn_exponent"])["mean"]
    problem = life.problem(point.years)
    values = problem.to_physical(np.tile(point.check.form.u, (2, 1)))
    values["section_modulus"] = values["section_modulus"] * np.exp([0.0, 0.01])
    return float(np.diff(problem.g(**values))[0] / 0.01)


def _load_point(life: ServiceLife, point: LifeReliability) -> dict[str, float]:
    return {name: point.check.form.point[name] for name in life.load.variables} if point.check else {}


def _flags(life: ServiceLife, point: LifeReliability, profile: DamageProfile, median: float) -> list[Flag]:
    flags, check = [], point.check
    if check is None:
        flags.append(kinds.NO_DESIGN_POINT(" ".join(point.warnings)))
    elif point.warnings:
        flags.append(Flag(flags_of(check)[0].kind, " ".join(point.warnings)))
    if profile.outside > EXTRAPOLATED.limit:
        flags.append(
            EXTRAPOLATED(
                f"{profile.outside:.0%} of the damage comes from outside the measured wind speed and "
                f"turbulence, so pf rests on extrapolation."
            )
        )
    if profile.out_of_reach > OUT_OF_REACH.limit:
        flags.append(
            OUT_OF_REACH(
                f"{profile.out_of_reach:.0%} of the damage comes from moments that the model cannot hold."
            )
        )
    if not _PLAUSIBLE_YEARS[0] < median < _PLAUSIBLE_YEARS[1]:
        flags.append(
            kinds.CHECK_UNITS(
                f"the life at the medians is {median:.2g} years. Check that the load over section_modulus is "
                f"in the S-N curve's unit of stress."
            )
        )
    for name, kind in _STRENGTHS.items():
        variable = life.detail.variables.get(name)
        if check and isinstance(variable, Distribution) and variable.cdf(0.0) > 0.01 * check.form_pf:
            flags.append(
                kind(
                    f"{name} is zero or less with probability {variable.cdf(0.0):.2g}, which counts as "
                    f"failure. A lognormal or Weibull stays positive."
                )
            )
    return flags


def _importance(life: ServiceLife, point: LifeReliability) -> list[tuple[str, float, float]]:
    """Each uncertain variable's share and design value."""
    if point.check is None:
        return []
    design = point.check.form
    return [
        (name, share, design.point.get(name, np.nan))
        for name, share in design.importance.items()
        if not isinstance(life.detail.variables.get(name), float)
    ]
