"""A rose's records as their peers should see them: by the whole section, whichever way the wind blew."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from rotorlife.campaign.rows import Rows
from rotorlife.config.steps.rose import RoseSettings


@contextmanager
def whole_sections(rows: Rows, roses: RoseSettings | None) -> Iterator[None]:
    """For the time being, give each bearing's row the statistics of its record's whole section.

    At one bearing, a turn of the wind looks like a stop or a change of gain. The root of twice the mean
    square over evenly spaced bearings is the size of a vector, whatever its direction.
    """
    named = roses.roses.items() if roses else ()
    kept: dict[str, pd.DataFrame] = {}
    for bearings in (list(rose.channels(name)) for name, rose in named if len(rose.angles()) > 1):
        columns = [
            name for name in ("mean", "std", "del", "level", "min", "max") if name in rows[bearings[0]]
        ]
        squares, counts = 0.0, 0
        for each in bearings:
            own = kept[each] = rows[each][columns].astype(float)
            sizes = own.assign(max=np.maximum(own["max"], -own["min"]), min=own["max"] - own["min"])
            squares, counts = squares + (sizes**2).fillna(0), counts + sizes.notna()
        whole = pd.DataFrame(np.sqrt(2 * squares / counts))
        for each in bearings:
            known = whole.where(kept[each].notna())
            rows[each][columns] = known.assign(min=known["max"] - known["min"])
    try:
        yield
    finally:
        for each, own in kept.items():
            rows[each][list(own)] = own
