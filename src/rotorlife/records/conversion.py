"""Columns brought from the units that their file states to those that the config expects."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from rotorlife.readers.reading import Record
from rotorlife.readers.source import UNREADABLE
from rotorlife.readers.units import factor

WIND_UNIT = "m/s"


def converted(record: Record, wanted: Mapping[str, str], winds: Iterable[str]) -> Record:
    """The record with columns in their `wanted` units, and `winds` in m/s if they state another speed.

    A column that states no unit is left as it is. One whose unit cannot be converted becomes unreadable.
    """
    speeds = {name: WIND_UNIT for name in winds if factor(record.units.get(name, ""), WIND_UNIT)}
    columns, faults, units = dict(record.columns), dict(record.faults), dict(record.units)
    for name, unit in (speeds | dict(wanted)).items():
        if stated := units.pop(name, ""):
            if (scale := factor(stated, unit)) is None:
                faults[name] = (
                    f"'{name}' is in {stated}, which cannot be converted to {unit} (`records.units`)"
                )
                columns[name] = np.full(record.size, UNREADABLE)
            elif scale != 1:
                columns[name] = columns[name] * scale
    return replace(record, columns=columns, faults=faults, units=units)
