"""What text formats share that describe their table in a header of their own."""

import contextlib

from rotorlife.errors import InputError
from rotorlife.readers.source import File, ReadOptions
from rotorlife.readers.text import header, numbers
from rotorlife.readers.text.encoding import decode
from rotorlife.readers.text.lines import first_lines, line_blocks
from rotorlife.readers.text.times import TimeReader


def head_lines(file: File, options: ReadOptions) -> list[str]:
    """As many first lines as a header may have, and some rows."""
    block, encoding = next(line_blocks(file, options.encoding), (b"", None))
    return [decode(line, encoding) for line in first_lines(block, header.SAMPLE_LINES)[0]]


def start_date(text: str, options: ReadOptions) -> float | None:
    """Seconds from 1970 of a header's date and time, if that leaves no doubt."""
    reader = TimeReader(options)
    with contextlib.suppress(InputError):
        reader.add_texts([numbers.tidy(text)])
        clock = reader.clock()
        if clock.kind == "dated":
            return float(clock.times(1)[0])
    return None
