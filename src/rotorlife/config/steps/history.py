"""The settings of the damage so far, and of the life that is left."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from rotorlife.config.base import Section
from rotorlife.config.history import HistoryConfig
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.config.steps.service_life import ServiceLifeSettings

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig


class HistorySettings(Section):
    """The history, how the campaign's records are weighed, and the parts that the channels load."""

    history: HistoryConfig
    loads: TablesSettings
    parts: dict[str, ServiceLifeSettings]
    confidence: float
    resamples: int
    seed: int

    @classmethod
    def of(cls, config: CampaignConfig) -> Self:
        assert config.history
        parts = config.service_life.channels if config.service_life else {}
        return cls(
            history=config.history,
            loads=TablesSettings.of(config),
            parts={name: ServiceLifeSettings.of(config, name) for name in parts},
            confidence=config.bootstrap.confidence,
            resamples=config.bootstrap.resamples,
            seed=config.seed,
        )
