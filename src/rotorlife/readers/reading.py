"""Named columns and their clock from a file of any format."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers.formats import open_source
from rotorlife.readers.names import column_index
from rotorlife.readers.source import UNREADABLE, Clock, File, ReadOptions, Source, explained
from rotorlife.readers.text.encoding import naming
from rotorlife.readers.text.numbers import missing_numbers
from rotorlife.readers.text.serial import newest_first, with_origin
from rotorlife.readers.units import stated_unit


@dataclass(frozen=True)
class Record:
    """`size` samples of each column. NaN is a missing sample, and `faults` explains UNREADABLE ones.

    Without a time column, the clock has a step of 0.
    """

    columns: dict[str, np.ndarray]
    size: int
    clock: Clock
    faults: dict[str, str]
    units: dict[str, str] = field(default_factory=dict)  # of the columns whose file states one


def read_columns(
    path: str | os.PathLike[str], names: Sequence[str], options: ReadOptions | None = None
) -> dict[str, np.ndarray]:
    """Columns of numbers from a file of any format.

    Args:
        path: The file.
        names: The columns to read, as a config would name them.
        options: What the file may not say about itself, such as its code for a missing sample.

    Returns:
        An array for each name, in the file's own unit, with NaN for missing samples. Nothing is screened.
    """
    with naming(path):
        record = read_record(path, names, options=options)
        if record.faults:
            raise InputError(next(iter(record.faults.values())))
    return record.columns


def read_record(
    file: Source | File | str | os.PathLike[str],
    names: Sequence[str],
    time: Sequence[str] = (),
    options: ReadOptions | None = None,
    *,
    dated: bool = False,
) -> Record:
    """Read the columns `names`, and the clock in the `time` column, or in a date and a time column.

    A column that is absent or holds text has a fault, and the others are still read; so has a time
    of which a few cells are unreadable. A fault of the whole file is an InputError, whose message does
    not name the file. `dated` says that the rows are statistics, whose time may be in serial days.
    Other rows that are newest first are turned round.
    """
    options = options or ReadOptions()
    path = "" if isinstance(file, Source) else file.path if isinstance(file, File) else file
    with explained(path), np.errstate(all="ignore"):
        source = file if isinstance(file, Source | File) else File.at(file)
        if isinstance(source, File):
            source = open_source(source, options, [*time, *names])
        clock_columns = [column_index(source.names, name) for name in time]
        found, faults = {}, {}
        for name in names:
            try:
                found[name] = column_index(source.names, name)
            except InputError as error:
                faults[name] = str(error)
        if not found and faults:
            raise InputError(next(iter(faults.values())))
        samples = source.read(list(dict.fromkeys(found.values())), clock_columns)
        clock = with_origin(samples.clock, options, dated) if samples.clock else Clock("elapsed")
    size = next((column.size for column in samples.columns.values()), 0)
    if sentinels := missing_numbers(options.missing):
        with np.errstate(over="ignore"):
            either_precision = np.concatenate([sentinels, np.array(sentinels, dtype=np.float32)])
        for column in samples.columns.values():
            column[np.isin(column, either_precision[np.isfinite(either_precision)])] = np.nan
    columns = {
        name: samples.columns[found[name]] if name in found else np.full(size, UNREADABLE) for name in names
    }
    if not dated and clock.seconds is not None and newest_first(clock.seconds):
        clock = replace(clock, seconds=clock.seconds[::-1].copy())
        columns = {name: values[::-1].copy() for name, values in columns.items()}
    faults |= {name: samples.faults[index] for name, index in found.items() if index in samples.faults}
    if clock.fault:
        faults[time[0]] = clock.fault
    stated = {name: stated_unit(source.names[index], source.unit(index)) for name, index in found.items()}
    return Record(columns, size, clock, faults, {name: unit for name, unit in stated.items() if unit})
