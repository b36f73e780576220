"""The settings of counting and collecting."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from rotorlife.config.base import Section
from rotorlife.config.channel import ChannelConfig
from rotorlife.config.records import QualityConfig, RecordsConfig
from rotorlife.config.signal import Signal
from rotorlife.config.states import SampledRunning, StatesConfig
from rotorlife.config.steps.rose import RoseSettings, counted_channels

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig


class CountSettings(Section):
    """All that a batch's cycles depend on. A change of anything else counts nothing again."""

    records: RecordsConfig
    quality: QualityConfig
    channels: dict[str, Signal]
    files: list[str]
    running: SampledRunning | None = None

    @classmethod
    def of(cls, config: CampaignConfig, files: list[str]) -> Self:
        channels = {name: each.signal() for name, each in sorted(counted_channels(config).items())}
        sections = {"records": config.records.for_count(), "quality": config.quality.for_count()}
        running = config.states and config.states.running
        return cls.model_validate(sections | {"channels": channels, "files": files, "running": running})


class CollectSettings(Section):
    """What joins, rejects and sums the counted records."""

    records: RecordsConfig
    quality: QualityConfig
    channels: dict[str, ChannelConfig]
    exponents: list[float]
    roses: RoseSettings | None = None
    states: StatesConfig | None = None

    @classmethod
    def of(cls, config: CampaignConfig) -> Self:
        channels = {
            name: ChannelConfig(**channel.signal(), sn_exponent=channel.sn_exponent)
            for name, channel in counted_channels(config).items()
        }
        counted = {
            name: list(each.rose.channels(name)) for name, each in config.channels.items() if each.rose
        }
        return cls(
            records=config.records,
            quality=config.quality.with_channels(counted),
            channels=channels,
            exponents=config.tables.exponents,
            roses=RoseSettings.of(config),
            states=config.states.for_collect() if config.states else None,
        )
