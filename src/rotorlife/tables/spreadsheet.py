"""Users' text in a CSV cell. A spreadsheet runs a cell that starts like a formula, unless it is marked."""

import re

FORMULA = r"^('*\s*[=+\-@]|'*[\t\r])"
NEEDS_QUOTES = '[",;\t\r\n]'  # some spreadsheets split at semicolons and tabs too


def as_text(cell: str) -> str:
    """The cell with an apostrophe in front if it could be taken for a formula."""
    return "'" + cell if re.match(FORMULA, cell) else cell


def from_text(cell: str) -> str:
    """The inverse of `as_text`."""
    return cell[1:] if cell.startswith("'") and re.match(FORMULA, cell[1:]) else cell


def quoted(cell: str) -> str:
    """The cell as it is written between commas."""
    return '"' + cell.replace('"', '""') + '"' if re.search(NEEDS_QUOTES, cell) else cell
