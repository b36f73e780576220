"""Whether one load model's factors can be designed with."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from rotorlife.flags import FLAGGED, NO_FACTORS, NO_FLAG, NOT_DESIGN_VALUES, catalogue, kinds_in
from rotorlife.flags.reliability import UNFIT_FOR_DESIGN


def verdict_of(rows: Sequence[Mapping[str, Any]]) -> str:
    """One of the four verdicts, from the model's rows of `factors.csv`."""
    if not rows:
        return NO_FACTORS
    kinds = kinds_in(*(row["warnings"] for row in rows))
    if (
        not all(0 < row[name] < math.inf for row in rows for name in ("gamma_load", "phi_resistance"))
        or any(row["damage_outside_data"] > UNFIT_FOR_DESIGN.limit for row in rows)
        or any(kind.unfit for name, kind in catalogue().items() if name in kinds)
    ):
        return NOT_DESIGN_VALUES
    return FLAGGED if kinds else NO_FLAG


def what_to_measure(needs: pd.DataFrame | None) -> str:
    """A sentence from a channel's `data_needs.csv`, led by a space; none without records."""
    if needs is None or not (wanted := needs[needs["add_records"] > 0]).size:
        return ""
    stretches = wanted.groupby((wanted["wind_low"] != wanted["wind_high"].shift()).cumsum())
    winds = " and ".join(
        f"{rows['wind_low'].min():g} to {rows['wind_high'].max():g}" for _, rows in stretches
    )
    turbulence = (wanted["damaging_turbulence"] * wanted["add_records"]).sum() / wanted["add_records"].sum()
    how = f", with turbulence from the usual up to {turbulence:.2f} or more" * math.isfinite(turbulence)
    return f" Measure at least {wanted['add_records'].sum()} more records at {winds} m/s{how}."
