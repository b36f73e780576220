"""The settings of the time series and spectra of single records."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from rotorlife.config.base import Section
from rotorlife.config.steps.counting import CountSettings

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig


class ExamplesSettings(Section):
    """How the records were read, and where the rotor's speed is."""

    counting: CountSettings
    rotor_rpm: float | str | None = None

    @classmethod
    def of(cls, config: CampaignConfig) -> Self:
        return cls(counting=CountSettings.of(config, []), rotor_rpm=config.tables.rotor_rpm)
