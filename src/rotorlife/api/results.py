"""`rotorlife.open_results`, and the object that it and `analyse` return."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from rotorlife.analysis.publication import LOAD_MODELS, PROVENANCE
from rotorlife.api.stored import read_files
from rotorlife.errors import InputError
from rotorlife.flags import Flag
from rotorlife.pipeline.publishing import replace_results
from rotorlife.report.results import RunTables
from rotorlife.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rotorlife.analysis.load_model.fitted import ChannelModels


def open_results(folder: str | os.PathLike[str]) -> Results:
    """The results of a finished run of any release. No raw record is needed, and nothing is written.

    Args:
        folder: The config's `results`.

    Returns:
        What `analyse` returns: the tables, the flags, the figures and the load models.

    Raises:
        InputError: If the folder holds no finished run.
    """
    return Results.of(read_files(Path(folder)))


@dataclass(frozen=True, repr=False, eq=False)
class Results(Result):
    """A run's results, from `analyse` or `open_results`.

    Each table is a DataFrame, and an attribute named as its CSV file. Read `verdicts` before any number.

    Attributes:
        factors: gamma_L and phi_R for each channel, load model and target. Use the rows that are `selected`.
        lifetime: The load models' lifetime damage-equivalent ranges, with intervals, in the channel's unit.
        lifetime_del: The same from the counted cycles, with no model.
        records: Every record with its statistics, or the reason for its rejection.
        tables: These and all the others, by name.
        flags: The rows of `warnings`, each with its `kind`, `channel` and `text`.
    """

    files: Mapping[str, bytes]  # as a results folder holds them, but for the report

    @classmethod
    def of(cls, files: Mapping[str, bytes]) -> Results:
        """From the tables, the load models and the provenance."""
        tables = _Tables(files)
        rows = tables["warnings"].itertuples()
        flags = tuple(Flag(row.flag, row.text, row.channel, row.subject) for row in rows)
        return cls(files, tables=tables, flags=flags)

    @property
    def provenance(self) -> dict[str, Any]:
        """The config with every default, the seed, the versions, and the checksums of inputs and tables."""
        return json.loads(self.files[PROVENANCE])

    @property
    def verdicts(self) -> dict[str, str]:
        """For each channel: `no flag`, `flagged`, `not design values` or `no factors`."""
        return {each.name: each.verdict for each in RunTables(self.files).channels}

    @cached_property
    def load_models(self) -> dict[str, ChannelModels | None]:
        """What `predict` evaluates, by channel."""
        from rotorlife.analysis.load_model.fitted import ChannelModels

        if LOAD_MODELS not in self.files:
            raise InputError(
                f"these results have neither {LOAD_MODELS} nor the `work` folder that held their load "
                "models. Restore it, or run the campaign again."
            )
        stored = json.loads(self.files[LOAD_MODELS])["channels"]
        return {name: models and ChannelModels.from_dict(models) for name, models in stored.items()}

    def predict(self, conditions: Any) -> pd.DataFrame:
        """The selected load models' 1 Hz damage-equivalent ranges, (rate x E[range^m | V, I])^(1/m).

        Args:
            conditions: A DataFrame or dict with `wind_speed` (m/s) and `turbulence` (a fraction).

        Returns:
            A row for each channel and condition, with `del` in the channel's unit, and its `warnings`.
        """
        from rotorlife.analysis.load_model.predict import checked_conditions, predict

        return predict(self.load_models, *checked_conditions(conditions, "the conditions")).predictions

    @property
    def figures(self) -> pd.DataFrame:
        """The `name`, `channel` and `title` of every figure that `figure` can give."""
        from rotorlife.report.page import pictures

        rows = [
            (each.name, each.channel, each.title) for each in pictures(RunTables(self.files)) if each.make
        ]
        return pd.DataFrame(rows, columns=["name", "channel", "title"])

    def figure(self, name: str, channel: str | None = None) -> Figure:
        """A figure of the report, as a matplotlib Figure.

        Args:
            name: One of `figures`.
            channel: By default, the first that has this figure.
        """
        from rotorlife.report.page import pictures
        from rotorlife.report.plots.export import as_figure

        for picture in pictures(RunTables(self.files)):
            if picture.make and picture.name == name and channel in (None, picture.channel):
                return as_figure(picture.make())
        whose = f" of the channel '{channel}'" if channel else ""
        raise InputError(f"there is no figure '{name}'{whose}; `figures` lists those that there are")

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the tables, the report and its figures. Earlier results in the folder are replaced."""
        from rotorlife.report.page import render

        with tempfile.TemporaryDirectory() as scratch:
            sources = {}
            for number, (name, content) in enumerate(
                {**render(RunTables(self.files))[0], **self.files}.items()
            ):
                sources[name] = Path(scratch, str(number))
                sources[name].write_bytes(content)
            replace_results(sources, Path(folder))


class _Tables(Mapping[str, pd.DataFrame]):
    """Tables that are parsed when they are first asked for."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self._names = sorted(name.removesuffix(".csv") for name in files if name.endswith(".csv"))
        self._run = RunTables(files)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._names:
            raise KeyError(name)
        return self._run.table(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
