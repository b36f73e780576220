"""The selected load models' 1 Hz damage-equivalent ranges at given wind conditions."""

from collections.abc import Mapping
from itertools import compress, product
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.analysis.load_model.fitted import ChannelModels
from rotorlife.errors import InputError, located
from rotorlife.flags import Flag, about, cell
from rotorlife.flags.load_model import BELOW_MIN_RANGE, EXTRAPOLATED
from rotorlife.flags.records import NO_RECORDS
from rotorlife.flags.site import FAR_FROM_RECORDS
from rotorlife.readers.names import find_column
from rotorlife.readers.units import stated_unit, wind_factor
from rotorlife.result import Result
from rotorlife.site.coverage import distance_to_records, turbulence_limits

_COLUMNS = ["channel", "wind_speed", "turbulence", "del", "warnings"]
_LIMITS = {"wind_speed": (100.0, "in m/s"), "turbulence": (2.0, "as a fraction: 0.14, not 14")}
_CALM = 1.0  # m/s
_MEANINGS = {
    EXTRAPOLATED: "lie outside the measured wind speed and turbulence",
    BELOW_MIN_RANGE: "are in winds where ranges below min_range do much of the damage, so the DEL is low",
}


def checked_conditions(given: Any, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The wind speed (m/s) and turbulence intensity of a table or a dict of columns called `name`."""
    table = pd.DataFrame(given)
    columns: list[np.ndarray] = []
    for key, (most, unit) in _LIMITS.items():
        with located(name):
            column = table.rename(columns=str)[find_column(list(map(str, table.columns)), key)]
        values = pd.to_numeric(column, errors="coerce").to_numpy(float)
        if key == "wind_speed":
            stated = getattr(given, "attrs", {}).get("units", {}).get(column.name, "")
            values = values * (wind_factor(stated_unit(column.name, stated)) or 1)
        calm = columns[0] < _CALM if columns else False  # where any intensity can be real
        if (bad := ~((values >= 0) & np.isfinite(values) & ((values <= most) | calm))).any():
            row = int(bad.argmax())
            raise InputError(f"{name}, data row {row + 1}: {key} is {column.iloc[row]}. Give it {unit}.")
        columns.append(values)
    if table.empty:
        raise InputError(f"{name}: has no rows. Add a wind_speed and a turbulence under the header.")
    return columns[0], columns[1]


def predict(
    channels: Mapping[str, ChannelModels | None], wind_speed: np.ndarray, turbulence: np.ndarray
) -> Result:
    """The table `predictions`: a row for each condition, for each channel that has a load model."""
    parts = []
    flags: list[Flag] = []
    for channel, models in channels.items():
        if models is None:
            found = [NO_RECORDS("too little data for a load model; see warnings.csv.")]
        else:
            table, found = _predict(models, wind_speed, turbulence)
            parts.append(table.assign(channel=channel)[_COLUMNS])
        flags += about("predictions", channel, found)
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_COLUMNS)
    return Result(tables={"predictions": table}, flags=tuple(flags))


def outside_data(models: ChannelModels, wind_speed: np.ndarray, turbulence: np.ndarray) -> np.ndarray:
    """Whether each condition lies outside the records' hull, or in a gap between their wind speeds."""
    assert models.hull is not None and models.winds is not None
    in_a_gap = distance_to_records(wind_speed, models.winds) > FAR_FROM_RECORDS
    low, high = turbulence_limits(models.hull, wind_speed)
    return (turbulence < low - 1e-6) | (turbulence > high + 1e-6) | in_a_gap


def _predict(
    models: ChannelModels, wind_speed: np.ndarray, turbulence: np.ndarray
) -> tuple[pd.DataFrame, list[Flag]]:
    assert models.dropped is not None
    raised = {
        EXTRAPOLATED: outside_data(models, wind_speed, turbulence),
        BELOW_MIN_RANGE: (np.interp(wind_speed, *models.dropped) > BELOW_MIN_RANGE.limit)
        & (not models.selected.scaled),
    }
    flags = [
        kind(f"{where.sum()} of {len(where)} conditions {_MEANINGS[kind]}.")
        for kind, where in raised.items()
        if where.any()
    ]
    if always := models.flags[models.selected.name]:
        flags.append(Flag(always[0], f"the load model is flagged ({cell(always)}); see warnings.csv."))
    cells = [
        cell(always + list(compress((kind.name for kind in raised), on))) for on in product((0, 1), repeat=2)
    ]
    notes = np.array(cells, dtype=object)[2 * raised[EXTRAPOLATED] + raised[BELOW_MIN_RANGE]]
    loads = models.selected.equivalent_load(wind_speed, turbulence, models.exponent)
    return pd.DataFrame(
        {"wind_speed": wind_speed, "turbulence": turbulence, "del": loads, "warnings": notes}
    ), flags
