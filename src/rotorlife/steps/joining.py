"""Segments from the pieces that count jobs left over."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.records.reading import Record
from rotorlife.records.sampling import part, usual_step
from rotorlife.records.segments import cut, duration, grid_for
from rotorlife.records.source import Clock
from rotorlife.steps.leftovers import PIECE_SAMPLES, piece_columns
from rotorlife.steps.linking import chains
from rotorlife.steps.measuring import Meter
from rotorlife.steps.record_store import ArrayReader

SHARE = 0.9  # of a segment, or of the longest record, that `min_seconds: auto` asks for
_LEAST_SECONDS = 2.0  # `auto` takes nothing shorter, as that is how serial days look when read as seconds


def join_pieces(
    pieces: pd.DataFrame, files: pd.DataFrame, folders: list[Path], meter: Meter, longest: float
) -> float:
    """Give `meter` the segments of all `pieces`, and return the least seconds that a record needs.

    `files` is of `on_timelines`, and `longest` is the longest record that the count jobs measured.
    """
    pieces = pieces.sort_values(["file", "segment"], ignore_index=True)
    if meter.quality.duplicates:
        original = pieces.groupby(["fingerprint", "start"])["file"].transform("first")
        copies = pieces.duplicated(["fingerprint", "start"])
        for piece, name in zip(pieces[copies].to_dict("records"), original[copies], strict=True):
            meter.reject(piece | {"group": np.nan}, f"duplicate: it has the same samples as {name}")
        pieces = pieces[~copies].reset_index(drop=True)
    runs = chains(pieces, files, meter.quality.max_gap_seconds)
    shift = files["shift"].reindex(pieces["file"]).to_numpy()
    rows = list(pieces.assign(shift=shift).itertuples(index=False))
    spans = [_span(rows[run[0]], rows[run[-1]], meter) for run in runs]
    least = _least_seconds(meter, max([longest, *spans]))
    load = _loader(folders, meter)
    numbers: Counter[tuple[str, float]] = Counter()  # of the segments that began in each piece
    for run, span in zip(runs, spans, strict=True):
        members = [rows[at] for at in run]
        if span < least:  # its samples need not be read
            timing = {
                "kind": members[0].kind,
                "doubt": members[0].doubt,
                "start": members[0].start,
                "seconds": span,
            }
            timing |= {"end": members[0].start + span, "step": members[0].step}
            meter.reject(
                _identity(members, numbers) | timing,
                too_short(span, least, members[0].step, members[-1].cause),
            )
            continue
        for sources, segment in _segments(members, load, meter):
            meter.measure(_identity(sources, numbers), segment)
    return least


def too_short(seconds: float, least: float, step: float, cause: str = "") -> str:
    """The reason of a record that is shorter than `least` seconds."""
    if cause:
        return f"time: {cause.removeprefix('its ')}, which leaves a record of only {seconds:.4g} s"
    remedy = "; if time is not in seconds, set `time_unit`" if step < 1e-4 else ""
    return (
        f"short: it lasts {seconds:.4g} s, `min_seconds` is {least:.4g}, and no file continues it; "
        f"it is a leftover, or truncated{remedy}"
    )


def _span(first: Any, last: Any, meter: Meter) -> float:
    return duration(
        last.end + last.shift - first.start - first.shift, first.step, meter.records.segment_seconds
    )


def _least_seconds(meter: Meter, longest: float) -> float:
    if meter.records.min_seconds != "auto":
        return meter.records.min_seconds
    usual = SHARE * meter.records.segment_seconds
    return usual if longest >= usual or longest < _LEAST_SECONDS else SHARE * longest


def _identity(sources: list[Any], numbers: Counter[tuple[str, float]]) -> dict[str, Any]:
    """A segment belongs to the file that it starts in."""
    first = sources[0]
    numbers[first.file, first.segment] += 1
    others = dict.fromkeys(piece.file for piece in sources if piece.file != first.file)
    number = first.segment + numbers[first.file, first.segment] - 1
    return {"file": first.file, "segment": number, "joined": " | ".join(others)}


def _loader(folders: list[Path], meter: Meter) -> Any:
    reader = ArrayReader()

    @lru_cache(maxsize=8)
    def row_group(job: int, group: int) -> list[np.ndarray]:
        return reader.read(folders[job] / PIECE_SAMPLES, group, piece_columns(meter))

    def load(piece: Any) -> Record:
        rows = slice(int(piece.offset), int(piece.offset + piece.size))
        seconds, *columns = (array[rows] for array in row_group(int(piece.job), int(piece.group)))
        clock = Clock(piece.kind, seconds + piece.shift, step=piece.step, doubt=piece.doubt)
        return Record(
            dict(zip(meter.columns, columns, strict=True)), seconds.size, clock, json.loads(piece.faults)
        )

    return load


def _segments(run: list[Any], load: Any, meter: Meter) -> Iterator[tuple[list[Any], Record]]:
    """The segments of a run, cut as one file of the same samples would be, each with its pieces."""
    start, end = run[0].start + run[0].shift, run[-1].end + run[-1].shift
    grid = grid_for(start, end, run[0].step, meter.records.segment_seconds, meter.longest)

    def parts() -> Iterator[tuple[int, Any, Record]]:
        reached = -np.inf
        for piece in run:
            record = load(piece)
            if piece.start + piece.shift < reached - 0.5 * piece.step:  # it repeats the closing sample
                record = part(record, slice(1, None))
            reached = piece.end + piece.shift
            yield from ((number, piece, each) for number, each in cut(record, grid) if record.size)

    for _, group in groupby(parts(), key=lambda each: each[0]):
        _, sources, records = zip(*group, strict=True)
        seconds = np.concatenate([record.clock.times(record.size) for record in records]) - sources[0].shift
        columns = {
            name: np.concatenate([record.columns[name] for record in records]) for name in meter.columns
        }
        faults = {
            name: fault if piece.file == sources[0].file else f"{piece.file}: {fault}"
            for piece, record in reversed(list(zip(sources, records, strict=True)))
            for name, fault in record.faults.items()
        }
        clock = replace(records[0].clock, seconds=seconds, step=usual_step(seconds) or sources[0].step)
        yield list(sources), Record(columns, seconds.size, clock, faults)
