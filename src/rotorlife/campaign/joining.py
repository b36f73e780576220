"""Segments from the pieces that count jobs left over."""

import json
import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import xxhash

from rotorlife.campaign.leftovers import PIECE_SAMPLES, piece_columns
from rotorlife.campaign.measure import SegmentCounter
from rotorlife.campaign.rejoining import Joins
from rotorlife.campaign.store import Store
from rotorlife.campaign.timelines import chains
from rotorlife.readers.reading import Record
from rotorlife.readers.source import Clock
from rotorlife.records.clock import part, usual_step
from rotorlife.records.segments import Grid, cut, duration, grid_for
from rotorlife.units import SECONDS_PER_DAY

SHARE = 0.9  # of a segment, or of the longest record, that `min_seconds: auto` asks for
_LEAST_SECONDS = 2.0  # `auto` takes nothing shorter, as that is how serial days look when read as seconds


class _Pieces:
    """The table of pieces. A year of short files has too many for an object each."""

    def __init__(self, table: pd.DataFrame, stores: Sequence[Store]) -> None:
        self._columns = {
            name: column.to_numpy() if column.dtype.kind in "fi" else column.array
            for name, column in table.items()
        }
        self.files, self.segments = table["file"].tolist(), self._columns["segment"]
        self.starts, self.ends = ((table[side] + table["shift"]).to_numpy() for side in ("start", "end"))
        self.steps = self._columns["step"]
        batches = np.array([xxhash.xxh3_64_intdigest(store.name.encode()) for store in stores], np.uint64)
        origins = table[["file", "group", "offset", "shift"]].assign(batch=batches[table["job"].to_numpy()])
        self.origins = pd.util.hash_pandas_object(origins, index=False, categorize=False).to_numpy()
        self._numbers: Counter[int] = Counter()  # of the segments that began in each piece

    def __getitem__(self, at: int) -> Any:
        return SimpleNamespace(**{name: column[at] for name, column in self._columns.items()})

    def identity(self, sources: Sequence[int]) -> dict[str, Any]:
        """The name of the next segment, of the pieces at `sources`. It belongs to the file it starts in."""
        first = sources[0]
        self._numbers[first] += 1
        file, *others = dict.fromkeys(self.files[at] for at in sources)
        number = self.segments[first] + self._numbers[first] - 1
        return {"file": file, "segment": number, "joined": " | ".join(others)}


def join_pieces(
    table: pd.DataFrame,
    files: pd.DataFrame,
    stores: Sequence[Store],
    joins: Joins,
    longest: float,
    events: Collection[str] = (),
) -> float:
    """Give `joins` the segments of a `table` of pieces, and return the least seconds that a record needs.

    `files` is of `on_timelines`, and `longest` is the longest record that the count jobs measured.
    The files of `events` may be short, and are joined to no other.
    """
    rules = joins.rules
    if table.empty:
        return _least_seconds(rules, longest)
    table = table.sort_values(["file", "segment"], ignore_index=True)
    if rules.quality.duplicates and (copies := table.duplicated(["fingerprint", "start"])).any():
        original = table.groupby(["fingerprint", "start"])["file"].transform("first")
        for piece, name in zip(table[copies].to_dict("records"), original[copies], strict=True):
            joins.reject(piece | {"group": np.nan}, f"duplicate: it has the same samples as {name}")
        table = table[~copies].reset_index(drop=True)
    apart = -2 - np.arange(len(files))
    files = files.assign(timeline=np.where(files.index.isin(list(events)), apart, files["timeline"]))
    runs = chains(table, files, rules.quality.max_gap_seconds)
    pieces = _Pieces(table.assign(shift=files["shift"].reindex(table["file"]).to_numpy()), stores)
    length = rules.records.segment_seconds
    spans = [
        duration(float(pieces.ends[run[-1]] - pieces.starts[run[0]]), float(pieces.steps[run[0]]), length)
        for run in runs
    ]
    least, load = _least_seconds(rules, max([longest, *spans])), _loader(stores, rules)
    for run, span in zip(runs, spans, strict=True):
        if span < least and pieces.files[run[0]] not in events:  # its samples need not be read
            first = pieces[run[0]]
            timing = {"kind": first.kind, "doubt": first.doubt, "start": first.start, "seconds": span}
            timing |= {"end": first.start + span, "step": first.step}
            joins.reject(
                pieces.identity(run) | timing, too_short(span, least, first.step, pieces[run[-1]].cause)
            )
        else:
            _measure_run(run, pieces, load, joins)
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


