"""Cutting a file whose clock jumps, so that a jump costs only the record that it falls in."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise, product

import numpy as np

from rotorlife.readers.reading import Record
from rotorlife.readers.source import Clock
from rotorlife.records.clock import LOST, part, usual_step
from rotorlife.records.segments import Grid, cut, extent, grid_for

_FEW = 10  # rows; so few at an end of a file, and far from the rest, have wild stamps


@dataclass(frozen=True)
class Piece:
    """A `whole` segment, one that is `broken` for this reason, or a leftover, perhaps with a `cause`."""

    record: Record
    whole: bool = False
    broken: str = ""
    cause: str = ""


def pieces_of(record: Record, length: float, longest: float, max_gap_seconds: float) -> list[Piece]:
    """A timed file in segments of `length` seconds, and what is left. See `grid_for` for `longest`.

    A jump forward is a gap in the samples. A jump back is a fault of the clock. If a jump forward within
    a segment's length undoes it, the stamps between are wild.
    """
    seconds, step = record.clock.seconds, record.clock.step
    if seconds is not None:
        steps = np.diff(seconds)
        jumps = np.flatnonzero(abs(steps) > max_gap_seconds + 1.5 * step) + 1
        if jumps.size and not (fresh := _not_written_twice(record, seconds, jumps)).all():
            return pieces_of(part(record, np.flatnonzero(fresh)), length, longest, max_gap_seconds)
        if jumps.size:
            return _between_jumps(record, seconds, jumps, length, longest)
    return _on_grid(record, grid_for(*extent(record), step, length, longest))


def _on_grid(record: Record, grid: Grid) -> list[Piece]:
    if not grid.settled:
        return [Piece(record)]
    parts = [(each, *extent(each)) for _, each in cut(record, grid)]
    pieces = []
    for number, (each, start, end) in enumerate(parts):
        before = start - parts[number - 1][2] if number else 0.0
        after = parts[number + 1][1] - end if number + 1 < len(parts) else 0.0
        jump = max(before, after)
        whole = end - start > grid.length - 1.5 * grid.step or (grid.whole and jump < grid.step)
        cause = f"its time jumps by {jump + grid.step:.4g} s" if jump >= grid.step else ""
        pieces.append(Piece(each, whole, cause=cause))
    return pieces


def _not_written_twice(record: Record, seconds: np.ndarray, jumps: np.ndarray) -> np.ndarray:
    """False for rows that repeat those just before them, stamps and all, as downloads that overlap do."""
    fresh, first = np.ones(record.size, dtype=bool), 0
    for at, following in pairwise([*jumps.tolist(), record.size]):
        since = first + int(np.searchsorted(seconds[first:at], seconds[at]))
        count = min(at - since, following - at)
        if count > 1 and all(
            np.array_equal(values[since : since + count], values[at : at + count], equal_nan=True)
            for values in (seconds, *record.columns.values())
        ):
            fresh[at : at + count] = False
        first = at
    return fresh


def _between_jumps(
    record: Record, seconds: np.ndarray, jumps: np.ndarray, length: float, longest: float
) -> list[Piece]:
    step = record.clock.step
    faults = list(_faults(seconds, jumps, math.ceil(length / step), length))
    # The time that has passed, as it would be had the clock kept on through its faults.
    passed = np.diff(seconds, prepend=seconds[0])
    for first, last in faults:
        passed[first : last + 1] = step
    passed = np.cumsum(passed, out=passed)
    edges = [0, *(row for fault in faults for row in fault), record.size]
    spans = list(zip(edges[::2], edges[1::2], strict=True))
    surest = max(spans, key=lambda span: span[1] - span[0])[0]
    start = seconds[surest] - passed[surest]
    grid = grid_for(start, start + passed.max() + step, step, length, longest)
    found: list[tuple[int, int, Piece | None]] = []  # rows; no piece where they are broken
    for number, (first, end) in enumerate(spans):
        # A file of so many samples is cut by their count, and any other by its stamps.
        anchor = seconds[first] - passed[first] if grid.whole else grid.anchor
        within = jumps[np.searchsorted(jumps, first, "right") : np.searchsorted(jumps, end)] - first
        stretch = part(record, slice(first, end))
        pieces = _between_gaps(
            stretch, within, replace(grid, anchor=anchor) if faults else grid, longest, bool(faults)
        )
        for at, piece in enumerate(pieces):
            touches = (at == 0 and number > 0) or (at == len(pieces) - 1 and number < len(faults))
            begins, ends = extent(piece.record)
            broken = begins == LOST or (touches and ends - begins < length - 0.5 * step)
            found.append((first, first := first + piece.record.size, None if broken else piece))
        if number < len(faults) and faults[number][0] < faults[number][1]:
            found.append((*faults[number], None))
    pieces = []
    for broken, group in groupby(found, key=lambda each: each[2] is None):
        firsts, lasts, sound = zip(*group, strict=True)
        pieces += [_broken(record, seconds, jumps, firsts[0], lasts[-1])] if broken else sound
    return pieces


def _faults(seconds: np.ndarray, jumps: np.ndarray, rows: int, length: float) -> Iterator[tuple[int, int]]:
    """The rows at the first and last jump of each fault. Jumps under `rows` apart belong together."""
    sizes = seconds[jumps] - seconds[jumps - 1]
    at_an_end = (jumps <= _FEW) | (jumps >= seconds.size - _FEW)
    faulty = (sizes < 0) | (seconds[jumps - 1] == LOST) | (at_an_end & (sizes > length))
    for group in np.split(np.arange(jumps.size), np.flatnonzero(np.diff(jumps) >= rows) + 1):
        if not (own := group[faulty[group]]).size:
            continue
        # The jump before or after is part of the fault if it puts the clock right, and is else a gap.
        choices = product({own[0], max(own[0] - 1, group[0])}, {own[-1], min(own[-1] + 1, group[-1])})
        first, last = min(
            choices,
            key=lambda at: abs(sizes[at[0] : at[1] + 1].sum()) * 2.0 ** (at[1] - own[-1] + own[0] - at[0]),
        )
        yield int(jumps[first]), int(jumps[last])


def _between_gaps(record: Record, gaps: np.ndarray, grid: Grid, longest: float, moved: bool) -> list[Piece]:
    """A stretch with no fault. Between `gaps`, a burst of whole segments is cut by itself, and others on
    the file's `grid`, which must be `moved` to them if the stretch is not the whole file."""
    bursts = []
    for first, end in pairwise([0, *gaps.tolist(), record.size]):
        burst = part(record, slice(first, end))
        start, stop = extent(burst)
        step = grid.step
        if burst.size > _FEW and abs((stop - start) / (burst.size * step) - 1) > 0.1:  # it has another rate
            step = usual_step(burst.clock.times(burst.size)) or step
            burst = replace(burst, clock=replace(burst.clock, step=step))
            stop = extent(burst)[1]
        own = grid_for(start, stop, step, grid.length, longest)
        over = stop - start - (own.last + 1) * grid.length
        begins, ends = (abs(math.remainder(at - grid.anchor, grid.length)) < step / 2 for at in (start, stop))
        whole = own.whole and over > -0.5 * step and (over < 1.5 * step if begins else not ends)
        bursts.append((first, end, _on_grid(burst, own) if whole else None))
    pieces = []
    for rest, group in groupby(bursts, key=lambda each: each[2] is None):
        firsts, lasts, cuts = zip(*group, strict=True)
        if not rest:
            pieces += [piece for each in cuts for piece in each]
            continue
        stretch = part(record, slice(firsts[0], lasts[-1]))
        own = _moved(grid, *extent(stretch)) if moved or stretch.size < record.size else grid
        pieces += _on_grid(stretch, own)
    return pieces


