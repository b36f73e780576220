"""Delimited text, Campbell TOA5 and OpenFAST .out.

Each block of lines goes to pyarrow, which parses only the columns asked for. A block that it refuses
is read line by line, which is slower but allows for what people do to files, and can name the line.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from rotorlife.readers import limits
from rotorlife.readers.formats import arrow
from rotorlife.readers.source import (
    UNREADABLE,
    File,
    ReadOptions,
    Samples,
    Source,
    Truncated,
    without_infinities,
)
from rotorlife.readers.text import header, numbers
from rotorlife.readers.text.encoding import decode
from rotorlife.readers.text.lines import check_line, first_lines, line_blocks, line_count, smaller_blocks
from rotorlife.readers.text.times import TimeReader, stated_unit

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::[\d.]+)?(Z|[+-]\d\d:?\d\d)?")
_CLOCK = re.compile(r"\d\d:\d\d:\d\d(?:\.\d+)?")
_NULLS = ["NaN", "NAN", "nan", "NA", "N/A", "n/a", "null", "NULL", "NaT", "#N/A"]
_PART_BYTES = 2**17
_QUICK_LINES = 4  # enough to know a clean file by


class Delimited(Source):
    """A table in text. `known` is the layout of a file whose header is elsewhere."""

    format = "delimited text"

    def __init__(
        self, file: File, options: ReadOptions, hints: Sequence[str] = (), known: header.Header | None = None
    ) -> None:
        self._file, self._options = file, options
        self._missing = numbers.missing_words(options.missing)
        self._blocks = line_blocks(file, options.encoding)
        self._head, self._encoding = next(self._blocks, (b"", None))
        lines = self._lines(self._head, _QUICK_LINES)
        found = known or header.clean_layout(lines, self._missing)
        if found is None:
            lines = self._lines(self._head, header.SAMPLE_LINES)
            found = header.find_layout(lines, self._missing, hints)
        self._layout = found
        self.names, self.units = found.names, found.units
        self._header = set(lines[: found.skip])
        self._first_row = next(
            (header.split(line, found.separator) for line in lines[found.skip :] if line.strip(' \t,;"')), []
        )
        self._decimal = (found.decimal or ".") if options.decimal == "auto" else options.decimal

    def _lines(self, block: bytes, count: int) -> list[str]:
        lines = first_lines(block, count)[0]
        check_line(max(map(len, lines), default=0))
        return [decode(line, self._encoding).lstrip("\ufeff") for line in lines]

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`."""
        times = TimeReader(
            self._options, stated_unit(self.names[time[0]], self.unit(time[0])) if time else "s"
        )
        parts: list[list[np.ndarray]] = [[] for _ in columns]
        faults: dict[int, str] = {}
        start, line, rows = first_lines(self._head, self._layout.skip)[1], self._layout.skip + 1, 0
        previous = b""
        for block, _ in itertools.chain([(self._head, None)], self._blocks):
            if previous:
                line, start = line + line_count(previous[start:]), 0
                if not block.endswith((b"\n", b"\r")):
                    self._check_last_line(block, previous, line)
            for values in self._parse(block, start, line, columns, time, times, faults):
                for part, array in zip(parts, values, strict=True):
                    part.append(array)
                limits.check_shape(0, rows := rows + (values[0].size if values else 0), len(columns))
            previous = block
        joined = {}
        for index, part in zip(columns, parts, strict=True):
            joined[index] = part[0] if len(part) == 1 else np.concatenate([np.empty(0), *part])
            part.clear()
        return Samples(joined, times.clock() if time else None, faults)

    def _parse(
        self,
        block: bytes,
        start: int,
        line: int,
        columns: Sequence[int],
        time: Sequence[int],
        times: TimeReader,
        faults: dict[int, str],
    ) -> Iterator[list[np.ndarray]]:
        """The columns of a block from byte `start`, which begins `line`. One odd line slows only its part."""
        if (values := self._quickly(memoryview(block)[start:], columns, time, times)) is not None:
            yield values
            return
        for part in smaller_blocks(block[start:], _PART_BYTES):
            values = self._quickly(memoryview(part), columns, time, times)
            yield self._line_by_line(part, line, columns, time, times, faults) if values is None else values
            line += line_count(part)

    def _check_last_line(self, last: bytes, before: bytes, line: int) -> None:
        """A last line with no line end is fine, unless it stops short."""
        row = header.split(text := last.decode("latin-1").rstrip("\x1a"), self._layout.separator)
        if "\0" in text:
            raise Truncated(f"line {line} has zero bytes in place of text")
        if header.is_comment(text) or header.is_total(row) or not re.match(r'[\s"]*[-+.]?\d', text):
            return
        if len(row) < min(self._layout.width, len(self.names)) or text.count('"') % 2:
            raise Truncated(f"line {line} stops after {len(row)} of {self._layout.width} cells")
        # Where every number of the last column has the same decimals, one with fewer was cut.
        ends = [
            re.search(rb"(?:\.\d*)?(?:[eE][-+]?\d*)?$", end[-40:])
            for end in before[-100_000:].splitlines()[1:]
        ]
        lengths = {len(match[0]) for match in ends[-300:] if match}
        cut = re.search(rb"[-\d](\.\d*)?([eE][-+]?\d*)?$", last[-40:])
        if len(ends) >= 200 and len(lengths) == 1 and cut and len(cut[0]) - 1 < lengths.pop():
            raise Truncated(f"line {line} stops in the middle of a number")

    def _quickly(
        self, block: memoryview, columns: Sequence[int], time: Sequence[int], times: TimeReader
    ) -> list[np.ndarray] | None:
        """The columns of a block by pyarrow, or None if it cannot read them."""
        types = {f"c{index}": self._time_type(index) if len(time) == 1 else pa.string() for index in time}
        if any(types.get(f"c{index}", pa.float64()) != pa.float64() for index in columns):
            return None
        separator = self._layout.separator
        if separator == header.SPACES:
            separator = "\t"
            block = memoryview(b"\n".join([b"\t".join(line.split()) for line in bytes(block).splitlines()]))
        types |= {f"c{index}": pa.float64() for index in columns}
        # Without a time, only the slow path can tell an empty row from missing samples.
        nulls = _NULLS + [word for word in self._options.missing if isinstance(word, str)] + [""] * bool(time)
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(block),
                pyarrow.csv.ReadOptions(
                    use_threads=False,
                    column_names=[f"c{i}" for i in range(self._layout.width)],
                    block_size=len(block) + 1,  # in one piece it is a tenth quicker
                ),
                pyarrow.csv.ParseOptions(delimiter=separator),
                pyarrow.csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=nulls,
                    decimal_point=self._decimal,
                ),
            )
            if time:
                arrow.add_times(times, [table[f"c{index}"] for index in time], self._decimal)
        except (ValueError, KeyError):  # ArrowInvalid and UnreadableTime among them
            return None
        return [without_infinities(arrow.floats(table[f"c{index}"])) for index in columns]

    def _time_type(self, index: int) -> Any:
        cell = self._first_row[index] if index < len(self._first_row) else ""
        if match := _ISO.fullmatch(cell):
            return pa.timestamp("ns", "UTC" if match[1] else None)
        if _CLOCK.fullmatch(cell):
            return pa.time64("ns")
        return pa.float64() if numbers.looks_numeric(cell.strip()) else pa.string()

    def _line_by_line(
        self,
        block: bytes,
        first_line: int,
        columns: Sequence[int],
        time: Sequence[int],
        times: TimeReader,
        faults: dict[int, str],
    ) -> list[np.ndarray]:
        wanted = list(dict.fromkeys([*columns, *time]))
        rows, lines, ragged = self._rows(block, first_line, wanted)
        table = {index: [numbers.tidy(row[at]) for row in rows] for at, index in enumerate(wanted)}
        if time:
            texts = arrow.joined([table[index] for index in time])
            times.add_texts(texts, self._decimal_of(texts, time[0]), lines)
        arrays = []
        for index in columns:
            values = numbers.numbers(table[index], self._decimal_of(table[index], index), self._missing)
            array = np.array([UNREADABLE if value is None else value for value in values], dtype=float)
            if None in values:
                row = values.index(None)
                faults.setdefault(
                    index,
                    f"line {lines[row]}: '{table[index][row][:40]}' in column '{self.names[index]}' is not a "
                    "number; correct it, or list it under `missing`",
                )
            for row, count in ragged.items():
                array[row] = UNREADABLE
                message = (
                    f"line {lines[row]} has {count} cells where others have {self._layout.width}; correct it"
                )
                faults.setdefault(index, message)
            arrays.append(array)
        return arrays

    def _rows(
        self, block: bytes, first_line: int, wanted: list[int]
    ) -> tuple[list[list[str]], list[int], dict[int, int]]:
        """The wanted cells of each row of data, the rows' lines, and the widths of those that are ragged."""
        rows: list[list[str]] = []
        lines, ragged = [], {}
        width, separator = self._layout.width, self._layout.separator
        least, most = min(width, len(self.names)), max(width, len(self.names))
        for number, raw in enumerate(block.splitlines(), first_line):
            check_line(len(raw))
            line = raw.decode("ascii") if raw.isascii() else decode(raw).lstrip("\ufeff")
            row = header.split(line, separator)
            fits = len(row) == width or (len(row) >= least and not "".join(row[most:]).strip())
            if not (fits and line[:1].isdigit() and line not in self._header) and self._is_not_data(
                line, row, fits
            ):
                continue
            if not fits:
                ragged[len(rows)] = len(row)
            rows.append([row[index] if fits and index < len(row) else "" for index in wanted])
            lines.append(number)
        return rows, lines, ragged

    def _is_not_data(self, line: str, row: list[str], fits: bool) -> bool:
        """Whether a line is empty, a comment, a total, a remark or the header again."""
        if line in self._header or header.is_comment(line) or header.is_total(row):
            return True
        filled = [tidy for cell in row if (tidy := numbers.tidy(cell.rstrip("\x1a")))]
        if fits and len(filled) > min(1, self._layout.width - 1):
            return False
        return not any(header.is_value(cell) or cell.lower() in self._missing for cell in filled[:50])

    def _decimal_of(self, column: list[str], index: int) -> str:
        if self._options.decimal != "auto":
            return self._options.decimal
        return numbers.column_decimal(column, self._layout.decimal, self._layout.separator, self.names[index])
