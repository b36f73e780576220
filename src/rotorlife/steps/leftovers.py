"""What a count job leaves to the collect step: pieces of segments, and its files' checksums."""

from pathlib import Path

import xxhash

from rotorlife.records.source import File
from rotorlife.steps.measuring import Meter, Row
from rotorlife.steps.record_store import write_rows

INPUTS, PIECES, PIECE_SAMPLES = "inputs.parquet", "pieces.parquet", "piece-samples.parquet"
_PIECE_TEXTS = ("file", "kind", "doubt", "fingerprint", "faults", "cause")
_PIECE_NUMBERS = ("segment", "start", "end", "step", "seconds", "group", "offset", "size")


def write_leftovers(folder: Path, pieces: list[Row], inputs: list[Row]) -> None:
    """Write the tables of pieces and of checksums."""
    write_rows(folder / PIECES, pieces, _PIECE_TEXTS, _PIECE_NUMBERS)
    write_rows(folder / INPUTS, inputs, ("file", "checksum"), ("bytes",))


def input_row(file: File) -> Row:
    """A file's row of the inputs table."""
    digest = xxhash.xxh3_128(file.content or b"")
    if file.content is None:
        with file.open() as stream:
            while block := stream.read(2**20):
                digest.update(block)
    return {"file": file.path, "bytes": file.size, "checksum": digest.hexdigest()}


def piece_columns(meter: Meter) -> list[str]:
    """The stored columns of a piece: its time, then the meter's columns by number."""
    return ["time", *(str(number) for number in range(len(meter.columns)))]