def _moved(grid: Grid, start: float, end: float) -> Grid:
    """The same cuts, for the stretch from `start` to `end`."""
    anchor = grid.anchor + grid.length * math.floor((start + grid.step / 2 - grid.anchor) / grid.length)
    last = max(math.floor((end - 1.5 * grid.step - anchor) / grid.length), 0)
    return replace(grid, anchor=anchor, last=last, whole=False, settled=True)


def _broken(record: Record, seconds: np.ndarray, jumps: np.ndarray, first: int, end: int) -> Piece:
    """Rows that a fault spoils, timed by the stamps that most of them have."""
    step, own = record.clock.step, seconds[first:end]
    at = int(jumps[min(int(np.searchsorted(jumps, first)), jumps.size - 1)])
    size = seconds[at] - seconds[at - 1]
    where = f"{(at - first) * step:.2f} s into the record"
    evidence = f"it jumps {'back ' * int(size < 0)}by {abs(size):.4g} s at {where}"
    if own.min() == LOST:
        evidence = record.clock.fault or "a stamp is beyond any date"
    start = np.quantile(own - step * np.arange(own.size), 0.5, method="lower")
    clock = Clock(record.clock.kind, start=float(start), step=step, doubt=record.clock.doubt)
    return Piece(replace(part(record, slice(first, end)), clock=clock), broken=f"time: {evidence}")
