"""Result tables as CSV: the same bytes on every system, and safe to open in a spreadsheet."""

from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from rotorlife.tables.spreadsheet import FORMULA, NEEDS_QUOTES, from_text

_TEXT = (
    *("file", "channel", "site", "reason", "unit", "variation", "variable", "component_class", "case"),
    *("quantity", "start", "joined", "warnings", "flags", "text", "flag", "subject"),
)
_DIGITS = 10
_POWERS = np.array([float(10**k) for k in range(14)])
_FEW = 100  # numbers that Python spells as quickly
_ROWS = 20_000  # written at a time, to bound the memory


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write a table as `csv_blocks` spells it."""
    write_parts([frame], path)


def write_parts(parts: Iterable[pd.DataFrame], path: Path) -> None:
    """Write the parts of a table, without holding more than one."""
    with path.open("wb") as file:
        for number, part in enumerate(parts):
            file.writelines(islice(csv_blocks(part), bool(number), None))


def csv_blocks(frame: pd.DataFrame) -> Iterator[bytes]:
    """UTF-8 with ten significant digits, `true` and `false`, and nothing for a missing value."""
    header = ",".join(_text(pa.array([str(name) for name in frame.columns], pa.string())).to_pylist())
    yield (header + "\n").encode()
    for start in range(0, len(frame), _ROWS):
        columns = [
            pc.fill_null(_cells(column), "") for _, column in frame.iloc[start : start + _ROWS].items()
        ]
        lines = pc.binary_join_element_wise(*columns, ",")
        yield (
            pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")[0].as_buffer().to_pybytes()
            + b"\n"
        )


def read_csv(
    path: Path | BinaryIO, text: tuple[str, ...] = (), without: tuple[str, ...] = ()
) -> pd.DataFrame:
    """Read a table of `write_csv`; the columns that hold users' names, and any in `text`, stay text.

    A large table is read `without` some columns, and its equal texts then share their memory.
    """
    names = (*_TEXT, *text)
    kinds = dict.fromkeys((*names, "status", "state"), object) if without else dict.fromkeys(names, str)
    frame = pd.read_csv(
        path, dtype=kinds, usecols=lambda name: name not in without, keep_default_na=False, na_values=[""]
    )
    for name in frame.columns.intersection(names):
        cells = frame[name].fillna("")
        frame[name] = (
            cells.map(from_text) if any(cell[:1] == "'" for cell in cells.unique().tolist()) else cells
        )
    return frame


def _cells(column: pd.Series) -> pa.Array:
    if column.dtype == object:
        column = column.infer_objects()
    if pd.api.types.is_float_dtype(column):
        return _numbers(column.to_numpy(dtype=float, na_value=np.nan) + 0.0)  # no minus zero
    try:
        cells = pa.array(column, from_pandas=True)
    except (pa.ArrowException, UnicodeError):  # mixed types, or a file name that is not valid Unicode
        plain = [None if pd.isna(cell) else str(cell).encode(errors="replace").decode() for cell in column]
        cells = pa.array(plain, pa.string())
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.combine_chunks()
    is_number = pa.types.is_integer(cells.type) or pa.types.is_boolean(cells.type)
    return cells.cast(pa.string()) if is_number else _text(cells.cast(pa.string()))


def _numbers(values: np.ndarray) -> pa.Array:
    """As Python's format `.10g`. Arrow spells a rounded number of ordinary size the same, and far faster."""
    sizes = np.abs(values)
    quick = ((sizes >= 1e-4) & (sizes < 1e9) | (sizes == 0)) & (len(values) > _FEW)
    cells = pa.nulls(len(values), pa.string())
    if quick.any():
        scale = _POWERS[len(_POWERS) - np.searchsorted(_POWERS / 1e4, sizes, "right").clip(1)]
        scaled = np.where(quick, values, 0.0) * scale
        quick &= np.abs(scaled - (digits := np.rint(scaled))) < 0.499  # a near tie needs exact arithmetic
        cells = pa.array(digits / scale, mask=~quick).cast(pa.string())
    if not (slow := ~quick & ~np.isnan(values)).any():
        return cells
    texts = pa.array([f"{value:.{_DIGITS}g}" for value in values[slow].tolist()], pa.string())
    return pc.replace_with_mask(cells, pa.array(slow), texts)


def _text(cells: pa.Array) -> pa.Array:
    encoded = cells.dictionary_encode()  # most texts come many times
    cells = pc.replace_substring_regex(encoded.dictionary, FORMULA, r"'\1")
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(cells, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(cells, NEEDS_QUOTES), quoted, cells).take(encoded.indices)