def _least_seconds(counter: SegmentCounter, longest: float) -> float:
    if counter.records.min_seconds != "auto":
        return counter.records.min_seconds
    usual = SHARE * counter.records.segment_seconds
    return usual if longest >= usual or longest < _LEAST_SECONDS else SHARE * longest


def _loader(stores: Sequence[Store], counter: SegmentCounter) -> Callable[[Any], Record]:
    @lru_cache(maxsize=8)
    def row_group(job: int, group: int) -> list[np.ndarray]:
        return stores[job].read_group(PIECE_SAMPLES, group, piece_columns(counter.columns))

    def load(piece: Any) -> Record:
        rows = slice(int(piece.offset), int(piece.offset + piece.size))
        seconds, *columns = (array[rows] for array in row_group(int(piece.job), int(piece.group)))
        clock = Clock(piece.kind, seconds + piece.shift, step=float(piece.step), doubt=piece.doubt)
        return Record(
            dict(zip(counter.columns, columns, strict=True)), seconds.size, clock, json.loads(piece.faults)
        )

    return load


def _grid(start: float, end: float, step: float, rules: SegmentCounter) -> Grid:
    """A run is cut as one file of the same samples would be.

    The cuts of one that lasts over a day follow from its start alone, so that more files move none of them.
    """
    length, near = rules.records.segment_seconds, 1.5 * step
    grid = grid_for(start, end, step, length, rules.longest)
    on_the_clock = start < length or abs(math.remainder(start, length)) <= near
    anchor = start if on_the_clock else length * math.floor(start / length)
    if end - start <= SECONDS_PER_DAY + rules.longest or grid.anchor == anchor:
        return grid
    return replace(grid, anchor=anchor, last=math.floor((end - near - anchor) / length))


def _measure_run(run: list[int], pieces: _Pieces, load: Callable[[Any], Record], joins: Joins) -> None:
    """Only the pieces of a new segment are read."""
    starts, ends, steps, origins = (
        each[run] for each in (pieces.starts, pieces.ends, pieces.steps, pieces.origins)
    )
    grid = _grid(float(starts[0]), float(ends[-1]), float(steps[0]), joins.rules)
    repeats = np.append(False, starts[1:] < ends[:-1] - 0.5 * steps[1:])  # the last one's closing sample
    firsts, lasts = grid.number(starts - steps / 4), grid.number(ends - 0.75 * steps)

    @lru_cache(maxsize=2)
    def parts(at: int) -> tuple[Any, dict[int, Record]]:
        piece = pieces[run[at]]
        record = part(load(piece), slice(1, None)) if repeats[at] else load(piece)
        return piece, dict(cut(record, grid)) if record.size else {}

    def measure(number: int, first: int, end: int) -> None:
        def join() -> tuple[list[int], Record] | None:
            found = {at - first: each for at in range(first, end) if number in (each := parts(at))[1]}
            sources, records = (
                [each[0] for each in found.values()],
                [each[1][number] for each in found.values()],
            )
            return (list(found), _joined(sources, records, joins.rules)) if found else None

        cuts = (grid.anchor + number * grid.length, grid.step, number == 0, number == grid.last)
        origin = ascii(cuts).encode() + origins[first:end].tobytes() + repeats[first:end].tobytes()
        joins.measure(
            xxhash.xxh3_128_hexdigest(origin),
            join,
            lambda places: pieces.identity([run[first + k] for k in places]),
        )

    numbers = np.arange(int(lasts[-1]) + 1)
    members = lasts.searchsorted(numbers).tolist(), firsts.searchsorted(numbers, "right").tolist()
    for number, (first, end) in enumerate(zip(*members, strict=True)):
        measure(number, first, end)


def _joined(sources: list[Any], records: list[Record], counter: SegmentCounter) -> Record:
    seconds = np.concatenate([record.clock.times(record.size) for record in records]) - sources[0].shift
    columns = {name: np.concatenate([record.columns[name] for record in records]) for name in counter.columns}
    faults = {
        name: fault if piece.file == sources[0].file else f"{piece.file}: {fault}"
        for piece, record in reversed(list(zip(sources, records, strict=True)))
        for name, fault in record.faults.items()
    }
    clock = replace(records[0].clock, seconds=seconds, step=usual_step(seconds) or float(sources[0].step))
    return Record(columns, seconds.size, clock, faults)
