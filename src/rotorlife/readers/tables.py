"""Small tables as people save them."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats import recognised
from rotorlife.readers.source import File, ReadOptions, explained
from rotorlife.readers.text import header, numbers
from rotorlife.readers.text.encoding import decode, naming
from rotorlife.readers.text.lines import LINE_END, check_line, line_blocks, line_count

if TYPE_CHECKING:
    import pandas as pd

_OPEN_CELL = re.compile(r'(?:^|[,;\t|]) ?"[^"]*(?:""[^"]*)*$')


def read_table(path: str | os.PathLike[str], options: ReadOptions | None = None) -> pd.DataFrame:
    """A whole table, such as a mast's statistics or a list of coupon tests.

    Args:
        path: Delimited text, .xlsx, Parquet or Feather.
        options: What the file may not say about itself, such as its decimal mark.

    Returns:
        The table. A column whose cells are all numbers or missing is float, with NaN. Any other is text,
        in which missing cells are "" and numbers have a decimal point. `attrs["lines"]` has each row's
        line in the file, and `attrs["units"]` the units row by column name. Names may repeat; see
        `find_column`.
    """
    import pandas as pd

    options = options or ReadOptions()
    missing = numbers.missing_words(options.missing)
    with naming(path), explained(path):
        file = File.at(path)
        limits.check_size(file.size, limits.SMALL_FILE_BYTES)
        lines = _lines(file, options.encoding)
        first = lines[: (options.header_line or 0) + header.SAMPLE_LINES]
        found = header.find_layout(first, missing, header_line=options.header_line)
        rows, line_numbers = _rows(lines, found)
        if not rows:
            raise InputError("the table has no rows below its column names; export it again")
        columns = [
            [numbers.tidy(row[at]) if at < len(row) else "" for row in rows] for at in range(len(found.names))
        ]
        in_file = numbers.shown_decimal(cell for column in columns for cell in column[:2000])
        names, converted = [], []
        for name, column in zip(found.names, columns, strict=True):
            if name or any(column):
                decimal = options.decimal
                if decimal == "auto":
                    decimal = numbers.column_decimal(column, in_file, found.separator, name)
                names.append(name)
                converted.append(_converted(column, numbers.numbers(column, decimal, missing), options))
    frame = pd.DataFrame(dict(enumerate(converted))).set_axis(names, axis="columns")
    frame.attrs = {"lines": _Shared(line_numbers), "units": dict(zip(found.names, found.units, strict=False))}
    return frame


class _Shared(tuple):
    """A tuple that pandas need not copy each time that it copies a frame's attrs."""

    def __deepcopy__(self, memo: dict) -> _Shared:
        return self


def _lines(file: File, encoding: str | None) -> list[str]:
    form, file = recognised(file)
    if form and form.reader in ("parquet.Parquet", "parquet.Feather"):
        import pandas as pd

        with file.open() as stream:
            frame = (pd.read_parquet if form.reader == "parquet.Parquet" else pd.read_feather)(stream)
        return frame.to_csv(index=any(frame.index.names), lineterminator="\n").split("\n")
    content, count = bytearray(), 0
    for block, now_in in line_blocks(file, encoding):
        content += block
        encoding = now_in
        limits.check_size(len(content), limits.SMALL_FILE_BYTES)
        if (count := count + line_count(block)) > limits.TABLE_LINES:
            raise InputError(f"it has more than the limit of {limits.TABLE_LINES:,} lines; split it")
    lines = decode(LINE_END.sub(b"\n", content), encoding).lstrip("\ufeff").rstrip("\x1a").split("\n")
    check_line(max(map(len, lines)))
    return _with_cells_whole(lines)


def _with_cells_whole(lines: list[str]) -> list[str]:
    """A quoted cell may have line breaks. Its row becomes one line, and empty ones keep the numbering."""
    for at, line in enumerate(lines):
        if line.count('"') % 2 and _OPEN_CELL.search(line) and not header.is_comment(line):
            ends = (end for end in range(at + 1, min(at + 100, len(lines))) if lines[end].count('"') % 2)
            if (end := next(ends, None)) is None:
                raise InputError(f"line {at + 1} opens a quote that is never closed; correct it")
            lines[at : end + 1] = ["\n".join(lines[at : end + 1])] + [""] * (end - at)
    return lines


def _rows(lines: list[str], found: header.Header) -> tuple[list[list[str]], list[int]]:
    """The rows of data, and the line on which each begins."""
    rows, line_numbers = [], []
    heading, spaced = set(lines[: found.skip]), found.separator == header.SPACES
    last = next((at for at in range(len(lines), 0, -1) if lines[at - 1].strip()), 0)  # it may be a footer
    for number, line in enumerate(lines[found.skip :], found.skip + 1):
        row = header.split(line, found.separator)
        is_remark = header.is_comment(line) and (
            len(row) != found.width or line.lstrip()[1:2] in ("", " ", "`")
        )
        if not "".join(row).strip() or line in heading or is_remark or header.is_total(row):
            continue
        values = sum(header.is_value(numbers.tidy(cell)) for cell in row) if spaced else 1
        if not values or (spaced and number == last and len(row) > max(found.width, 2 * values)):
            continue
        if "".join(row[len(found.names) :]).strip() or (spaced and len(row) != found.width):
            raise InputError(f"line {number} has {len(row)} cells for {len(found.names)} columns; correct it")
        rows.append(row)
        line_numbers.append(number)
    while len(found.names) > 1 and rows and _is_footnote(rows[-1]):
        del rows[-1], line_numbers[-1]
    return rows, line_numbers


def _is_footnote(row: list[str]) -> bool:
    return not "".join(row[1:]).strip() and not header.is_value(numbers.tidy(row[0]))


def _converted(column: list[str], values: list[float | None], options: ReadOptions) -> list:
    values = [float("nan") if value in options.missing else value for value in values]
    if None not in values:
        return values
    return [
        cell if value is None else "" if value != value else cell if cell.isdigit() else repr(value)
        for cell, value in zip(column, values, strict=True)
    ]
