"""Read one batch of files, and count their whole segments.

What depends on other files is left to the collect step, so that batching cannot change a result.
"""

import gc
import json
import sys

import numpy as np

from rotorlife.config.records import QualityConfig, RecordsConfig, Signal, as_list
from rotorlife.errors import InputError
from rotorlife.records.reading import Record, explained, read_record
from rotorlife.records.rejection import Rejected
from rotorlife.records.sampling import timed
from rotorlife.records.segments import check_rate, cut, extent, grid_for
from rotorlife.records.source import File, Truncated
from rotorlife.steps.job import Job
from rotorlife.steps.leftovers import PIECE_SAMPLES, input_row, piece_columns, write_leftovers
from rotorlife.steps.measuring import Meter, Row, fingerprint
from rotorlife.steps.record_store import ArrayWriter


def run(job: Job) -> None:
    """Leave rows, cycles, leftover pieces and checksums in the job's folder."""
    _start_numba()
    records = job.section("records", RecordsConfig)
    signals = {name: Signal.model_validate(keys) for name, keys in job.settings["channels"].items()}
    options, time = records.read_options(), as_list(records.time)
    inputs: list[Row] = []
    pieces: list[Row] = []
    with (
        Meter(job.out, records, job.section("quality", QualityConfig), signals) as meter,
        ArrayWriter(job.out / PIECE_SAMPLES, piece_columns(meter), group_values=2**16) as store,
    ):
        for path in job.settings["files"]:
            try:
                with explained(path):
                    file = File.at(path)
                    inputs += [
                        input_row(file),
                        *(input_row(File.at(other)) for other in records.companions(path)),
                    ]
                with np.errstate(all="ignore"):
                    record = timed(read_record(file, meter.columns, time, options), records.sample_rate)
                check_rate(record, records.segment_seconds, meter.longest)
            except InputError as error:
                meter.reject({"file": path, "segment": 0}, _reason(error))
                continue
            pieces += [
                _stored(row, piece, meter, store) for row, piece in _count_whole_segments(path, record, meter)
            ]
            del record
    write_leftovers(job.out, pieces, inputs)


def _start_numba() -> None:
    """Load numba sooner, by hiding the linear algebra that it looks for and counting does not use."""
    if "numba" in sys.modules or "scipy.linalg" in sys.modules:
        return
    sys.modules["scipy.linalg"] = None  # type: ignore[assignment]
    gc.disable()  # imports make much to scan and no garbage
    try:
        from rotorlife.records.statistics import summarise

        summarise(np.zeros(1))
    finally:
        del sys.modules["scipy.linalg"]
        gc.freeze()
        gc.enable()


def _reason(error: InputError) -> str:
    """Why a whole file is rejected, as `kind: evidence`."""
    if isinstance(error, Rejected):
        return str(error)
    return f"{'truncated' if isinstance(error, Truncated) else 'unreadable'}: {error}"


def _count_whole_segments(path: str, record: Record, meter: Meter) -> list[tuple[Row, Record]]:
    """Measure the segments that lie wholly in this file, and return the pieces that are left."""
    length, step = meter.records.segment_seconds, record.clock.step
    grid = grid_for(*extent(record), step, length, meter.longest)
    if not grid.settled:
        return [({"file": path, "segment": 0}, record)]
    parts = [(part, *extent(part)) for _, part in cut(record, grid)]
    leftovers = []
    for number, (part, start, end) in enumerate(parts):
        row = {"file": path, "segment": number}
        before = start - parts[number - 1][2] if number else 0.0
        after = parts[number + 1][1] - end if number + 1 < len(parts) else 0.0
        jump = max(before, after)
        if end - start > length - 1.5 * step or (grid.whole and jump < step):
            meter.measure(row, part)
        else:
            leftovers.append(
                (row | {"cause": f"its time jumps by {jump + step:.4g} s" if jump >= step else ""}, part)
            )
    return leftovers


def _stored(row: Row, piece: Record, meter: Meter, store: ArrayWriter) -> Row:
    # Copies, as views would keep the whole file in memory until the row group is full.
    arrays = [piece.clock.times(piece.size), *(piece.columns[name] for name in meter.columns)]
    group, offset = store.add(*(array.copy() for array in arrays))
    place = {"group": group, "offset": offset, "size": piece.size}
    return (
        row
        | meter.timing(piece)
        | place
        | {"fingerprint": fingerprint(piece), "faults": json.dumps(piece.faults)}
    )
