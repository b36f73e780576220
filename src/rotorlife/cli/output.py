"""What commands print: tables or JSON on standard output, warnings on standard error."""

import json
import math
import re
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rotorlife.flags import Flag

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def print_table(rows: Any, columns: Sequence[str] | None = None, title: str | None = None) -> None:
    """Print a DataFrame, or a list of mappings, in aligned columns with numbers to the right."""
    records = _records(rows)
    names = list(columns or (records[0] if records else ()))
    if title:
        print(printable(title))
    body = [[_cell(record.get(name)) for name in names] for record in records]
    widths = [max(len(cell) for cell in column) for column in zip(names, *body, strict=True)]
    is_text = [any(isinstance(record.get(name), str) for record in records) for name in names]
    for line in (names, ["-" * width for width in widths], *body):
        cells = zip(line, widths, is_text, strict=True)
        print(
            "  ".join(
                cell.ljust(width) if text else cell.rjust(width) for cell, width, text in cells
            ).rstrip()
        )


def print_json(content: Any) -> None:
    """Print strict JSON: a DataFrame is a list of rows, and NaN and infinity are null."""
    print(json.dumps(_plain(content), indent=1, allow_nan=False))


def warn(*messages: str, wrap: bool = False) -> None:
    """Print warnings on standard error, each on one line unless they are to `wrap`."""
    sys.stdout.flush()
    for message in messages:
        print((wrapped if wrap else printable)(f"warning: {message}"), file=sys.stderr)


def wrapped(text: str) -> str:
    """Printable text in lines of at most 100 columns. A path is never broken."""
    return textwrap.fill(
        printable(text), 100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def printable(text: str) -> str:
    """Text without the control characters that a terminal would obey."""
    return _CONTROL.sub("?", text)


def _records(rows: Any) -> list[Mapping[str, Any]]:
    return rows.to_dict("records") if hasattr(rows, "to_dict") else list(rows)


def _cell(value: Any) -> str:
    value = _plain(value) if not isinstance(value, float) else value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e7 else f"{value:.4g}"
    return printable(str(value))


def _plain(value: Any) -> Any:
    if hasattr(value, "columns"):
        value = _records(value)
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def sentences(flags: Iterable[Flag]) -> list[str]:
    """Each flag's sentence, after its channel if it has one."""
    return [f"{flag.channel}: {flag.text}" if flag.channel else flag.text for flag in flags]
