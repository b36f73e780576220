"""The settings of the stages from cycles to a checked load model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Self

from rotorlife.config.analysis import BinsConfig, SurfacesConfig
from rotorlife.config.base import Section
from rotorlife.config.quantity import ResistanceConfig, mean_of
from rotorlife.config.signal import Goodman
from rotorlife.config.steps.loads_tables import TablesSettings

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig


class BinSettings(Section):
    """The threshold and the bins of one channel."""

    channel: str
    sn_exponent: float
    min_range: Literal["auto"] | float
    bins: BinsConfig
    by_cycle: bool
    curve_exponent: float | None = None  # the lowest of the channel's own S-N curve

    @classmethod
    def of(cls, config: CampaignConfig, channel: str) -> Self:
        own = config.channels[channel]
        return cls(
            channel=channel,
            sn_exponent=own.sn_exponent,
            min_range=own.min_range,
            bins=config.bins,
            by_cycle=config.bootstrap.unit == "cycle",
            curve_exponent=own.sn_curve.exponents[0] if own.sn_curve else None,
        )


class SelectSettings(Section):
    """The forms and load models to choose among."""

    surfaces: SurfacesConfig
    models: list[str]

    @classmethod
    def of(cls, config: CampaignConfig) -> Self:
        return cls(surfaces=config.surfaces, models=list(config.design.models))


class ResampleSettings(Section):
    """The resamples from `first` up to `stop`."""

    seed: int
    first: int
    stop: int

    @classmethod
    def chunks(cls, seed: int, resamples: int, size: int) -> list[Self]:
        """All the resamples, `size` at a time."""
        return [
            cls(seed=seed, first=first, stop=min(first + size, resamples))
            for first in range(0, resamples, size)
        ]


class CheckSettings(Section):
    """What carries the load models to a life at the site."""

    life_years: float
    confidence: float
    seed: int
    equivalent_cycles: float
    resistance: ResistanceConfig | float
    loads: TablesSettings | None = None  # with `states`, how their records are weighed
    resamples: int = 0  # of those
    goodman: Goodman | None = None

    @classmethod
    def of(cls, config: CampaignConfig, channel: str) -> Self:
        return cls(
            goodman=config.channels[channel].goodman,
            life_years=mean_of(config.design.life_years),
            confidence=config.bootstrap.confidence,
            seed=config.seed,
            equivalent_cycles=config.tables.equivalent_cycles,
            resistance=config.design.resistance,
            loads=TablesSettings.of(config) if config.states else None,
            resamples=config.bootstrap.resamples if config.states else 0,
        )
