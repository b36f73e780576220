"""Finding the separator, the column names and the first row of data in the first lines of a text file."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, takewhile

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.names import column_index
from rotorlife.readers.text import numbers
from rotorlife.readers.text.stamps import looks_like_time

SPACES = " "  # any run of spaces and tabs
SINGLE = "\x1f"  # a separator that no text has, for a file of one column
SAMPLE_LINES = limits.HEADER_LINES + 50

_NAMED = 0.25  # what a fitting header adds to a separator's score, the share of its cells that are values
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]+[!?]|N/A)|[%!]|//|```)")
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|summe|average|mean):?", re.IGNORECASE)
_UNIT = re.compile(
    r"\(.*\)|\[.*\]|[-%]|.*/(?:s|sec|second|m|min|h)(?:\^?-?\d)?"
    r"|[km\u03bcg]?(?:n[-*\u00b7. _]?m|n|w|v|pa|hz|g|m|s)|(?:micro|u|\u03bc)?(?:strain|e|\u03b5)"
    r"|(?:deg|\u00b0)\w* ?[cf]?|rad|rpm|sec(?:onds)?|min|ts|rn|utc|units?|volts|cycles|(?:yy|dd|hh|mm).*"
)
_RUN_TOGETHER = re.compile(r"(\.\d+(?:[eEdD][+-]\d\d)?)(?=-\d*\.\d)")  # a minus sign took the space
_NUMBER_FIRST = re.compile(r'[\s"]*[-+.]?\d')
_STAMPS = re.compile(r"time ?stamps? indicates? the (beginning|middle|end)", re.IGNORECASE)  # Windographer's
_LAST = 12  # rows that show what the data look like
_TITLE_ROWS = 10  # of numbers, that may stand above the names
_CLEAN_HEADER = re.compile(r"[A-Za-z_][^,;|\t\"]*(?:,[A-Za-z_][^,;|\t\"]*)+")
_CLEAN_ROW = re.compile(r"-?\d[-+\d.eE:TZ]*(?: \d\d:[\d:.]+)?(?:,[-\d][-+\d.eE]*)+")


@dataclass(frozen=True)
class Header:
    """How a text file is laid out. Rows have `width` cells, and begin after `skip` lines."""

    separator: str
    names: tuple[str, ...]
    width: int
    skip: int
    units: tuple[str, ...] = ()
    decimal: str | None = None  # the mark that the first rows show
    problem: str = ""


def split(line: str, separator: str, width: int = limits.COLUMNS) -> list[str]:
    """The cells of one line, without their quotes. Numbers that touch are parted if it is under `width`."""
    if '"' not in line:
        if separator != SPACES:
            return line.split(separator)
        return cells if len(cells := line.split()) >= width else _RUN_TOGETHER.sub(r"\1 ", line).split()
    if separator == SPACES:
        line = line.replace("\t", " ").strip()
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def is_comment(line: str) -> bool:
    """Whether a line begins with #, %, ! or //."""
    return _COMMENT.match(line) is not None


def is_value(cell: str) -> bool:
    """Whether a tidy cell is a number or a time."""
    return numbers.looks_numeric(cell) or looks_like_time(cell)


def is_total(row: Sequence[str]) -> bool:
    """Whether a row is labelled as a spreadsheet's total."""
    return bool(_TOTAL.fullmatch(next((cell.strip() for cell in row if cell.strip()), "")))


def is_units(row: Sequence[str]) -> bool:
    """Whether most of a row's tidy cells are units."""
    filled = [cell.lower() for cell in row if cell]
    return 2 * sum(len(cell) < 40 and bool(_UNIT.fullmatch(cell)) for cell in filled) > len(filled)


def stated_stamp(heading: Sequence[str], names: Sequence[str]) -> str:
    """Where in its period a row is stamped, if the lines above the data say so or show a Campbell logger."""
    if match := _STAMPS.search("\n".join(heading)):
        return match[1].lower().replace("beginning", "start")
    marked = any(line.lstrip('"').startswith(("TOA5", "TOACI1")) for line in heading)
    named = {"TIMESTAMP", "TMSTAMP"} & set(names) and any(
        name in ("RECORD", "RECNBR") or name.endswith("_Avg") for name in names
    )
    return "end" if marked or named else ""


