"""Reading, cutting, screening and calibrating records.

Names are imported on first use, because the config loader needs `records.text` without numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rotorlife.records.names import find_column
    from rotorlife.records.reading import read_columns, read_record
    from rotorlife.records.source import ReadOptions
    from rotorlife.records.tables import read_table
    from rotorlife.records.times import parse_times

__all__ = ["ReadOptions", "find_column", "parse_times", "read_columns", "read_record", "read_table"]

_HOMES = {
    "ReadOptions": "source",
    "find_column": "names",
    "parse_times": "times",
    "read_columns": "reading",
    "read_record": "reading",
    "read_table": "tables",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
