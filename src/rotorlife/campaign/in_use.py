"""A stored batch as a campaign uses it: perhaps in part, perhaps moved, perhaps from an earlier release."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rotorlife.campaign.leftovers import PIECE_TEXTS, PIECES
from rotorlife.campaign.measure import ROWS, TEXTS
from rotorlife.campaign.store import FolderStore

_TEXTS = {ROWS: TEXTS, PIECES: PIECE_TEXTS}


class BatchInUse(FolderStore):
    """`renamed` has the path of each file that has moved, and None for each that is not in use.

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
