"""The settings of the standard loads tables."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from rotorlife.config.analysis import BinsConfig
from rotorlife.config.base import Section
from rotorlife.config.channel import CurvedPart
from rotorlife.config.quantity import mean_of
from rotorlife.config.states import StatesConfig
from rotorlife.config.tables import TablesConfig

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig


class TablesSettings(Section):
    """The bins and exponents of the counted loads, and the life that they are scaled to."""

    sn_exponents: dict[str, float]  # by channel
    bins: BinsConfig
    tables: TablesConfig
    life_years: float
    states: StatesConfig | None = None
    parts: dict[str, CurvedPart] = {}  # noqa: RUF012 - of the channels that have an S-N curve

    @classmethod
    def of(cls, config: CampaignConfig) -> Self:
        return cls(
            sn_exponents={name: channel.sn_exponent for name, channel in config.channels.items()},
            bins=config.bins,
            tables=config.tables,
            life_years=mean_of(config.design.life_years),
            states=config.states,
            parts={name: part for name, channel in config.channels.items() if (part := channel.part())},
        )
