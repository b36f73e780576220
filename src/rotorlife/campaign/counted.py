"""The names of what counting stores: the columns of its rows, and its files of cycles."""

from collections.abc import Mapping
from typing import Any

from rotorlife.records.running import COLUMNS as RUNNING

Row = dict[str, Any]

ROWS = "rows.parquet"
STATISTICS = ("mean", "std", "min", "max", "skewness", "kurtosis", "crossings")
TEXTS = (
    "file",
    "channel",
    "reason",
    "wind_reason",
    "kind",
    "doubt",
    "fingerprint",
    "joined",
    "running_fault",
)
NUMBERS = (
    *("segment", "start", "end", "step", "seconds", "wind_speed", "turbulence", "wind_bridged", "bridged"),
    *STATISTICS,
    *RUNNING,
    *("fit_at_rest", "opening", "held"),
    *("group", "offset", "size", "halves", "residue_group", "residue_offset", "residue_size"),
)


def cycles_file(channels: Mapping[str, Any], channel: str, part: str = "cycles") -> str:
    """Where a store keeps a channel's `cycles` or `residues`. A number stands for its name.

    Once a rose has become its worst bearing, each channel says under which `number` it was counted.
    """
    own = channels[channel]
    number = own["number"] if isinstance(own, dict) and "number" in own else sorted(channels).index(channel)
    return f"{part}-{number}.parquet"
