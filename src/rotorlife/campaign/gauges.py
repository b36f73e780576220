"""The columns behind each channel, and whether all files state them in one unit."""

import json
from collections import Counter, defaultdict
from collections.abc import Mapping

import pandas as pd

from rotorlife.campaign.rejection import reject
from rotorlife.campaign.rows import Rows
from rotorlife.config.signal import Signal
from rotorlife.readers.units import meaning


def columns_of(signal: Signal) -> set[str]:
    """The columns of the files that a channel is made from."""
    return {column for stage in signal.calibrations() for column in stage.weights}


def witnesses(channels: Mapping[str, Signal]) -> dict[str, list[str]]:
    """For each channel, the others that share no column with it, so that one fault cannot reach both."""
    columns = {name: columns_of(signal) for name, signal in channels.items()}
    return {name: [other for other in columns if not own & columns[other]] for name, own in columns.items()}


def reject_other_units(rows: Rows, inputs: pd.DataFrame, channels: Mapping[str, Signal]) -> None:
    """Reject the files that state another unit for a column than most do; in a tie, than the first does.

    A column of no channel, such as a filter's, concerns them all.
    """
    if "units" not in inputs:
        return
    stated = inputs.loc[inputs["units"].fillna("") != "", ["file", "units"]].sort_values("file")
    files: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for units, group in stated.groupby("units", sort=False)["file"]:
        for column, unit in json.loads(str(units)).items():
            files[column][unit] += group.tolist()
    for column, by_unit in sorted(files.items()):
        votes: Counter[tuple[str, float]] = Counter()
        for unit, names in by_unit.items():
            votes[meaning(unit)] += len(names)
        usual = max(by_unit, key=lambda unit: votes[meaning(unit)])
        users = [name for name, signal in channels.items() if column in columns_of(signal)] or list(channels)
        for unit, names in by_unit.items():
            if meaning(unit) != meaning(usual):
                reason = (
                    f"unit: '{column}' is in {unit}, but in {usual} in {min(by_unit[usual])}; to convert "
                    "it, give the unit that the config expects under `records.units`"
                )
                others = set(names)
                joined = rows[users[0]]["joined"].map(
                    lambda cell, others=others: not others.isdisjoint(cell.split(" | "))
                )
                failing = rows[users[0]]["file"].isin(others) | joined
                for name in users:
                    reject(rows[name], failing, lambda _, reason=reason: reason, "file", first=True)