def clean_layout(lines: Sequence[str], missing: Collection[str], hints: Sequence[str] = ()) -> Header | None:
    """The layout of a file that begins with plain names and three rows of plain numbers, or None."""
    if len(lines) < 4 or not _CLEAN_HEADER.fullmatch(lines[0]):
        return None
    names = tuple(name.strip() for name in lines[0].split(","))
    limits.check_shape(len(names))
    clean = all(_CLEAN_ROW.fullmatch(line) and line.count(",") == len(names) - 1 for line in lines[1:4])
    if not clean or any(name.lower() in missing for name in names):
        return None
    if hints and set(hints).isdisjoint(names) and not _found(list(names), hints):
        return None
    return Header(",", names, len(names), 1, decimal=".")


def find_layout(
    lines: Sequence[str], missing: Collection[str], hints: Sequence[str] = (), header_line: int | None = None
) -> Header:
    """The layout of a file from its first lines.

    `hints` are names that the caller expects, and `header_line` is the line, from 1, known to have them.
    """
    body = [(at, line) for at, line in enumerate(lines) if line.strip(' \t,;"\x1a') and not is_comment(line)]
    if not body:
        raise InputError("the file is empty; export it again")
    if header_line:
        body = [(at, line) for at, line in body if at >= header_line]
        if not body or not lines[header_line - 1].strip(' \t,;"'):
            raise InputError(f"line {header_line} has no names with rows below them; correct `header_line`")
    body = _without_footer(body)
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', body[0][1], re.IGNORECASE):
        separators, body = [declared[1]], body[1:] or body
    else:
        last = "".join(line for _, line in body[-_LAST:])
        separators = [*(mark for mark in "\t;,|" if mark in last), SINGLE, SPACES]
    trials: list[tuple[float, Header, _Trial]] = []
    for trial in _in_turn(_Trial(lines, body, separator, missing) for separator in separators):
        if trial.score + _NAMED > max((score for score, _, _ in trials), default=-1):
            layout = trial.under(header_line - 1) if header_line else trial.layout(hints)
            trials.append((trial.score + _NAMED * (trial.named and not layout.problem), layout, trial))
            if trials[-1][0] == 1 + _NAMED:
                break
    _, layout, trial = max(trials, key=lambda each: each[0])
    limits.check_shape(layout.width)
    if not trial.numeric and len(lines) >= SAMPLE_LINES and layout.width == 1:
        raise InputError(
            f"no numbers begin within the limit of {limits.HEADER_LINES:,} lines; shorten its header"
        )
    if layout.problem:
        raise InputError(layout.problem)
    below = trial.row(lines[layout.skip]) if trial.named and layout.skip < len(lines) else []
    if len(below) > 1 and set(below) == {"-"}:  # units, and not missing samples
        layout = replace(layout, skip=layout.skip + 1)
    rows = (trial.row(line) for line in lines[layout.skip : layout.skip + 30] if not is_comment(line))
    return replace(
        layout, decimal=numbers.shown_decimal(cell for row in chain(trial.last, rows) for cell in row)
    )


def _in_turn(trials: Iterable["_Trial"]) -> Iterator["_Trial"]:
    """Those that find no value come last, as they are slow to lay out and seldom needed."""
    unlikely = []
    for trial in trials:
        if trial.score:
            yield trial
        else:
            unlikely.append(trial)
    yield from unlikely


