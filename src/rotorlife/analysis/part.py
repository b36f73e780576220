"""A channel's part, as the service life and the remaining life both take it."""

from dataclasses import dataclass

import numpy as np

from rotorlife.analysis.budget import MINER_SUM, Entry, Settled, counted_already, described, settle
from rotorlife.analysis.load_model.fitted import ChannelFit
from rotorlife.campaign.annual_damage import AnnualDamage
from rotorlife.campaign.campaign import Campaign
from rotorlife.config.quantity import build, mean_of
from rotorlife.config.steps.service_life import ServiceLifeSettings
from rotorlife.distributions import Distribution, Normal
from rotorlife.errors import InputError
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.fatigue.mean_stress import MeanStress, decide
from rotorlife.fatigue.scaled_spectrum import ScaledSpectrum
from rotorlife.fatigue.service_life import Detail
from rotorlife.flags import Flag
from rotorlife.flags import reliability as kinds
from rotorlife.flags.assumptions import SETTING_UNUSED
from rotorlife.flags.steel import SPECTRUM_SCALED
from rotorlife.reliability import Problem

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
