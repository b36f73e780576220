"""Stored cycles as a job uses them: checked when they are first read, and summed only where they are new."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from rotorlife.campaign.campaign import Campaign
from rotorlife.campaign.counted import ROWS, TEXTS
from rotorlife.campaign.leftovers import PIECE_TEXTS, PIECES
from rotorlife.campaign.store import FolderStore
from rotorlife.campaign.summaries import Summaries
from rotorlife.errors import InputError
from rotorlife.pipeline.content import checksum
from rotorlife.pipeline.finished import Finished
from rotorlife.pipeline.job import Job

_TEXTS = {ROWS: TEXTS, PIECES: PIECE_TEXTS}


class CheckedStore(FolderStore):
    """A finished folder. A failing disk moves no stamp, so a file is checked by its content before use."""

    def open(self, name: str) -> Any:
        path = self.folder / name
        if name in self._unchecked and checksum(path) != self._unchecked.pop(name):
            os.utime(path)  # so that the next plan looks into it
            raise InputError(
                f"the stored counts {path} are damaged; check the disk. The last results stay. "
                "Run the same command again, which makes those counts anew."
            )
        return super().open(name)

    @cached_property
    def _unchecked(self) -> dict[str, str]:
        job = Finished.at(self.folder)
        return {name: seen[1] for name, seen in job.done["checksums"].items()} if job else {}


class BatchInUse(CheckedStore):
    """A stored batch: perhaps used in part, perhaps moved, perhaps from an earlier release.

    `renamed` has the path of each file that has moved, and None for each that is not in use.
    A column of text that the batch lacks is empty. One of numbers becomes NaN when batches are joined.
    """

    def __init__(self, folder: Path, renamed: Mapping[str, str | None]) -> None:
        super().__init__(folder)
        self._renamed = renamed

    def read_frame(self, name: str) -> Any:
        frame = super().read_frame(name)
        if self._renamed:
            paths = [self._renamed.get(file, file) for file in frame["file"].tolist()]
            frame = frame.assign(file=paths).dropna(subset="file").astype({"file": frame["file"].dtype})
        return frame.assign(**{column: "" for column in _TEXTS.get(name, ()) if column not in frame})


def collected(job: Job) -> Campaign:
    """The campaign of the job's input `collect`."""
    return Campaign.open(job.input("collect"), CheckedStore, Summaries(job.earlier, job.out))
