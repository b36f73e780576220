"""Segments from the pieces that count jobs left over."""

import json
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.campaign.leftovers import PIECE_SAMPLES, piece_columns
from rotorlife.campaign.measure import SegmentCounter
from rotorlife.campaign.store import Store
from rotorlife.campaign.timelines import chains
from rotorlife.readers.reading import Record
from rotorlife.readers.source import Clock
from rotorlife.records.clock import part, usual_step
from rotorlife.records.segments import cut, duration, grid_for

SHARE = 0.9  # of a segment, or of the longest record, that `min_seconds: auto` asks for
_LEAST_SECONDS = 2.0  # `auto` takes nothing shorter, as that is how serial days look when read as seconds


def join_pieces(
    pieces: pd.DataFrame,
    files: pd.DataFrame,
    stores: Sequence[Store],
    counter: SegmentCounter,
    longest: float,
    events: Collection[str] = (),
) -> float:
    """Give `counter` the segments of all `pieces`, and return the least seconds that a record needs.

    `files` is of `on_timelines`, and `longest` is the longest record that the count jobs measured.
    The files of `events` may be short, and are joined to no other.
    """
    pieces = pieces.sort_values(["file", "segment"], ignore_index=True)
    if counter.quality.duplicates:
        original = pieces.groupby(["fingerprint", "start"])["file"].transform("first")
        copies = pieces.duplicated(["fingerprint", "start"])
        for piece, name in zip(pieces[copies].to_dict("records"), original[copies], strict=True):
            counter.reject(piece | {"group": np.nan}, f"duplicate: it has the same samples as {name}")
        pieces = pieces[~copies].reset_index(drop=True)
    apart = -2 - np.arange(len(files))
    files = files.assign(timeline=np.where(files.index.isin(list(events)), apart, files["timeline"]))
    runs = chains(pieces, files, counter.quality.max_gap_seconds)
    shift = files["shift"].reindex(pieces["file"]).to_numpy()
    rows = list(pieces.assign(shift=shift).itertuples(index=False))
    spans = [_span(rows[run[0]], rows[run[-1]], counter) for run in runs]
    least = _least_seconds(counter, max([longest, *spans]))
    load = _loader(stores, counter)
    numbers: Counter[tuple[str, float]] = Counter()  # of the segments that began in each piece
    for run, span in zip(runs, spans, strict=True):
        members = [rows[at] for at in run]
        if span < least and members[0].file not in events:  # its samples need not be read
            timing = {
                "kind": members[0].kind,
                "doubt": members[0].doubt,
                "start": members[0].start,
                "seconds": span,
            }
            timing |= {"end": members[0].start + span, "step": members[0].step}
            counter.reject(
                _identity(members, numbers) | timing,
                too_short(span, least, members[0].step, members[-1].cause),
            )
            continue
        for sources, segment in _segments(members, load, counter):
            counter.measure(_identity(sources, numbers), segment)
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


def _span(first: Any, last: Any, counter: SegmentCounter) -> float:
    return duration(
        last.end + last.shift - first.start - first.shift, first.step, counter.records.segment_seconds
    )


def _least_seconds(counter: SegmentCounter, longest: float) -> float:
    if counter.records.min_seconds != "auto":
        return counter.records.min_seconds
    usual = SHARE * counter.records.segment_seconds
    return usual if longest >= usual or longest < _LEAST_SECONDS else SHARE * longest


def _identity(sources: list[Any], numbers: Counter[tuple[str, float]]) -> dict[str, Any]:
    """A segment belongs to the file that it starts in."""
    first = sources[0]
    numbers[first.file, first.segment] += 1
    others = dict.fromkeys(piece.file for piece in sources if piece.file != first.file)
    number = first.segment + numbers[first.file, first.segment] - 1
    return {"file": first.file, "segment": number, "joined": " | ".join(others)}


def _loader(stores: Sequence[Store], counter: SegmentCounter) -> Any:
    @lru_cache(maxsize=8)
    def row_group(job: int, group: int) -> list[np.ndarray]:
        return stores[job].read_group(PIECE_SAMPLES, group, piece_columns(counter))

    def load(piece: Any) -> Record:
        rows = slice(int(piece.offset), int(piece.offset + piece.size))
        seconds, *columns = (array[rows] for array in row_group(int(piece.job), int(piece.group)))
        clock = Clock(piece.kind, seconds + piece.shift, step=piece.step, doubt=piece.doubt)
        return Record(
            dict(zip(counter.columns, columns, strict=True)), seconds.size, clock, json.loads(piece.faults)
        )

    return load


def _segments(run: list[Any], load: Any, counter: SegmentCounter) -> Iterator[tuple[list[Any], Record]]:
    """The segments of a run, cut as one file of the same samples would be, each with its pieces."""
    start, end = run[0].start + run[0].shift, run[-1].end + run[-1].shift
    grid = grid_for(start, end, run[0].step, counter.records.segment_seconds, counter.longest)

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
            name: np.concatenate([record.columns[name] for record in records]) for name in counter.columns
        }
        faults = {
            name: fault if piece.file == sources[0].file else f"{piece.file}: {fault}"
            for piece, record in reversed(list(zip(sources, records, strict=True)))
            for name, fault in record.faults.items()
        }
        clock = replace(records[0].clock, seconds=seconds, step=usual_step(seconds) or sources[0].step)
        yield list(sources), Record(columns, seconds.size, clock, faults)
