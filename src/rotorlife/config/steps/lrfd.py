"""The settings of the calibration of gamma_L and phi_R."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from rotorlife.config.analysis import DesignConfig
from rotorlife.config.base import Section

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig
    from rotorlife.config.lrfd import LrfdConfig


class CalibrateSettings(Section):
    """The targets, and one channel's section if it has one."""

    design: DesignConfig
    section_modulus: float | None = None
    seed: int = 1

    @classmethod
    def of(cls, config: CampaignConfig | LrfdConfig, channel: str) -> Self:
        return cls(
            design=config.design, section_modulus=config.channels[channel].section_modulus, seed=config.seed
        )
