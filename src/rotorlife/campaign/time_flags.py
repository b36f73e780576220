"""Flags about when records are: dates that cannot be right, and simulations that begin with a start-up."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rotorlife.flags import Flag
from rotorlife.flags.records import DOUBTFUL_DATE, START_UP
from rotorlife.records.naming import named, record_names
from rotorlife.units import SECONDS_PER_YEAR

_YEARS = (1980, 2060)  # in which turbines are measured
_COMMON = 0.25  # of the files; a gust opens one or two in a hundred


def date_flags(used: pd.DataFrame) -> Iterator[Flag]:
    """The flags on the dates of the accepted records."""
    dated = used[used["kind"] == "dated"]
    if len(guessed := dated[dated["doubt"] != ""]):
        yield DOUBTFUL_DATE(
            f"The dates of {len(guessed):,} records are a guess: {named(guessed['file'])}. "
            f"In the first, {guessed['doubt'].iloc[0]}."
        )
    years = 1970 + dated["start"] / SECONDS_PER_YEAR
    odd = dated[~years.between(*_YEARS) | ((years - years.median()).abs() > DOUBTFUL_DATE.limit)]
    if len(odd):
        yield DOUBTFUL_DATE(
            f"{len(odd):,} records have dates that are unlikely or far from the others, the first "
            f"{np.datetime64(int(odd['start'].iloc[0]), 's').astype('datetime64[D]')}: "
            f"{named(record_names(odd))}. Check the logger's clock, and `records.epoch`."
        )


def start_up_flags(rows: pd.DataFrame, channel: str) -> Iterator[Flag]:
    """A flag if many of a channel's files open with loads that do not come again."""
    files, opening = rows["opening"].count(), rows[rows["opening"] > START_UP.limit]
    if files and len(opening) >= _COMMON * files:
        yield START_UP(
            f"{len(opening):,} of {files:,} files seem to begin with a start-up, in which the load "
            f"leaves its later range by up to {100 * opening['opening'].max():.0f} % of that range: "
            f"{named(opening['file'])}. It counts as production; drop it with `records.skip_seconds`.",
            channel,
        )
