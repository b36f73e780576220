"""What a page is made of. Every string here is plain text, which the template escapes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import pandas as pd

from rotorlife.flags import kinds_in
from rotorlife.report.plots.chart import Chart
from rotorlife.report.wording import MISSING

# A table's column: its name in the CSV, its heading, and how a number is written (`str` for text).
Column = tuple[str, str, Callable[[Any], str]]
CHANNEL: Column = ("channel", "Channel", str)
_LINE, _MOST_LINES = 120, 12  # letters in a printed line, and lines in a short table
_ONE_LINE = 24  # text up to this long is not wrapped


@dataclass(frozen=True)
class Cell:
    """`style` holds CSS classes: `text` aligns left, and `flagged` marks a number that has a flag."""

    text: str = ""
    style: str = ""
    flags: Sequence[str] = ()
    rows: int = 1
    columns: int = 1


@dataclass(frozen=True)
class Table:
    """Rows of cells under one or more rows of headings. `flags` are those of every row."""

    kind: ClassVar[str] = "table"
    title: str
    head: Sequence[Sequence[Cell]]
    body: Sequence[Sequence[Cell]]
    note: str = ""
    flags: Sequence[str] = ()

    @property
    def is_long(self) -> bool:
        """Whether it may run over a page's end, where a short one moves to the next page."""
        return sum(1 + sum(len(cell.text) for cell in row) // _LINE for row in self.body) > _MOST_LINES


@dataclass(frozen=True)
class Picture:
    """A figure. `page.render` draws it and sets its `source`; without one, the caption says why."""

    title: str
    caption: str
    name: str = ""
    channel: str = ""
    file: str = ""
    style: str = ""  # `wide` or `half` of a row; `broken` marks a failure to draw
    make: Callable[[], Chart] | None = None
    source: str = ""  # a data URL


@dataclass(frozen=True)
class Pictures:
    """Figures side by side."""

    kind: ClassVar[str] = "pictures"
    pictures: Sequence[Picture]


@dataclass(frozen=True)
class Note:
    """A paragraph, which may have a few words in front and be marked as a caution."""

    kind: ClassVar[str] = "note"
    text: str
    lead: str = ""
    caution: bool = False


@dataclass(frozen=True)
class Fold:
    """A line that hides the blocks up to the next one until it is clicked. In print it is a heading."""

    kind: ClassVar[str] = "fold"
    title: str
    contents: str = ""


Block = Table | Pictures | Note | Fold


@dataclass(frozen=True)
class Section:
    """A part of the page with a heading and a line in the contents."""

    anchor: str
    title: str
    blocks: Sequence[Block] = field(default_factory=list)
    style: str = ""


def table_of(title: str, frame: pd.DataFrame, columns: Sequence[Column], note: str = "") -> list[Block]:
    """The given columns that the frame has, then each row's warnings; nothing for an empty frame.

    Warnings that are sentences are numbered, and written out once under the table. Flags that every row has
    are named once, above it.
    """
    if frame.empty:
        return []
    shown = [column for column in columns if column[0] in frame]
    head = [Cell(heading, _alignment(frame[name])) for name, heading, _ in shown]
    rows, sentences = frame.to_dict("records"), dict[str, str]()
    marks = [_warning_cell(row, sentences) if "warnings" in frame else Cell() for row in rows]
    common = [flag for flag in marks[0].flags if len(rows) > 1 and all(flag in each.flags for each in marks)]
    marks = [replace(each, flags=[flag for flag in each.flags if flag not in common]) for each in marks]
    warned, body = any(each.flags for each in marks), []
    for at, row in enumerate(rows):
        chosen = " chosen" * (row.get("selected") is True)
        cells = [
            Cell(MISSING if pd.isna(row[name]) else write(row[name]), heading.style + chosen)
            for (name, _, write), heading in zip(shown, head, strict=True)
        ]
        if shown[0] == CHANNEL:
            again = at and row["channel"] == rows[at - 1]["channel"]
            cells[0] = Cell(cells[0].text, head[0].style + (" again" if again else " name"))
        body.append([*cells, marks[at]] if warned else cells)
    table = Table(title, [head + [Cell("Flags", "text")] * warned], body, note, common)
    return [table, *(Note(text, label.capitalize(), caution=True) for text, label in sentences.items())]


def yes(value: bool) -> str:
    """A true or false cell."""
    return "yes" if value else ""


def _alignment(column: pd.Series) -> str:
    if column.dtype.kind in "iuf":
        return ""
    if max(len(word) for each in column for word in ["", *str(each).split()]) > _ONE_LINE:
        return "text path"  # may break anywhere
    return "text" if max(len(str(each)) for each in column) > _ONE_LINE else "text brief"


def _warning_cell(row: Mapping[str, Any], sentences: dict[str, str]) -> Cell:
    text = row["warnings"]
    if (
        text and "flags" in row and row["flags"] != text
    ):  # the table has sentences, and names their kinds apart
        labels = [sentences.setdefault(each, f"note {len(sentences) + 1}") for each in text.split(" | ")]
        return Cell(style="text", flags=list(dict.fromkeys(labels)))
    return Cell(style="text", flags=kinds_in(text))
