"""Intermediates between steps: Parquet and JSON that carry a format version."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rotorlife.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

FORMAT_VERSION = 1
VERSION_KEY = b"rotorlife_format"
METADATA = {VERSION_KEY: str(FORMAT_VERSION).encode()}


def check_version(path: Path, found: Any) -> None:
    """Refuse a file in a format that this release does not know."""
    found = found.decode() if isinstance(found, bytes) else str(found)
    if found != str(FORMAT_VERSION):
        raise InputError(
            f"{path} is in format {found}, and this rotorlife reads format {FORMAT_VERSION}. "
            "Upgrade rotorlife, or delete the results' `work` folder and run again."
        )


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    """Write a mapping; numpy arrays become lists."""
    text = json.dumps({"format": FORMAT_VERSION, **content}, default=lambda array: array.tolist())
    path.write_text(text, encoding="utf-8")


def read_json(path: Path) -> dict[str, Any]:
    """Read a mapping of `write_json`."""
    content = json.loads(path.read_text(encoding="utf-8"))
    check_version(path, content.pop("format", None))
    return content


def write_frame(path: Path, frame: pd.DataFrame) -> None:
    """Write a table as Parquet."""
    import pyarrow as pa

    _write_table(path, pa.Table.from_pandas(frame, preserve_index=False))


def read_frame(path: Path, columns: list[str] | None = None) -> pd.DataFrame:
    """Read a table of `write_frame`."""
    return _read_table(path, columns).to_pandas()


def write_arrays(path: Path, arrays: Mapping[str, np.ndarray]) -> None:
    """Write named arrays of any shapes as Parquet, one row for each."""
    import pyarrow as pa

    shapes = pa.array([array.shape for array in arrays.values()], pa.list_(pa.int64()))
    values = pa.array([array.ravel().astype(float) for array in arrays.values()], pa.large_list(pa.float64()))
    _write_table(path, pa.table({"name": pa.array(arrays, pa.string()), "shape": shapes, "values": values}))


def read_arrays(path: Path) -> dict[str, np.ndarray]:
    """Read the arrays of `write_arrays`, as floats."""
    table = _read_table(path, None)
    return {
        name.as_py(): values.values.to_numpy().reshape(shape.as_py()).copy()
        for name, shape, values in zip(*table.columns, strict=True)
    }


def _write_table(path: Path, table: Any) -> None:
    import pyarrow.parquet as pq

    with path.open("wb") as file:
        pq.write_table(table.replace_schema_metadata({**(table.schema.metadata or {}), **METADATA}), file)


def _read_table(path: Path, columns: list[str] | None) -> Any:
    import pyarrow.parquet as pq

    with path.open("rb") as file:
        parquet = pq.ParquetFile(file)
        check_version(path, (parquet.schema_arrow.metadata or {}).get(VERSION_KEY))
        return parquet.read(columns)
