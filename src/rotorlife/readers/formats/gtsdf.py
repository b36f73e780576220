"""The General Time Series Data Format, which is the HDF5 that HAWC2 writes."""

from collections.abc import Sequence
from typing import Any

import h5py
import numpy as np

from rotorlife.readers import limits
from rotorlife.readers.formats.vectors import clock_of, equal_columns
from rotorlife.readers.source import File, ReadOptions, Samples, Source
from rotorlife.readers.text.encoding import decode

_BLOCK_VALUES = 2**20


class Gtsdf(Source):
    """Column 1 is Time, so the others have the numbers that they have in a .sel file."""

    format = "gtsdf HDF5"

    def __init__(self, file: File, options: ReadOptions) -> None:
        self._file, self._options = file, options
        with file.open() as stream, h5py.File(stream, "r") as root:
            width = root["block0000/data"].shape[1]
            limits.check_shape(width)
            self.names = ("Time", *(_texts(root, "attribute_names", width) or map(str, range(2, width + 2))))
            self.units = ("s", *_texts(root, "attribute_units", width))

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`."""
        wanted = list(dict.fromkeys([*columns, *time]))
        with self._file.open() as stream, h5py.File(stream, "r") as root:
            numbers = sorted(
                (int(name[5:]), name) for name in root if name[:5] == "block" and name[5:].isdigit()
            )
            blocks = [root[name] for _, name in numbers]
            limits.check_shape(0, sum(len(block["data"]) for block in blocks), len(wanted))
            parts = [_block(block, wanted) for block in blocks]
        vectors = {index: np.concatenate([part.pop(index) for part in parts]) for index in wanted}
        return equal_columns(
            self, vectors, columns, clock_of(self, vectors, time, self._options) if time else None
        )


def _texts(root: Any, name: str, count: int) -> list[str]:
    texts = root[name][:count] if name in root else []
    return [(decode(text) if isinstance(text, bytes) else str(text)).strip(" \0") for text in texts]


def _block(block: Any, wanted: list[int]) -> dict[int, np.ndarray]:
    """The wanted columns of one block. Integers are packed, and their largest value is a missing sample."""
    data = block["data"]
    rows = len(data)
    columns = {index: np.empty(rows) for index in wanted if index}
    step = max(_BLOCK_VALUES // max(data.shape[1], 1), 1)
    for first in range(0, rows, step):
        part = data[first : first + step]
        for index, column in columns.items():
            column[first : first + step] = part[:, index - 1]
    for index, column in columns.items():
        if data.dtype.kind in "iu":
            column[column == np.iinfo(data.dtype).max] = np.nan
        column *= block["gains"][index - 1] if "gains" in block else 1.0
        column += block["offsets"][index - 1] if "offsets" in block else 0.0
    if 0 in wanted:
        ticks = block["time"][:rows].astype(float) if "time" in block else np.arange(rows, dtype=float)
        columns[0] = ticks * block.attrs.get("time_step", 1.0) + block.attrs.get("time_start", 0.0)
    return columns
