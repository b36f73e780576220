"""The config of a campaign, as `rotorlife run` and the Snakefile take it."""

import os
from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, model_validator

from rotorlife.config.analysis import (
    BinsConfig,
    BootstrapConfig,
    DesignConfig,
    SurfacesConfig,
    WorkflowConfig,
)
from rotorlife.config.base import Section
from rotorlife.config.channel import ChannelConfig
from rotorlife.config.extremes import ExtremesConfig
from rotorlife.config.history import HistoryConfig
from rotorlife.config.loader import Document, read_document, validate
from rotorlife.config.quantity import mean_of
from rotorlife.config.records import QualityConfig, RecordsConfig, as_list
from rotorlife.config.safety_factors import SafetyFactorsConfig
from rotorlife.config.service_life import ServiceLifeConfig
from rotorlife.config.site import SiteConfig
from rotorlife.config.states import StatesConfig
from rotorlife.config.tables import TablesConfig
from rotorlife.config.uncertainty import UncertaintyConfig


class CampaignConfig(Section):
    """A folder of records, and what to make of it. Paths are relative to the working directory."""

    records: RecordsConfig = Field(description="Where the records are, and their time and wind columns.")
    channels: dict[str, ChannelConfig] = Field(min_length=1, description="The loads, each under its name.")
    site: SiteConfig = Field(description="The wind climate that the design is for.")
    quality: QualityConfig = Field(default_factory=QualityConfig, description="Screening of the records.")
    states: StatesConfig | None = Field(None, description="Adds standstill, events and slow cycles.")
    bins: BinsConfig = Field(default_factory=BinsConfig, description="Wind and turbulence bins.")
    bootstrap: BootstrapConfig = Field(default_factory=BootstrapConfig, description="Resampling.")
    surfaces: SurfacesConfig = Field(default_factory=SurfacesConfig, description="Moment surfaces.")
    design: DesignConfig = Field(default_factory=DesignConfig, description="Life, resistance and targets.")
    uncertainty: UncertaintyConfig | None = Field(None, description="Errors that the records cannot show.")
    tables: TablesConfig = Field(default_factory=TablesConfig, description="The standard loads tables.")
    service_life: ServiceLifeConfig | None = Field(None, description="Adds pf against service life.")
    history: HistoryConfig | None = Field(None, description="Adds the damage so far, and the life left.")
    extremes: ExtremesConfig | None = Field(None, description="Adds extreme design loads.")
    safety_factors: SafetyFactorsConfig | None = Field(None, description="Adds IEC-format factors.")
    workflow: WorkflowConfig = Field(default_factory=WorkflowConfig, description="The size of jobs.")
    seed: int = Field(1, ge=0, description="Seed of every random draw.")
    results: str = Field("results", min_length=1, description="The folder to write to.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for section in (self.service_life, self.extremes, self.safety_factors):
            if section:
                section.check_channels(self.channels)
        for key in ("exclude", "reinstate"):
            for decision in getattr(self.quality, key):
                if unknown := [name for name in decision.channels if name not in self.channels]:
                    raise ValueError(
                        f"quality.{key}: '{unknown[0]}' is no channel; use {', '.join(self.channels)}"
                    )
        for name, channel in self.channels.items():
            uses_resistance = channel.section_modulus and not (
                channel.sn_curve or (self.service_life and name in self.service_life.channels)
            )
            if uses_resistance and mean_of(self.design.resistance) == 1:
                raise ValueError(
                    f"channels.{name}.section_modulus gives a pf only with the resistance's size; "
                    "add a `mean` to design.resistance, or remove the modulus"
                )
        return self

    @model_validator(mode="after")
    def _standstill_once(self) -> Self:
        in_history = self.history and self.history.running
        counted_by = "states" if self.states else "history.running" if in_history else ""
        for name, part in self.service_life.channels.items() if self.service_life and counted_by else ():
            if part.availability != 1:
                raise ValueError(
                    f"service_life.channels.{name}.availability would count standstill a second time, beside "
                    f"`{counted_by}`; give it as states.availability"
                )
        return self

    @model_validator(mode="after")
    def _with_states(self) -> Self:
        """The files of the states are records too, whether or not `records.files` matches them."""
        if not self.states:
            return self
        own = as_list(self.records.files)
        if more := [each for globs in self.states.globs().values() for each in globs if each not in own]:
            object.__setattr__(self, "records", self.records.model_copy(update={"files": own + more}))
        return self


ConfigLike = CampaignConfig | Mapping[str, Any] | str | os.PathLike[str]


def campaign_config(given: ConfigLike, in_memory: bool = False) -> CampaignConfig:
    """A validated config from a YAML file's path or a dict. Records `in_memory` need no `records.files`."""
    if isinstance(given, CampaignConfig):
        return given
    document = (
        Document("the config", dict(given)) if isinstance(given, Mapping) else read_document(os.fspath(given))
    )
    records = document.data.get("records")
    if in_memory and isinstance(records, Mapping):
        document = document.merged({"records": {**records, "files": "records in memory"}})
    return validate(document, CampaignConfig)
