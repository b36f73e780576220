"""What a count job leaves to the collect step: pieces of segments, and its files' checksums."""

from collections.abc import Sequence

import xxhash

from rotorlife.campaign.counted import Row
from rotorlife.campaign.store import Store
from rotorlife.readers.source import File

INPUTS, PIECES, PIECE_SAMPLES = "inputs.parquet", "pieces.parquet", "piece-samples.parquet"
PIECE_TEXTS = ("file", "kind", "doubt", "fingerprint", "faults", "cause")
_PIECE_NUMBERS = ("segment", "start", "end", "step", "seconds", "group", "offset", "size")


def write_leftovers(store: Store, pieces: list[Row], inputs: list[Row]) -> None:
    """Write the tables of pieces and of checksums."""
    store.write_rows(PIECES, pieces, PIECE_TEXTS, _PIECE_NUMBERS)
    store.write_rows(INPUTS, inputs, ("file", "checksum", "units"), ("bytes",))


def input_row(file: File) -> Row:
    """A file's row of the inputs table."""
    digest = xxhash.xxh3_128(file.content or b"")
    if file.content is None:
        with file.open() as stream:
            while block := stream.read(2**20):
                digest.update(block)
    return {"file": file.path, "bytes": file.size, "checksum": digest.hexdigest()}


def piece_columns(columns: Sequence[str]) -> list[str]:
    """The stored columns of a piece: its time, then its `columns` by number."""
    return ["time", *(str(number) for number in range(len(columns)))]
