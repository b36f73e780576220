"""Segments from the pieces that count jobs left over."""

import json
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.campaign.leftovers import PIECE_SAMPLES, piece_columns
from rotorlife.campaign.measure import SegmentCounter
from rotorlife.campaign.rejoining import JoiningCounter, batch_names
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
    counter: JoiningCounter,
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
    load, batches = _loader(stores, counter), batch_names(stores)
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
        _measure_run(members, load, counter, batches, numbers)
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


def _measure_run(
    run: list[Any],
    load: Any,
    counter: JoiningCounter,
    batches: list[str],
    numbers: Counter[tuple[str, float]],
) -> None:
    """Cut a run as one file of the same samples would be. Only the pieces of a new segment are read."""
    starts, ends = (
        np.array([getattr(piece, side) + piece.shift for piece in run]) for side in ("start", "end")
    )
    grid = grid_for(
        float(starts[0]), float(ends[-1]), run[0].step, counter.records.segment_seconds, counter.longest
    )
    steps = np.array([piece.step for piece in run])
    repeats = [False, *(starts[1:] < ends[:-1] - 0.5 * steps[1:]).tolist()]  # the last one's closing sample
    firsts, lasts = grid.number(starts - steps / 4), grid.number(ends - 0.75 * steps)

    @lru_cache(maxsize=2)
    def parts(at: int) -> dict[int, Record]:
        record = part(load(run[at]), slice(1, None)) if repeats[at] else load(run[at])
        return dict(cut(record, grid)) if record.size else {}

    def measure(number: int, members: range) -> None:
        def join() -> tuple[list[int], Record] | None:
            found = {k: each for k, at in enumerate(members) if (each := parts(at).get(number))}
            sources = [run[members[k]] for k in found]
            return (list(found), _joined(sources, list(found.values()), counter)) if found else None

        origin = [
            (piece.file, batches[piece.job], piece.group, piece.offset, piece.shift, repeats[at])
            for at, piece in zip(members, run[members.start : members.stop], strict=True)
        ]
        counter.measure_joined(
            (grid.anchor, grid.step, number, number == grid.last, origin),
            join,
            lambda places: _identity([run[members[k]] for k in places], numbers),
        )

    for number in range(int(lasts[-1]) + 1):
        measure(number, range(lasts.searchsorted(number), firsts.searchsorted(number, "right")))


def _joined(sources: list[Any], records: list[Record], counter: SegmentCounter) -> Record:
    seconds = np.concatenate([record.clock.times(record.size) for record in records]) - sources[0].shift
    columns = {name: np.concatenate([record.columns[name] for record in records]) for name in counter.columns}
    faults = {
        name: fault if piece.file == sources[0].file else f"{piece.file}: {fault}"
        for piece, record in reversed(list(zip(sources, records, strict=True)))
        for name, fault in record.faults.items()
    }
    clock = replace(records[0].clock, seconds=seconds, step=usual_step(seconds) or sources[0].step)
    return Record(columns, seconds.size, clock, faults)
