"""Screening, calibrating and counting segments, whether whole in one file or joined from several."""

import math
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Self

import numpy as np
import xxhash

from rotorlife.campaign.counted import NUMBERS, ROWS, STATISTICS, TEXTS, Row, cycles_file
from rotorlife.campaign.store import ArrayWriter, Store
from rotorlife.config.records import QualityConfig, RecordsConfig, as_list
from rotorlife.config.signal import Signal
from rotorlife.config.states import SampledRunning
from rotorlife.cycles import rainflow
from rotorlife.readers.reading import Record
from rotorlife.records.calibration import in_force
from rotorlife.records.clock import regular
from rotorlife.records.loads import RecordLoads
from rotorlife.records.rejection import Rejected
from rotorlife.records.running import running_statistics
from rotorlife.records.runs import held_for, speed_without_codes
from rotorlife.records.screening import screen
from rotorlife.records.segments import duration, extent
from rotorlife.records.start_up import opening_reach
from rotorlife.records.statistics import detrended_std, statistic, wind_speed


def filter_statistics(quality: QualityConfig) -> dict[str, tuple[str, str]]:
    """The measure and column of each stored statistic. All are kept, so that limits can change freely."""
    return {
        f"{measure}:{each.column}": (measure, str(each.column))
        for each in quality.record_filters()
        for measure in (["direction"] if each.sector else ["mean", "std", "min", "max"])
    }


def fingerprint(record: Record) -> str:
    """A hash of the samples, whatever their time."""
    digest = xxhash.xxh3_128()
    for name in sorted(record.columns):
        digest.update(np.ascontiguousarray(record.columns[name]).data)
    return digest.hexdigest()


class SegmentCounter:
    """Turns segments into one row for each channel, and leaves rows and cycles in `store` when closed."""

    def __init__(
        self,
        store: Store,
        records: RecordsConfig,
        quality: QualityConfig,
        signals: Mapping[str, Signal],
        running: SampledRunning | None = None,
    ) -> None:
        self.records, self.quality, self._running = records, quality, running
        self._store, self._signals = store, signals
        self._calibrations = {name: signal.calibrations() for name, signal in signals.items()}
        self._filters = filter_statistics(quality)
        self._wind = as_list(records.wind)
        gauges = [
            name for stages in self._calibrations.values() for stage in stages for name in stage.weights
        ]
        others = [*(column for _, column in self._filters.values()), *([running.column] if running else [])]
        self.columns = sorted({*gauges, *self._wind, *others})
        self.longest = records.max_seconds or 1.1 * records.segment_seconds
        self._rows: list[Row] = []
        self._files = ExitStack()
        self._stores = {
            name: [
                self._files.enter_context(ArrayWriter(store, cycles_file(signals, name, part), columns))
                for part, columns in (("cycles", ["range", "mean"]), ("residues", ["point"]))
            ]
            for name in signals
        }
        self._screens = quality.screens()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: Any) -> None:
        self._files.__exit__(*failure)
        if not failure[0]:
            self._store.write_rows(ROWS, self._rows, TEXTS, [*NUMBERS, *self._filters])

    def reject(self, row: Row, reason: str) -> None:
        """Add a segment that no channel can use."""
        self._rows += [row | {"channel": name, "reason": reason} for name in self._signals]

    def measure(self, row: Row, segment: Record) -> None:
        """Add a timed segment. `row` has its file and number."""
        row = row | self.timing(segment) | {"fingerprint": fingerprint(segment)}
        try:
            segment = regular(segment, self.quality.max_gap_seconds)
        except Rejected as reason:
            return self.reject(row, str(reason))
        loads = RecordLoads(segment.columns, segment.clock.step, self._screens[0])
        with np.errstate(all="ignore"):
            row |= self._wind_statistics(segment) if self._wind else {}
            for key, (measure, column) in self._filters.items():
                row[key] = statistic(measure, segment.columns[column])
                if fault := _fault(segment, column):
                    row["wind_reason"] = row.get("wind_reason") or f"filter: {fault}"
            if running := self._running:
                values, step = segment.columns[running.column], segment.clock.step
                row |= running_statistics(values, step, running.above, running.hold_seconds)
                row["running_fault"] = _fault(segment, running.column)
            for name in self._signals:
                self._rows.append(row | self._channel(name, segment, loads, row))
        return None

    def timing(self, segment: Record) -> Row:
        """The columns that say when a segment is."""
        clock, (start, end) = segment.clock, extent(segment)
        seconds = duration(end - start, clock.step, self.records.segment_seconds)
        return {
            "kind": clock.kind,
            "doubt": clock.doubt,
            "start": start,
            "end": end,
            "step": clock.step,
            "seconds": seconds,
        }

    def _wind_statistics(self, segment: Record) -> Row:
        for name in self._wind:
            if fault := _fault(segment, name):
                return {"wind_reason": f"wind unreadable: {fault}"}
        components = [segment.columns[name] for name in self._wind]
        speed = (speed_without_codes if self.quality.screen else wind_speed)(components)
        wind = screen(speed, segment.clock.step, self._screens[1], "', '".join(self._wind))
        row: Row = {"wind_reason": wind.problem and f"wind {wind.problem}"}
        if wind.summary:
            mean, std = (
                wind.summary.mean,
                detrended_std(wind.values) if self.records.detrend else wind.summary.std,
            )
            row |= {
                "wind_speed": mean,
                "turbulence": std / mean if mean > 0 else math.nan,
                "wind_bridged": wind.bridged,
            }
        return row

    def _channel(self, name: str, segment: Record, loads: RecordLoads, shared: Row) -> Row:
        """A channel's own columns."""
        clock, signal = segment.clock, self._signals[name]
        row: Row = {"channel": name}
        first = clock.start + clock.step / 2 if clock.kind == "dated" else None
        try:
            calibration = in_force(
                self._calibrations[name], first, clock.start + shared["seconds"] - 1.5 * clock.step
            )
        except Rejected as reason:
            return row | {"reason": str(reason)}
        for column in calibration.weights:
            if fault := _fault(segment, column):
                return row | {"reason": f"unreadable: {fault}"}
        found = loads.load(calibration)
        load, summary, row["reason"] = found.values, found.summary, found.problem
        if not summary:
            return row
        row.update(zip(STATISTICS, summary, strict=False), bridged=found.bridged)
        row["held"] = held_for(load, summary)
        if clock.kind == "elapsed" and not shared["segment"]:
            row["opening"] = opening_reach(load, summary.min, summary.max)
        if found.problem:  # a turbine at rest can hold its load still, though not for a whole record
            limits = replace(self._screens[0], flat_seconds=0.99 * shared["seconds"], clip_samples=None)
            row["fit_at_rest"] = (
                not RecordLoads(segment.columns, clock.step, limits).load(calibration).problem
            )
        # A record that screening rejects is counted too, so that reinstating it counts nothing again.
        classes = signal.classes if signal.counter == "fatpack" else None
        cycles = rainflow(load, signal.residue, classes=classes, racetrack=signal.racetrack)
        cycle_store, residue_store = self._stores[name]
        row["group"], row["offset"] = cycle_store.add(cycles.ranges, cycles.means)
        row["residue_group"], row["residue_offset"] = residue_store.add(cycles.residue)
        row["size"], row["residue_size"] = cycles.ranges.size, cycles.residue.size
        row["halves"] = cycles.residue.size - 1 if signal.residue == "half" else 0
        return row


def _fault(segment: Record, column: str) -> str:
    """Why some of a column's samples in this segment could not be read, or ""."""
    return (
        segment.faults[column] if column in segment.faults and np.isinf(segment.columns[column]).any() else ""
    )
