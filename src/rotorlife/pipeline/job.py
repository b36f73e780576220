"""What a step is given, and where it leaves its result."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from pydantic import BaseModel

    from rotorlife.flags import Flag
    from rotorlife.result import Result

Model = TypeVar("Model", bound="BaseModel")

DONE = "done.json"


@dataclass(frozen=True)
class Job:
    """One run of a step: its slice of the config, the folders of the jobs before it, and its own."""

    given: dict[str, Any]
    inputs: dict[str, list[Path]]
    out: Path
    flags: list[Flag] = field(default_factory=list)
    renamed: dict[str, dict[str, str | None]] = field(default_factory=dict)  # of batches, for `BatchInUse`
    earlier: Path | None = None  # the sound output of the last job of this step and code, to save work
    joined: Path | None = None  # the start of the paths of the folders of `pipeline.joined`
    uses: list[Path] = field(default_factory=list)  # those of them that are part of its output

    def settings(self, model: type[Model]) -> Model:
        """The job's slice of the config."""
        return model.model_validate(self.given)

    def input(self, step: str) -> Path:
        """The folder of the one upstream job of `step`."""
        (folder,) = self.inputs[step]
        return folder

    def load(self, step: str) -> Any:
        """The result that the one upstream job of `step` saved."""
        (result,) = self.load_all(step)
        return result

    def load_all(self, step: str) -> list[Any]:
        """The results of all the upstream jobs of `step`, of which there may be none."""
        from rotorlife.tables.frozen import read_result

        return [read_result(folder) for folder in self.inputs.get(step, [])]

    def publish(self, result: Result) -> None:
        """Leave a result's flags, and its tables as CSV. Tables of one name are joined in the jobs' order."""
        self.flags.extend(result.flags)
        for name, table in result.tables.items():
            from rotorlife.tables.csv_file import write_csv

            (self.out / "tables").mkdir(exist_ok=True)
            write_csv(table, self.out / "tables" / f"{name}.csv")

    def save(self, result: Result) -> None:
        """Publish a result, and store it for later steps to load."""
        from rotorlife.tables.frozen import write_result

        self.publish(result)
        write_result(self.out, result)


def read_done(folder: Path) -> dict[str, Any]:
    """What a finished job left about itself: its files, what it opened, its flags and its versions."""
    return json.loads((folder / DONE).read_text(encoding="utf-8"))
