"""The settings of a campaign's partial safety factors."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from rotorlife.config.base import Section
from rotorlife.config.safety_factors import SafetyFactorsConfig
from rotorlife.config.signal import Goodman
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.config.uncertainty import UncertaintyConfig

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig


class SafetyFactorsSettings(Section):
    """The stochastic model, and how the counted cycles become its spectrum."""

    safety_factors: SafetyFactorsConfig
    loads: TablesSettings
    resamples: int
    seed: int
    uncertainty: UncertaintyConfig | None
    goodman: dict[str, Goodman | None]  # by channel

    def for_channel(self, name: str) -> Self:
        """With the channel's own S-N curve as the material, if it has one."""
        if not (part := self.loads.parts.get(name)):
            return self
        return self.model_copy(update={"safety_factors": self.safety_factors.on_curve(part.sn_curve)})

    @classmethod
    def of(cls, config: CampaignConfig) -> Self:
        assert config.safety_factors
        return cls(
            safety_factors=config.safety_factors,
            loads=TablesSettings.of(config),
            resamples=config.bootstrap.resamples,
            seed=config.seed,
            uncertainty=config.uncertainty,
            goodman={name: channel.goodman for name, channel in config.channels.items()},
        )
