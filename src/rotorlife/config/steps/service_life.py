"""The settings of pf against service life."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from rotorlife.config.base import Section
from rotorlife.config.channel import ChannelConfig
from rotorlife.config.service_life import DetailConfig
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.config.uncertainty import UncertaintyConfig

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig


class ServiceLifeSettings(Section):
    """One channel, and the part that it loads."""

    channel: ChannelConfig
    detail: DetailConfig
    years: list[float]
    samples: int
    seed: int
    uncertainty: UncertaintyConfig | None = None
    loads: TablesSettings | None = None  # for the spectrum, if the channel has an S-N curve

    @classmethod
    def of(cls, config: CampaignConfig, channel: str) -> Self:
        assert config.service_life
        return cls(
            channel=config.channels[channel],
            detail=config.service_life.channels[channel],
            years=config.service_life.years,
            samples=config.service_life.samples,
            seed=config.seed,
            uncertainty=config.uncertainty,
            loads=TablesSettings.of(config) if config.channels[channel].sn_curve else None,
        )
