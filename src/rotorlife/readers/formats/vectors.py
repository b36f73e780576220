"""What formats share whose columns are separate vectors, of any type and length."""

from collections.abc import Sequence

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers.source import UNREADABLE, Clock, ReadOptions, Samples, Source, without_infinities
from rotorlife.readers.text import numbers
from rotorlife.readers.text.serial import stated_time_unit
from rotorlife.readers.text.times import TimeReader


def clock_of(
    source: Source, vectors: dict[int, np.ndarray], time: Sequence[int], options: ReadOptions
) -> Clock:
    """The clock in the `time` vectors."""
    reader = TimeReader(options, stated_time_unit(source.names[time[0]], source.unit(time[0])))
    if len(time) == 1 and vectors[time[0]].dtype.kind in "iufmM":
        reader.add_array(vectors[time[0]])
    elif len({vectors[index].size for index in time}) > 1:
        raise InputError(
            "the date and the time of day differ in length; name two columns that belong together"
        )
    else:
        rows = zip(*(vectors[index].tolist() for index in time), strict=True)
        reader.add_texts([numbers.tidy(" ".join(map(str, row))) for row in rows])
    return reader.clock()


def equal_columns(
    source: Source, vectors: dict[int, np.ndarray], wanted: Sequence[int], clock: Clock | None
) -> Samples:
    """The `wanted` vectors as floats. One that is not numeric, or not as long as the clock, has a fault."""
    timed = clock is not None and clock.seconds is not None
    size = (
        clock.times(0).size if clock and timed else max((vectors[index].size for index in wanted), default=0)
    )
    columns, faults = {}, {}
    for index in wanted:
        vector, name = vectors[index], source.names[index]
        if vector.dtype.kind not in "biuf":
            faults[index] = f"column '{name}' does not hold real numbers; name another"
        elif vector.size != size:
            faults[index] = (
                f"column '{name}' has {vector.size:,} samples and others {size:,}; they must share a time"
            )
        with np.errstate(invalid="ignore"):
            columns[index] = (
                np.full(size, UNREADABLE) if index in faults else without_infinities(vector.astype(float))
            )
    return Samples(columns, clock, faults)
