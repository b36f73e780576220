"""Read one batch of files, and count their whole segments.

What depends on other files is left to `collect`, so that batching cannot change a result.
"""

import json
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from rotorlife.campaign.counted import Row
from rotorlife.campaign.leftovers import PIECE_SAMPLES, input_row, piece_columns, write_leftovers
from rotorlife.campaign.measure import SegmentCounter, fingerprint
from rotorlife.campaign.store import ArrayWriter, Store
from rotorlife.config.records import as_list
from rotorlife.config.steps.counting import CountSettings
from rotorlife.errors import InputError, SetupError
from rotorlife.readers.names import listing
from rotorlife.readers.reading import Record, read_record
from rotorlife.readers.runs import companions
from rotorlife.readers.source import File, Source, Truncated, explained
from rotorlife.records.clock import after, timed
from rotorlife.records.conversion import converted
from rotorlife.records.jumps import pieces_of
from rotorlife.records.rejection import Rejected
from rotorlife.records.segments import check_rate


def count_records(named: Iterable[tuple[str, Source | None]], settings: CountSettings, store: Store) -> None:
    """Leave rows, cycles, leftover pieces and checksums in `store`.

    Each name is a file's path, unless it comes with a source that is in memory.
    """
    records = settings.records
    options, time, winds = records.read_options(), as_list(records.time), as_list(records.wind)
    inputs: list[Row] = []
    pieces: list[Row] = []
    with (
        SegmentCounter(store, records, settings.quality, settings.channels, settings.running) as counter,
        ArrayWriter(store, PIECE_SAMPLES, piece_columns(counter.columns), group_values=2**16) as samples,
    ):
        if unused := sorted(set(records.units) - set(counter.columns)):
            raise InputError(
                f"records.units: no column '{unused[0]}' is used; name one of {listing(counter.columns)}"
            )
        for name, source in named:
            own = len(inputs)
            try:
                with explained(name):
                    file = source or File.at(name)
                    if isinstance(file, File):
                        inputs += [
                            input_row(file),
                            *(input_row(File.at(other)) for other in companions(name)),
                        ]
                with np.errstate(all="ignore"):
                    record = read_record(file, counter.columns, time, options)
                    del file  # so that the next file's bytes take the same memory
                    if source:
                        size = sum(column.nbytes for column in record.columns.values())
                        inputs.append({"file": name, "bytes": size, "checksum": fingerprint(record)})
                    record = converted(record, records.units, winds)
                    inputs[own]["units"] = _as_json(*record.units.items())
                    record = after(timed(record, records.sample_rate), records.skip_seconds)
                check_rate(record, records.segment_seconds, counter.longest)
            except SetupError:
                raise
            except InputError as error:
                counter.reject({"file": name, "segment": 0}, _reason(error))
                continue
            pieces += [
                _stored(row, piece, counter, samples)
                for row, piece in _count_whole_segments(name, record, counter)
            ]
            del record
    write_leftovers(store, pieces, inputs)


@lru_cache(maxsize=8)
def _as_json(*units: tuple[str, str]) -> str:
    return json.dumps(dict(units)) if units else ""


def _reason(error: InputError) -> str:
    """Why a whole file is rejected, as `kind: evidence`."""
    if isinstance(error, Rejected):
        return str(error)
    return f"{'truncated' if isinstance(error, Truncated) else 'unreadable'}: {error}"


def _count_whole_segments(path: str, record: Record, counter: SegmentCounter) -> list[tuple[Row, Record]]:
    """Measure the segments that lie wholly in this file, and return the pieces that are left."""
    length, max_gap = counter.records.segment_seconds, counter.quality.max_gap_seconds
    leftovers = []
    for number, piece in enumerate(pieces_of(record, length, counter.longest, max_gap)):
        row = {"file": path, "segment": number}
        if piece.broken:
            counter.reject(row | counter.timing(piece.record), piece.broken)
        elif piece.whole:
            counter.measure(row, piece.record)
        else:
            leftovers.append((row | {"cause": piece.cause}, piece.record))
    return leftovers


def _stored(row: Row, piece: Record, counter: SegmentCounter, store: ArrayWriter) -> Row:
    arrays = [piece.clock.times(piece.size), *(piece.columns[name] for name in counter.columns)]
    group, offset = store.add(*arrays)
    place = {"group": group, "offset": offset, "size": piece.size}
    return (
        row
        | counter.timing(piece)
        | place
        | {"fingerprint": fingerprint(piece), "faults": json.dumps(piece.faults)}
    )
