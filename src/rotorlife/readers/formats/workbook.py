"""Excel .xlsx workbooks, by way of text, so that one set of rules finds the table."""

import csv
import io
import warnings
import zipfile
from typing import Any

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.names import listing
from rotorlife.readers.source import File


def sheet_as_text(file: File) -> File:
    """The one visible sheet that has a table of numbers, as tab-separated text, row for row."""
    import openpyxl

    with file.open() as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
        members = zipfile.ZipFile(stream).infolist()
        limits.check_size(sum(member.file_size for member in members), limits.SMALL_FILE_BYTES)
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        sheets = {sheet.title: _text(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"}
    tables = [title for title, (_, numeric_rows) in sheets.items() if numeric_rows > 1]
    if len(tables) > 1:
        raise InputError(
            f"the sheets {listing(tables)} each hold numbers; hide or remove all but the one to read"
        )
    text, _ = max(sheets.values(), key=lambda sheet: (sheet[1], len(sheet[0])), default=("", 0))
    content = text.encode(errors="replace")
    return File(file.path, len(content), content)


def _text(sheet: Any) -> tuple[str, int]:
    """A sheet as text, and the number of its rows that have a number."""
    sheet.reset_dimensions()  # some programs state a wrong size
    rows, numeric_rows, cell_count = [], 0, 0
    for values in sheet.iter_rows(values_only=True):
        numeric_rows += any(type(value) in (int, float) for value in values)
        rows.append(["" if value is None else " ".join(str(value).split()) for value in values])
        limits.check_size(8 * (cell_count := cell_count + len(values) + 1), limits.SMALL_FILE_BYTES)
    width = max((at + 1 for row in rows for at, cell in enumerate(row) if cell), default=0)
    limits.check_size(width * len(rows), limits.SMALL_FILE_BYTES)
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        (row + [""] * width)[:width] for row in rows
    )
    return text.getvalue(), numeric_rows
