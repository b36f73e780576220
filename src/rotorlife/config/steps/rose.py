"""The settings of roses, which are counted as one channel for each bearing."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from rotorlife.config.base import Section
from rotorlife.config.channel import ChannelConfig
from rotorlife.config.cross_section import Rose
from rotorlife.config.site import SiteConfig
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.errors import InputError

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig


def counted_channels(config: CampaignConfig) -> dict[str, ChannelConfig]:
    """The config's channels, with each rose as one channel for each of its bearings."""
    pairs = [pair for name, channel in config.channels.items() for pair in channel.counted(name).items()]
    names = [name for name, _ in pairs]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"channels: '{twice[0]}' is also the name of a rose's bearing; rename the channel.")
    return dict(pairs)


class RoseSettings(Section):
    """The roses, and the life at the site that decides their worst bearings."""

    roses: dict[str, Rose]
    site: SiteConfig
    loads: TablesSettings

    @classmethod
    def of(cls, config: CampaignConfig) -> Self | None:
        roses = {name: channel.rose for name, channel in config.channels.items() if channel.rose}
        return cls(roses=roses, site=config.site, loads=TablesSettings.of(config)) if roses else None
