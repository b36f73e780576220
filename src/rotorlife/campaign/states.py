"""Which state each record is in: by its file, or else by the signal `states.running`."""

import os
from collections.abc import Iterable, Sequence
from fnmatch import fnmatch
from glob import escape
from pathlib import PurePath

import numpy as np
import pandas as pd

from rotorlife.campaign.campaign import STATE_COLUMNS
from rotorlife.campaign.rejection import reject
from rotorlife.config.states import StatesConfig
from rotorlife.errors import InputError
from rotorlife.state_names import PARKED, PRODUCTION, START, STOP
from rotorlife.units import FASTEST_WIND


def states_of_files(files: Iterable[str], states: StatesConfig | None) -> dict[str, str]:
    """The state of each of these files that the config names. It goes by names, as the files may be gone."""
    globs = states.globs() if states else {}
    paths = {name: PurePath(os.path.abspath(name)).parts for name in files} if globs else {}
    found: dict[str, str] = {}
    for state, patterns in globs.items():
        key = "states.parked_files" if state == PARKED else f"states.events.{state}.files"
        for pattern in patterns:
            whole = os.path.abspath(os.path.join(escape(os.getcwd()), os.path.expanduser(pattern)))
            wanted, itself = PurePath(whole).parts, PurePath(os.path.abspath(pattern)).parts
            matched = [name for name, path in paths.items() if path == itself or _matches(path, wanted)]
            if not matched:
                raise InputError(
                    f"{key}: no file matches {pattern!r}. Correct the pattern; it is relative to the working "
                    f"directory, {os.getcwd()}."
                )
            for name in matched:
                if found.setdefault(name, state) != state:
                    raise InputError(
                        f"{key}: {name} is also `{found[name]}`; narrow one of the two patterns."
                    )
    return found


def _matches(path: Sequence[str], pattern: Sequence[str]) -> bool:
    if not pattern:
        return not path
    if pattern[-1] == "**":
        return any(_matches(path[:end], pattern[:-1]) for end in range(len(path) + 1))
    return bool(path) and fnmatch(path[-1], pattern[-1]) and _matches(path[:-1], pattern[:-1])


def found_states(rows: pd.DataFrame) -> pd.DataFrame:
    """Each record's `state` and its event's `occurrences`, from the columns of `running_statistics`.

    A record with a stop is a `stop` even if it holds a start too, so that it counts once.
    """
    stops, starts, share = rows["stops"], rows["starts"], rows["running_share"]
    state = np.select([stops > 0, starts > 0, share == 0, share > 0], [STOP, START, PARKED, PRODUCTION], "")
    return pd.DataFrame({"state": state, "occurrences": stops.where(stops > 0, starts)}, rows.index)


def assign_states(rows: pd.DataFrame, states: StatesConfig) -> None:
    """Give the rows the `STATE_COLUMNS`. Those of the files that the config names have a `state` already.

    A record of unknown state is rejected. Outside production a load may rest and a simulated wind may be
    steady, so those are no reasons to reject one.
    """
    found = found_states(rows) if states.running else pd.DataFrame({"state": PRODUCTION}, rows.index)
    rows["by_file"] = rows["state"].notna()
    rows["state"] = rows["state"].where(rows["by_file"], found["state"]).astype(str)
    resting = ~rows["state"].isin([PRODUCTION, ""])
    rows.loc[resting & (rows["fit_at_rest"] == 1) & on_the_timeline(rows), "reason"] = ""
    rows.loc[resting & rows["wind_reason"].str.startswith("wind flat line"), "wind_reason"] = ""
    if states.running:
        missing = f"'{states.running.column}' lacks over half of its samples"
        reject(rows, rows["state"] == "", lambda fault: f"state: {fault or missing}", "running_fault")
    # A file of an event is one occurrence, however many records it is cut into.
    share = rows["seconds"] / rows.groupby(["channel", "file"])["seconds"].transform("sum")
    rows["occurrences"] = (share * rows["event_file"]).where(rows["by_file"], found.get("occurrences", 0.0))


def rejected_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """The rejected records that still show what the turbine did, and in what wind.

    Screening may reject more of one state than of another, so the shares of the time must count them.
    """
    known = (rows["wind_reason"] == "") & rows["wind_speed"].between(0, FASTEST_WIND) & (rows["state"] != "")
    table = rows[(rows["reason"] != "") & known & on_the_timeline(rows)]
    table = table.assign(start=table["start"].where(table["kind"] == "dated"))
    return table[["file", "start", "seconds", "wind_speed", "run", "turn", *STATE_COLUMNS]]


def on_the_timeline(rows: pd.DataFrame) -> pd.Series:
    """The rows that hold a stretch of the turbine's time of their own, whether accepted or not."""
    return rows["seconds"].notna() & ~rows["reason"].str.startswith(("time", "short", "duplicate"))
