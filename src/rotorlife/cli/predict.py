"""`rotorlife predict`: the selected load model's 1 Hz damage-equivalent range at given conditions."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from rotorlife.cli.output import print_json, print_table, warn
from rotorlife.cli.run import add_cores, update
from rotorlife.errors import InputError, located

if TYPE_CHECKING:
    import numpy as np

    from rotorlife.steps.models import ChannelModels

_LIMITS = {"wind_speed": (100.0, "in m/s"), "turbulence": (2.0, "as a fraction: 0.14, not 14")}
_MUCH_DROPPED = 0.25
_MEANINGS = {
    "extrapolated": "lie outside the measured wind speed and turbulence",
    "below min_range": "are in winds where ranges below min_range do much of the damage, so the DEL is low",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", help="the campaign's config; its results are brought up to date first")
    parser.add_argument(
        "conditions", help="a table with the columns wind_speed (m/s) and turbulence (a fraction)"
    )
    add_cores(parser)


def run(args: argparse.Namespace) -> None:
    from rotorlife.pipeline.campaign import read_config
    from rotorlife.steps.models import load_models

    config = read_config(args.config)
    wind_speed, turbulence = _read_conditions(args.conditions)
    plan, _ = update(config, args.cores)
    rows: list[dict[str, Any]] = []
    for task in (task for task in plan.tasks if task.step == "models"):
        models = load_models(plan.layout.folder(task.step, task.key))
        if models is None:
            warn(f"{task.label}: too little data for a load model; see warnings.csv.")
        else:
            rows += _predict(task.label, models, wind_speed, turbulence)
    if args.json:
        print_json(rows)
    else:
        print_table(rows, title="1 Hz damage-equivalent ranges of each channel's selected load model")


def _read_conditions(path: str) -> list[np.ndarray]:
    import pandas as pd

    from rotorlife.records import find_column, read_table

    table, columns = read_table(path), []
    for name, (most, unit) in _LIMITS.items():
        with located(path):
            cells = table[find_column(list(table.columns), name)]
        values = pd.to_numeric(cells, errors="coerce").to_numpy(float)
        if (bad := ~((values > 0) & (values <= most))).any():
            row = int(bad.argmax())
            raise InputError(
                f"{path}, data row {row + 1}: {name} is {cells.iloc[row]}. Give it {unit}, above 0."
            )
        columns.append(values)
    if table.empty:
        raise InputError(f"{path}: has no rows. Add a wind_speed and a turbulence under the header.")
    return columns


def _predict(
    channel: str, models: ChannelModels, wind_speed: np.ndarray, turbulence: np.ndarray
) -> list[dict[str, Any]]:
    import numpy as np

    from rotorlife.fatigue.coverage import turbulence_limits
    from rotorlife.steps.campaign_flags import FAR_FROM_RECORDS, distance_to_records

    assert models.hull is not None and models.dropped is not None and models.winds is not None
    in_a_gap = distance_to_records(wind_speed, models.winds) > FAR_FROM_RECORDS
    low, high = turbulence_limits(models.hull, wind_speed)
    raised = {
        "extrapolated": (turbulence < low - 1e-6) | (turbulence > high + 1e-6) | in_a_gap,
        "below min_range": np.interp(wind_speed, *models.dropped) > _MUCH_DROPPED,
    }
    for flag, where in raised.items():
        if where.any():
            warn(f"{channel}: {where.sum()} of {len(where)} conditions {_MEANINGS[flag]}.")
    if always := models.flags[models.selected.name]:
        warn(f"{channel}: the load model is flagged ({'; '.join(always)}); see warnings.csv.")
    loads = models.selected.equivalent_load(wind_speed, turbulence, models.exponent)
    return [
        {
            "channel": channel,
            "wind_speed": float(wind_speed[row]),
            "turbulence": float(turbulence[row]),
            "del": float(loads[row]),
            "warnings": "; ".join(always + [flag for flag, where in raised.items() if where[row]]),
        }
        for row in range(len(loads))
    ]
