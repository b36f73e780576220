"""Sizes past which a file is refused at once, each far above real use."""

from rotorlife.errors import InputError

FILE_BYTES = 64 * 2**30  # of a record, also after decompression
SMALL_FILE_BYTES = 256 * 2**20  # of a config, table or workbook, which is held whole
LINE_BYTES = 2**20
COLUMNS = 20_000
SAMPLES = 500_000_000  # read from one file, over all the columns used
HEADER_LINES = 1_000
TABLE_LINES = 2_000_000  # of a small table
SPARE_LINES = 1_000_000  # beyond those that a file's rows of data, or its packed size, account for
MOST_DIGITS = 1000  # of a whole number in a config; Python cannot print one of over 4,300
TOO_LONG = f"a number has more than the limit of {MOST_DIGITS:,} digits; shorten it"


def check_size(size: int, limit: int) -> None:
    """Refuse a file of more than `limit` bytes."""
    if size > limit:
        raise InputError(f"it holds more than the limit of {limit / 2**20:,.0f} MiB; split it")


def check_shape(columns: int, rows: int = 0, used: int = 1) -> None:
    """Refuse a file of too many `columns`, or too many `rows` in the `used` ones."""
    if columns > COLUMNS:
        raise InputError(f"it has {columns:,} columns, and the limit is {COLUMNS:,}; export fewer")
    if rows * max(used, 1) > SAMPLES:
        raise InputError(f"the columns used hold more than the limit of {SAMPLES:,} samples; split the file")


def check_lines(lines: int, rows: int, size: int) -> None:
    """Refuse text that goes on without end, once `size` bytes have given `lines`, and `rows` of data.

    No record packs four rows into a byte, or has three other lines to each row.
    """
    if lines > SPARE_LINES + 4 * rows:
        raise InputError(f"it has more than the limit of {SPARE_LINES:,} lines without data; remove them")
    if lines > SPARE_LINES + 4 * size:
        raise InputError(
            f"its first {lines:,} lines pack past the limit of four to a byte, so its rows repeat; "
            "if it is a record, unpack it"
        )
