"""A rose's records as their peers should see them: by the whole section, whichever way the wind blew."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from rotorlife.config.steps.rose import RoseSettings


@contextmanager
def whole_sections(rows: pd.DataFrame, roses: RoseSettings | None) -> Iterator[None]:
    """For the time being, give each bearing's row the statistics of its record's whole section.

    At one bearing, a turn of the wind looks like a stop or a change of gain. The root of twice the mean
    square over evenly spaced bearings is the size of a vector, whatever its direction.
    """
    named = roses.roses.items() if roses else ()
    owners = {each: name for name, rose in named if len(rose.angles()) > 1 for each in rose.channels(name)}
    if not owners:
        yield
        return
    own = rows[rows["channel"].isin(owners)]
    kept = own[[name for name in ("mean", "std", "del", "level", "min", "max") if name in own]].astype(float)
    sizes = kept.assign(max=np.maximum(kept["max"], -kept["min"]), min=kept["max"] - kept["min"])
    records = (sizes**2).groupby([own["channel"].map(owners), own["file"], own["segment"]])
    whole = np.sqrt(2 * records.transform("mean")).where(kept.notna())
    rows.loc[kept.index, kept.columns] = whole.assign(min=whole["max"] - whole["min"])
    try:
        yield
    finally:
        rows.loc[kept.index, kept.columns] = kept
