"""Extreme loads that the records cannot support stay in the CSV, and out of what people read."""

import pandas as pd

from rotorlife.flags.extremes import NO_RESULT


def unsupported(table: pd.DataFrame) -> pd.Series:
    """Which rows of extremes.csv or extremes_models.csv are no result. Older results have no verdict."""
    return table.reindex(columns=["verdict"])["verdict"] == NO_RESULT


def withheld(table: pd.DataFrame) -> pd.DataFrame:
    """The same table without those rows' loads."""
    loads = [name for name in ("load", "load_low", "load_high", "load_matching_pf") if name in table]
    return table.assign(**{name: table[name].mask(unsupported(table)) for name in loads})
