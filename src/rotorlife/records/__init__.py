"""One record: its clock, cutting, screening and calibration.

It also offers the readers' public names, which are imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rotorlife.readers.names import find_column
    from rotorlife.readers.reading import read_columns, read_record
    from rotorlife.readers.source import ReadOptions
    from rotorlife.readers.tables import read_table
    from rotorlife.readers.text.times import parse_times

__all__ = ["ReadOptions", "find_column", "parse_times", "read_columns", "read_record", "read_table"]

_HOMES = {
    "ReadOptions": "source",
    "find_column": "names",
    "parse_times": "text.times",
    "read_columns": "reading",
    "read_record": "reading",
    "read_table": "tables",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"rotorlife.readers.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