def _without_footer(body: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """The lines up to the end of the last long run that begin with a number, if that is past their middle."""
    run = 0
    for at in range(len(body) - 1, len(body) // 2 - _LAST, -1):
        run = run + 1 if at >= 0 and _NUMBER_FIRST.match(body[at][1]) else 0
        if run == _LAST:
            return body[: at + _LAST]
    return body


class _Trial:
    """The first lines, as one separator divides them."""

    def __init__(
        self, lines: Sequence[str], body: list[tuple[int, str]], separator: str, missing: Collection[str]
    ) -> None:
        self.lines, self.body, self.separator, self.missing = lines, body, separator, missing
        self.named = False
        rows = [self.row(line) for _, line in body[-_LAST:]]
        limits.check_shape(min(map(len, rows)) if separator != SPACES else 0)
        kinds = [self.kinds(row[: limits.COLUMNS + 1]) for row in rows]
        data = [kind for kind in kinds if "v" in kind or set(kind) == {"m"}]
        widths = Counter(len(kind) for kind in data or kinds)
        self.width = max(widths, key=lambda width: (widths[width], width))
        self.last = [row for row in rows if len(row) == self.width]
        data = [kind for kind in data if len(kind) == self.width]
        columns = ["".join(column) for column in zip(*data, strict=True)]
        self.numeric = [
            at for at, kind in enumerate(columns) if kind.count("v") + kind.count("m") > kind.count("t")
        ]
        filled = sum(len(kind) - kind.count(" ") for kind in data)
        self.score = 1 - sum(kind.count("t") for kind in data) / filled if filled else 0.0
        if separator == SPACES and self.score < 0.8:  # a sentence also has spaces
            self.score /= 4

    def row(self, line: str) -> list[str]:
        return [numbers.tidy(cell) for cell in split(line, self.separator)]

    def kinds(self, row: Sequence[str]) -> str:
        """A letter for each cell: value, missing, text, or a space if it is empty."""
        return "".join(
            " " if not cell else "m" if cell.lower() in self.missing else "v" if is_value(cell) else "t"
            for cell in row
        )

    def under(self, at: int) -> Header:
        """The layout if line `at`, from 0, has the names."""
        notes = list(takewhile(lambda each: "v" not in self.kinds(self.row(each[1])), self.body[:-1]))
        notes = notes if self.numeric else []
        units = self.row(notes[0][1]) if notes else []
        names = self.row(self.lines[at].lstrip("#%!/ ") if is_comment(self.lines[at]) else self.lines[at])
        return self._named((at, names), units, notes[-1][0] + 1 if notes else at + 1)

    def layout(self, hints: Sequence[str]) -> Header:
        named = [hint for hint in hints if not hint.isdigit()]
        above, first = self._above_the_data(named)
        if len(above) > 1 and above[0][1][0].upper() == "TOA5":
            units = above[2][1] if len(above) > 2 else []
            return self._named(above[1], units, above[min(3, len(above) - 1)][0] + 1)
        wide = [(at, row) for at, row in above if self._is_heading(row)]
        if not self.numeric:  # no data, or only words: the first of the widest rows has the names
            heading = max(above, key=lambda each: len(each[1]))
            self.width = len(heading[1])
            return self._named(
                heading, [], heading[0] + 1 if self.score else wide[-1][0] + 1 if wide else first
            )
        if named and not any(_found(row, named) for _, row in wide[-30:]):  # some names may be numbers
            wide = [
                each for each in above[-30:] if len(each[1]) == self.width and _found(each[1], named)
            ] or wide
        if not wide:
            return self._without_heading(above, first)
        block = [each for each in above if wide[0][0] <= each[0] <= wide[-1][0]][-4:]
        skip = wide[-1][0] + 1
        after = next(((at, row) for at, row in above if at >= skip), None)
        if after and is_units(after[1]) and "v" not in self.kinds(after[1]):  # units of a few columns
            block, skip = [*block, after], after[0] + 1
        choices = [each for each in wide[-30:] if each in block or _found(each[1], hints)]
        heading = max(reversed(choices), key=lambda each: (_found(each[1], hints), not is_units(each[1])))
        units = next((row for at, row in above if heading[0] < at < skip), [])
        return self._named(heading, units, skip)

    def _above_the_data(self, hints: Sequence[str]) -> tuple[list[tuple[int, list[str]]], int]:
        """The rows before the first two in a row that are data, and the line of the first of those.

        Dates and numbers are titles after all if names follow them, and they are narrower than the data
        or have no names of their own.
        """
        if not self.numeric:
            return [(at, self.row(line)) for at, line in self.body], self.body[-1][0] + 1
        rows: list[tuple[int, list[str]]] = []
        start = earlier = None
        run = full = 0
        named = headed = False
        least = self._numbers_in(self.last[len(self.last) // 2]) if self.last else 0
        for at, line in self.body:
            rows.append((at, row := self.row(line)))
            if self._is_data(row):
                run += 1
                full = (full if run > 1 or start is not None else 0) + (self._numbers_in(row) >= least)
                start = len(rows) - 2 if run == 2 and start is None else start
                enough = full >= (2 if headed else _TITLE_ROWS + 1) or run > 5 * _TITLE_ROWS
                if start is not None and enough and (named or not hints):
                    break
                continue
            run, names = 0, self._is_heading(row)
            if start is None:
                headed, named = headed or names, named or (names and _found(row, hints) > 0)
            elif names and len(set(row)) > len(row) / 2 and all(row != other for _, other in rows[:-1]):
                found = not named and _found(row, hints) > 0
                if found or full < (2 if headed else _TITLE_ROWS + 1):
                    earlier, start, headed, named = start, None, True, named or found
        if start is None:
            start = len(rows) - 1 if run else earlier
        return (rows, self.body[-1][0] + 1) if start is None else (rows[:start], rows[start][0])

    def _is_data(self, row: list[str]) -> bool:
        kinds = self.kinds(row[: self.width]).ljust(self.width)
        among = [kinds[index] for index in self.numeric]
        return "v" in kinds and among.count("t") < 0.5 * (among.count("v") + among.count("m"))

    def _numbers_in(self, row: list[str]) -> int:
        return sum(
            numbers.looks_numeric(cell) or (bool(cell) and cell.lower() in self.missing) for cell in row
        )

    def _is_heading(self, row: list[str]) -> bool:
        kinds = self.kinds(row)
        return "v" not in kinds and kinds.count("t") >= 0.5 * len(self.numeric) + 0.1

    def _without_heading(self, above: list[tuple[int, list[str]]], first: int) -> Header:
        """Names that are partly numbers, or in a comment, or else the columns' numbers."""
        for at, row in reversed(above):
            if "t" in self.kinds(row) and (len(row) == self.width or at == above[-1][0]):
                return self._named((at, row), [], at + 1)
        start, line = self.body[0]
        row = self.row(line)
        kinds = self.kinds(row).ljust(self.width)
        if any(kinds[index] == "t" for index in self.numeric):
            return self._named((start, row), [], start + 1)
        comments = [(at, self.row(text.lstrip("#%!/ \t"))) for at, text in enumerate(self.lines[:start])]
        fitting = [(at, row) for at, row in comments if len(row) == self.width and self._is_heading(row)]
        if fitting:
            return self._named(max(reversed(fitting), key=lambda each: not is_units(each[1])), [], start)
        return Header(self.separator, tuple(str(at + 1) for at in range(self.width)), self.width, start)

    def _named(self, heading: tuple[int, list[str]], units: list[str], skip: int) -> Header:
        at, names = heading
        self.named = True
        if self.separator == SPACES and len(names) != self.width:  # names may have single spaces in them
            names = re.split(r"\s{2,}|\t", self.lines[at].strip("#%! \t"))
        filled = max((index + 1 for row in self.last for index, cell in enumerate(row) if cell), default=0)
        problem = ""
        if len(names) < filled or (self.separator == SPACES and len(names) != self.width):
            problem = (
                f"line {at + 1} has {len(names)} column name(s), but the rows have {self.width} cells; "
                "name every column, and if numbers have decimal commas, separate the cells with semicolons"
            )
        while len(names) > self.width and not names[-1]:
            names = names[:-1]
        return Header(self.separator, tuple(names), self.width, skip, tuple(units), problem=problem)


def _found(names: list[str], hints: Sequence[str]) -> int:
    """How many of `hints` are among `names`."""
    found = 0
    for hint in hints:
        try:
            column_index(tuple(names), hint)
        except InputError:
            continue
        found += not hint.isdigit()
    return found
