"""A counted record's samples, found in its files again."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from rotorlife.config.records import as_list
from rotorlife.config.steps.counting import CountSettings
from rotorlife.errors import InputError
from rotorlife.readers.reading import Record, read_record
from rotorlife.readers.source import Source
from rotorlife.records.calibration import in_force
from rotorlife.records.clock import after, part, regular, timed
from rotorlife.records.conversion import converted
from rotorlife.records.jumps import pieces_of
from rotorlife.records.segments import extent

_AGREE = 0.01  # of a record's span, since counting bridges short gaps in each column


class NotKept(InputError):
    """Records that were given in memory cannot be had a second time."""


class Rereader:
    """Reads the given columns of records as counting did. `source` gives a file's path or its samples."""

    def __init__(
        self, settings: CountSettings, columns: Sequence[str], source: Callable[[str], str | Source]
    ) -> None:
        self._settings, self._columns, self._source = settings, columns, source
        self._file = lru_cache(maxsize=1)(self._read)
        self._pieces = lru_cache(maxsize=1)(self._cut)
        self._joined = lru_cache(maxsize=1)(self._join)
        self.units: dict[str, str] = {}  # as the last file stated them

    def load(self, row: Any) -> tuple[Record, np.ndarray]:
        """The samples of a row of `choose_examples`, and its load, with NaN where that is missing.

        Raises:
            InputError: If no samples have the mean and the extremes that were counted.
        """
        calibrations = self._settings.channels[row["counted_as"]].calibrations()
        first = row["start"] + row["step"] / 2 if row["kind"] == "dated" else None
        calibration = in_force(calibrations, first, row["start"] + row["seconds"] - 1.5 * row["step"])
        counted = np.array([row["min"], row["mean"], row["max"]])
        slack = _AGREE * np.ptp(counted) + 1e-9 * np.abs(counted).max()
        for candidate in self._candidates(row):
            with suppress(InputError), np.errstate(all="ignore"):
                record = regular(candidate, self._settings.quality.max_gap_seconds)
                load = calibration.load(record.columns)
                known = load[np.isfinite(load)]
                if (
                    known.size > 1
                    and np.abs([known.min(), known.mean(), known.max()] - counted).max() <= slack
                ):
                    return record, np.where(np.isfinite(load), load, np.nan)
        raise InputError("its samples are not as they were counted")

    def _candidates(self, row: Any) -> Iterator[Record]:
        if not row["joined"]:  # where a clock was set back, several pieces start at one time
            pieces = self._pieces(row["file"])
            yield from (each for each in pieces if abs(extent(each)[0] - row["start"]) < row["step"] / 2)
        files = (row["file"], *filter(None, row["joined"].split(" | ")))
        if (record := self._joined(files, row["start"], row["end"])).size > 1:
            yield record

    def _read(self, name: str) -> Record:
        records = self._settings.records
        record = read_record(self._source(name), self._columns, as_list(records.time), records.read_options())
        self.units = record.units | records.units
        record = converted(record, {k: v for k, v in records.units.items() if k in self._columns}, [])
        return after(timed(record, records.sample_rate), records.skip_seconds)

    def _cut(self, name: str) -> list[Record]:
        records, max_gap = self._settings.records, self._settings.quality.max_gap_seconds
        longest = records.max_seconds or 1.1 * records.segment_seconds
        return [
            each.record for each in pieces_of(self._file(name), records.segment_seconds, longest, max_gap)
        ]

    def _join(self, files: tuple[str, ...], start: float, end: float) -> Record:
        """The samples from `start` to `end`, on the first file's clock."""
        parts, times, last = [], [], -np.inf
        for name in files:
            record = self._file(name)
            seconds, step = record.clock.times(record.size), record.clock.step
            if record.clock.kind != "dated" and seconds[0] < last - step / 2:  # its clock begins anew
                seconds = seconds - seconds[0] + last + step
            kept = (seconds > max(start - step / 2, last + step / 2)) & (seconds < end - step / 2)
            parts.append(part(record, np.flatnonzero(kept)))
            times.append(seconds[kept])
            last = seconds[-1]
        columns = {name: np.concatenate([each.columns[name] for each in parts]) for name in self._columns}
        clock = replace(parts[0].clock, seconds=np.concatenate(times))
        return Record(columns, sum(map(len, times)), clock, parts[0].faults)
