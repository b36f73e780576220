"""What a page is made of. Every string here is plain text, which the template escapes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import pandas as pd

from rotorlife.flags import kinds_in
from rotorlife.report.wording import MISSING

# A table's column: its name in the CSV, its heading, and how a number is written (`str` for text).
Column = tuple[str, str, Callable[[Any], str]]
CHANNEL: Column = ("channel", "Channel", str)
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
    """Rows of cells under one or more rows of headings."""

    kind: ClassVar[str] = "table"
    title: str
    head: Sequence[Sequence[Cell]]
    body: Sequence[Sequence[Cell]]
    note: str = ""


@dataclass(frozen=True)
class Picture:
    """A figure. `page.render` draws it and sets its `source`; without one, the caption says why."""

    title: str
    caption: str
    name: str = ""
    channel: str = ""
    file: str = ""
    style: str = ""  # `wide` or `half` of a row; `broken` marks a failure to draw
    make: Callable[[], Any] | None = None  # gives its Chart or matplotlib Figure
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

    Warnings that are sentences are numbered, and written out once under the table.
    """
    if frame.empty:
        return []
    shown = [column for column in columns if column[0] in frame]
    head = [Cell(heading, _alignment(frame[name])) for name, heading, _ in shown]
    warned = "warnings" in frame and bool((frame["warnings"] != "").any())
    sentences: dict[str, str] = {}
    body = []
    for row in frame.to_dict("records"):
        chosen = " chosen" * (row.get("selected") is True)
        cells = [
            Cell(MISSING if pd.isna(row[name]) else write(row[name]), heading.style + chosen)
            for (name, _, write), heading in zip(shown, head, strict=True)
        ]
        body.append([*cells, _warning_cell(row, sentences)] if warned else cells)
    table = Table(title, [head + [Cell("Flags", "text")] * warned], body, note)
    return [table, *(Note(text, label.capitalize(), caution=True) for text, label in sentences.items())]


def yes(value: bool) -> str:
    """A true or false cell."""
    return "yes" if value else ""


def _alignment(column: pd.Series) -> str:
    if column.dtype.kind in "iuf":
        return ""
    return "text" if max(len(str(each)) for each in column) > _ONE_LINE else "text brief"


def _warning_cell(row: Mapping[str, Any], sentences: dict[str, str]) -> Cell:
    text = row["warnings"]
    if (
        text and "flags" in row and row["flags"] != text
    ):  # the table has sentences, and names their kinds apart
        labels = [sentences.setdefault(each, f"note {len(sentences) + 1}") for each in text.split(" | ")]
        return Cell(style="text", flags=list(dict.fromkeys(labels)))
    return Cell(style="text", flags=kinds_in(text))
