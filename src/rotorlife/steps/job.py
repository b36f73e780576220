"""What a step is given, and where it leaves its tables and warnings."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    import pandas as pd
    from pydantic import BaseModel

    from rotorlife.config.channel import ChannelConfig

Model = TypeVar("Model", bound="BaseModel")

DONE = "done.json"


@dataclass(frozen=True)
class Job:
    """One run of a step: its slice of the config, the folders of the jobs before it, and its own."""

    settings: dict[str, Any]
    inputs: dict[str, list[Path]]
    out: Path
    warnings: list[dict[str, str]] = field(default_factory=list)

    def input(self, step: str) -> Path:
        """The folder of the one upstream job of `step`."""
        (folder,) = self.inputs[step]
        return folder

    def section(self, key: str, model: type[Model]) -> Model:
        """A config section of the settings, as its model."""
        return model.model_validate(self.settings[key])

    def channels(self) -> dict[str, ChannelConfig]:
        """The channels of the settings, in the config's order."""
        from rotorlife.config.channel import ChannelConfig

        return {name: ChannelConfig.model_validate(keys) for name, keys in self.settings["channels"].items()}

    def table(self, name: str, frame: pd.DataFrame) -> None:
        """Write a table that is published as `name`.csv, after those of earlier jobs with that name."""
        from rotorlife.steps.csv_table import write_csv

        (self.out / "tables").mkdir(parents=True, exist_ok=True)
        write_csv(frame, self.out / "tables" / f"{name}.csv")

    def warn(self, text: str, channel: str | None = None) -> None:
        """Leave a sentence for the screen, `warnings.csv` and the report."""
        warning = {"channel": channel or "", "text": text}
        if warning not in self.warnings:
            self.warnings.append(warning)


def read_done(folder: Path) -> dict[str, Any]:
    """What a finished job left about itself: its files with their sizes, and its warnings."""
    return json.loads((folder / DONE).read_text(encoding="utf-8"))
