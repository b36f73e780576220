"""Columns brought from the units that their file states to those that the config expects."""

from collections.abc import Mapping, Sequence

import numpy as np

from rotorlife.readers.reading import Record
from rotorlife.readers.source import UNREADABLE
from rotorlife.readers.units import factor, wind_factor


def converted(record: Record, wanted: Mapping[str, str], winds: Sequence[str]) -> Record:
    """The record with columns in their `wanted` units, and `winds` in m/s if they state another speed.

    A wind that states no unit shares that of the other `winds`, and any other such column is left as it is.
    One whose unit cannot be converted becomes unreadable.
    """
    columns, faults, units = dict(record.columns), dict(record.faults), dict(record.units)
    shared = next((units[name] for name in winds if units.get(name)), "")
    for name in set(winds):
        if scale := wind_factor(units.get(name) or shared):
            units.pop(name, None)
            columns[name] = columns[name] if scale == 1 else columns[name] * scale
    for name, unit in wanted.items():
        if stated := units.pop(name, ""):
            if (scale := factor(stated, unit)) is None:
                faults[name] = (
                    f"'{name}' is in {stated}, which cannot be converted to {unit} (`records.units`)"
                )
                columns[name] = np.full(record.size, UNREADABLE)
            elif scale != 1:
                columns[name] = columns[name] * scale
    return Record(columns, record.size, record.clock, faults, units)
