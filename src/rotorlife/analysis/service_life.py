"""One channel's probability of fatigue failure against service life."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.analysis.budget import (
    MINER_SUM,
    TABLE,
    Entry,
    Settled,
    budget_table,
    counted_already,
    described,
    settle,
    sources_of,
    spread,
)
from rotorlife.analysis.load_model.fitted import ChannelFit
from rotorlife.campaign.annual_damage import AnnualDamage
from rotorlife.campaign.campaign import Campaign
from rotorlife.config.quantity import build, mean_of
from rotorlife.config.steps.service_life import ServiceLifeSettings
from rotorlife.distributions import Distribution, Normal
from rotorlife.errors import InputError, located
from rotorlife.fatigue.life_margin import LifeReliability
from rotorlife.fatigue.lifetime.damage_profile import DamageProfile, damage_profile
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.fatigue.mean_stress import MeanStress, decide
from rotorlife.fatigue.scaled_spectrum import ScaledSpectrum
from rotorlife.fatigue.service_life import Detail, ServiceLife
from rotorlife.flags import Flag, about, cell
from rotorlife.flags import reliability as kinds
from rotorlife.flags.assumptions import SETTING_UNUSED
from rotorlife.flags.load_model import EXTRAPOLATED, OUT_OF_REACH
from rotorlife.flags.records import NO_RECORDS
from rotorlife.flags.steel import SPECTRUM_SCALED
from rotorlife.reliability import Problem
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
_CONCENTRATION = "stress_concentration"
_MEAN_REMEDY = (
    "Give the channel a `goodman`, or the part its mean_stress. A curve for welded steel needs neither."
)


@dataclass(frozen=True)
class Part:
    """A channel's part under its lifetime load, with the budget and the treatment of mean stress in both."""

    load: LifetimeLoad
    detail: Detail
    settled: Settled
    mean_stress: MeanStress
    flags: tuple[Flag, ...]

    def scaling_flags(self, log_rate: float) -> list[Flag]:
        """A flag if it matters whether the spectrum reaches this rate by larger cycles or by more."""
        if not (spectrum := self.detail.spectrum):
            return []
        problem = Problem(lambda **_: 0.0, self.detail.variables)
        medians = problem.to_physical(np.zeros((2, problem.dimension)))
        scaled, own = self.detail.log_life(np.array([log_rate, spectrum.log_own_rate]), medians)
        ratio = np.exp(scaled - own + log_rate - spectrum.log_own_rate)
        text = (
            "the load differs from the counted spectrum's, and is taken to do so by the size of its cycles. "
            f"If it is by their number, the damage is {ratio:.2f} times as great."
        )
        return [SPECTRUM_SCALED(text)] if abs(ratio - 1) > SPECTRUM_SCALED.limit else []


def part_of(
    fit: ChannelFit, load: LifetimeLoad, settings: ServiceLifeSettings, campaign: Campaign | None = None
) -> Part:
    """The part that the settings describe. A channel's `sn_curve` needs the `campaign`, for its spectrum."""
    given, channel = settings.detail, settings.channel
    defaults = {"section_modulus": channel.section_modulus, "sn_exponent": channel.sn_exponent}
    variables: dict[str, Distribution | float] = {
        key: value for key, value in defaults.items() if value is not None
    }
    variables |= {key: build(value) for key, value in given.quantities().items()}
    if curve := channel.sn_curve:
        std = curve.log10_k_std
        variables["sn_log10_k"] = Normal(2 * std, std) if std else 0.0
    stated = [MINER_SUM] * (given.miner_sum is not None) + [_CONCENTRATION] * (
        given.stress_concentration != 1
    )
    own = {name: Entry(variables[name], f"service_life {name}") for name in stated}
    settled = settle(settings.uncertainty, own, {MINER_SUM: Entry(1.0, "the default")}, counted_already(load))
    budget = settled.budget
    mean_load = mean_of(given.mean_stress) * described(variables["section_modulus"])["mean"]
    mean_stress = decide(channel.goodman, stated=None if given.mean_stress == 0 else mean_load)
    detail = Detail(
        {**variables, MINER_SUM: budget.miner_sum, **budget.load},
        amplitudes=given.sn_stress == "amplitude",
        correlation={(first, second): value for first, second, value in given.correlation},
        load_factors=tuple(name for name in budget.load if name != _CONCENTRATION),
        to_zero_mean=mean_stress.to_zero_mean,
        spectrum=_spectrum(fit.channel, load, settings, campaign),
    )
    flags = [*settled.flags, *mean_stress.flags(None if curve and curve.welded else fit.means, _MEAN_REMEDY)]
    if given.ultimate_strength is not None and given.mean_stress == 0:
        instead = "the channel's goodman.ultimate applies" if channel.goodman else "means are ignored"
        flags.append(SETTING_UNUSED(f"ultimate_strength does nothing without a mean_stress; {instead}."))
    if (concentration := mean_of(given.stress_concentration)) < 0.5:
        text = f"stress_concentration is {concentration:g}, which lowers the stress. Was a spread meant?"
        flags.append(kinds.CHECK_UNITS(text))
    return Part(budget.on(load), detail, settled, mean_stress, tuple(flags))


def _spectrum(
    channel: str, load: LifetimeLoad, settings: ServiceLifeSettings, campaign: Campaign | None
) -> ScaledSpectrum | None:
    if not (curve := settings.channel.sn_curve):
        return None
    assert campaign and settings.loads
    ranges, cycles = AnnualDamage(campaign, channel, load.site.climate(), settings.loads).spectrum(
        load.exponent
    )
    if not ranges.size:
        raise InputError(
            "the channel's sn_curve needs a spectrum, and no record with cycles lies in a wind bin between "
            "cut-in and cut-out; check those and `bins.wind`"
        )
    return ScaledSpectrum(curve.build(), ranges, cycles, load.exponent)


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
