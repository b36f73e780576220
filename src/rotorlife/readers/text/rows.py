"""Telling rows of samples from comments, totals, footers and further headers."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.names import fold, listing
from rotorlife.readers.text import header, numbers
from rotorlife.readers.text.encoding import decode
from rotorlife.readers.text.lines import check_line

_STATISTIC = re.compile(
    r"(?:grand |sub-? ?)?(?:totals?|sum|average|avg|mean|median|min(?:imum)?|max(?:imum)?|count|range|rms"
    r"|std?[ ._]*(?:dev)?|standard deviation|\w*summe|gesamt\w*|mittel\w*|somme|moyenne|\u03c3)\b",
)
_FOOTER_ROWS = 50  # more than these at the end are damaged data
_SAMPLED = 9  # rows that show what the data look like


class Row(NamedTuple):
    """A line of data. One that does not `fit` has too few or too many cells."""

    line: int
    cells: list[str]
    fits: bool


class RowSorter:
    """Gives the rows of data of a file, block after block. `lines` are its first.

    A row is plainly data by its `key` column, the first that is always filled. Any other line is held
    until what follows shows whether it is a damaged row, a footer or the top of another header.
    """

    def __init__(self, layout: header.Header, lines: Sequence[str], missing: Collection[str]) -> None:
        self._layout, self._missing, self.key = layout, missing, 0
        self._names = [fold(name) for name in layout.names if name]
        self.heading = {line for line in lines[: layout.skip] if not self._is_blank_or_numbers(line)}
        body = [line for line in lines[layout.skip :] if line.strip(' \t,;"') and not header.is_comment(line)]
        rows = [self._cells(line) for line in body[:: len(body) // _SAMPLED + 1]]
        rows = [[numbers.tidy(cell) for cell in row] for row in rows if self._fits(row)]
        rows = [row for row in rows if any(map(header.is_value, row))] or rows
        self.key = next((at for at, cells in enumerate(zip(*rows, strict=False)) if all(cells)), 0)
        valued = [row for row in rows if not self._is_word(row[self.key])]
        self._valued = 2 * len(valued) >= len(rows)
        usual = valued if self._valued else rows
        self.sample = usual[len(usual) // 2] if usual else []
        keys = [row[self.key] for row in usual]
        counts = [value for cell in keys if (value := numbers.lone_number(cell)) is not None]
        rising = len(counts) > 2 and all(first < second for first, second in pairwise(counts))
        self._timed = self._valued and (rising or (not counts and any(map(header.is_value, keys))))
        self._held: list[Row] = []
        self._footer: int | None = None  # how many of the held rows come before any words
        self._in_header = bool(body) and not self.is_plain(body[0], self._cells(body[0]))

    @property
    def settled(self) -> bool:
        """Whether the lines that come next can be judged without those before them."""
        return not (self._held or self._in_header) and self._footer is None

    def is_label(self, cell: str) -> bool:
        """Whether a cell of the key column casts doubt on its row."""
        if cell[:1].isdigit():
            return False
        if not (cell := numbers.tidy(cell)) or self._valued:
            return not cell or self._is_word(cell)
        return fold(cell) in self._names or (_is_aside(cell) and not _is_aside(self.sample[self.key]))

    def lacks_its_time(self, row: list[str]) -> bool:
        """Whether a row has a label where the others have their time or number."""
        cell = numbers.tidy(row[self.key])
        return self._timed and cell[:1].isalpha() and self._is_word(cell)

    def is_plain(self, line: str, row: list[str]) -> bool:
        """Whether a line is data, whatever lines surround it."""
        return (
            self._fits(row)
            and line not in self.heading
            and not self.is_label(row[self.key])
            and not (self.key and any(self._is_word(numbers.tidy(cell)) for cell in row[: self.key]))
            and not (row[-1][:1].isalpha() and self._is_sentence(row))
        )

    def ends_plainly(self, block: bytes | memoryview) -> bool:
        """Whether the last line of a block that is not blank is plainly data."""
        size = 1024
        while len(lines := bytes(block[-size:]).rstrip(b"\r\n").splitlines()) < 2 and size < len(block):
            size *= 8
        return not lines or self.is_plain(line := _text(lines[-1]), self._cells(line))

    def rows(self, block: bytes, first_line: int) -> Iterator[Row]:
        """The rows of data up to the last in this block that is known to be one."""
        for number, raw in enumerate(block.splitlines(), first_line):
            check_line(len(raw))
            row = self._cells(line := _text(raw))
            if self.is_plain(line, row):
                yield from self._released() if self._held else ()
                self._in_header, self._footer = False, None
                yield Row(number, row, True)
            elif raw:
                yield from self._doubtful(line, Row(number, row, self._fits(row)))

    def last_rows(self) -> list[Row]:
        """The rows that are still held at the end of the file, without its footer."""
        if len(self._held) == 1 and len(self._held[0].cells) == 1 < self._layout.width:  # a date, or a count
            return []
        return self._held[: self._footer] if len(self._held) <= _FOOTER_ROWS else self._held

    def _doubtful(self, line: str, row: Row) -> Iterator[Row]:
        filled = [tidy for cell in row.cells if (tidy := numbers.tidy(cell.rstrip("\x1a")))]
        if not filled:
            return
        if line in self.heading or self._is_header(line, row.line):
            self._held, self._footer, self._in_header = [], None, True
            return
        if header.is_comment(line):
            return
        words = sum(map(self._is_word, filled))
        if row.fits and not words:
            yield from self._released()
            self._in_header = False
            yield row
            return
        if self._in_header:
            self._check_units(row)
            return
        if words and self._footer is None:
            self._footer = len(self._held)
        alone = words == len(filled) == 1 and self._layout.width > 1
        remark = not row.fits and self._is_word(filled[0]) and 2 * words >= len(filled)
        if not (alone or remark or _is_aside(filled[0])):
            self._held.append(row)
        if len(self._held) > limits.HEADER_LINES:
            yield from self._released()

    def _released(self) -> list[Row]:
        held, self._held, self._footer = self._held, [], None
        return held

    def _is_header(self, line: str, number: int) -> bool:
        """Whether a line has the names again. Under other names, the columns would be mistaken."""
        given = [cell.strip() for cell in self._cells(line.lstrip("#%!/ \t")) if cell.strip()]
        names = [fold(cell) for cell in given]
        if names == self._names:
            return True
        shared = {name for name in names if name in self._names and self._is_word(name)}
        wide = len(names) >= min(max(len(self._names) - 1, 2), 3)
        if (
            wide
            and 2 * len(shared) >= len(names)
            and not (header.is_comment(line) and len(shared) < len(names))
        ):
            raise InputError(
                f"line {number} is a second header with other columns ({listing(given, 6)}); "
                "split the file there"
            )
        return False

    def _check_units(self, row: Row) -> None:
        given, units = (
            [fold(cell).strip("()[]") for cell in cells if cell.strip()]
            for cells in (row.cells, self._layout.units)
        )
        if row.fits and given != units and header.is_units(given) and header.is_units(units):
            raise InputError(
                f"line {row.line} gives other units ({listing(given, 6)}) than the first header; "
                "split the file there"
            )

    def _is_sentence(self, row: list[str]) -> bool:
        """Whether there are different words in place of all but one of the numbers: `6000 rows written`."""
        cells = [cell for cell, usual in zip(row, self.sample, strict=False) if numbers.looks_numeric(usual)]
        return len({cell for cell in cells if self._is_word(numbers.tidy(cell))}) >= max(len(cells) - 1, 2)

    def _is_word(self, cell: str) -> bool:
        return cell.lower() not in self._missing and bool(cell.strip("*")) and not header.is_value(cell)

    def _is_blank_or_numbers(self, line: str) -> bool:
        return all(not cell.strip() or numbers.looks_numeric(cell.strip()) for cell in self._cells(line))

    def _cells(self, line: str) -> list[str]:
        return header.split(line, self._layout.separator, self._layout.width)

    def _fits(self, row: list[str]) -> bool:
        if len(row) == self._layout.width:
            return True
        least, most = sorted((self._layout.width, len(self._layout.names)))
        return len(row) >= max(least, self.key + 1) and not "".join(row[most:]).strip()


def _is_aside(cell: str) -> bool:
    """Whether a cell begins a comment, or labels a total or another statistic."""
    return header.is_comment(cell) or _STATISTIC.match(fold(cell)) is not None


def _text(raw: bytes) -> str:
    return raw.decode("ascii") if raw.isascii() else decode(raw).lstrip("\ufeff")
