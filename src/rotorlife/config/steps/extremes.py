"""The settings of a campaign's extreme loads."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from rotorlife.config.base import Section
from rotorlife.config.extremes import ExtremesConfig
from rotorlife.config.steps.load_model import ResampleSettings

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig

_RESAMPLES_PER_JOB = 100


class ExtremesSettings(Section):
    """The `extremes` section, with the unit of each channel that it treats."""

    extremes: ExtremesConfig
    units: dict[str, str]
    roses: tuple[str, ...] = ()  # the channels that are the worst of several bearings
    chunk: ResampleSettings | None = None  # of a bootstrap job

    @classmethod
    def of(cls, config: CampaignConfig) -> Self:
        assert config.extremes
        units = {name: config.channels[name].unit for name in config.extremes.chosen(config.channels)}
        roses = (name for name in units if len(config.channels[name].counted(name)) > 1)
        return cls(extremes=config.extremes, units=units, roses=tuple(roses))

    def chunks(self, seed: int) -> list[Self]:
        """The same settings for each chunk of the resamples."""
        parts = ResampleSettings.chunks(seed, self.extremes.resamples, _RESAMPLES_PER_JOB)
        return [self.model_copy(update={"chunk": part}) for part in parts]
