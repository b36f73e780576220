"""The settings of the calibration of gamma_L and phi_R."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from rotorlife.config.analysis import DesignConfig
from rotorlife.config.base import Section
from rotorlife.config.quantity import mean_of
from rotorlife.config.signal import Goodman
from rotorlife.config.uncertainty import UncertaintyConfig

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig
    from rotorlife.config.lrfd import LrfdConfig


class CalibrateSettings(Section):
    """The targets, and one channel's section if it has one."""

    design: DesignConfig
    section_modulus: float | None = None
    uncertainty: UncertaintyConfig | None = None
    goodman: Goodman | None = None
    seed: int = 1

    @classmethod
    def of(cls, config: CampaignConfig | LrfdConfig, channel: str) -> Self:
        own = config.channels[channel]
        # A campaign's resistance of mean 1 has no size, so the modulus is there for the part's service life.
        sized = not hasattr(config, "records") or mean_of(config.design.resistance) != 1
        return cls(
            design=config.design,
            section_modulus=own.section_modulus if sized else None,
            uncertainty=config.uncertainty,
            goodman=getattr(own, "goodman", None),
            seed=config.seed,
        )
