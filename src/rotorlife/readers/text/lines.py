"""A text file of any size as blocks of whole lines, whatever its compression and encoding."""

import codecs
import re
from collections.abc import Iterator

from rotorlife.errors import InputError
from rotorlife.readers import limits, packed
from rotorlife.readers.source import File
from rotorlife.readers.text.encoding import marked_encoding

BLOCK_BYTES = 8 * 2**20
LINE_END = re.compile(rb"\r\n?|\n")


def line_blocks(file: File, encoding: str | None) -> Iterator[tuple[bytes, str | None]]:
    """Blocks that end where a line or the file does, each with the encoding that it is now in, if known.

    UTF-16 and UTF-32 become UTF-8. Others are left alone, as their digits and separators are ASCII.
    """
    decoder, rest = None, b""
    for number, block in enumerate(packed.blocks(file, BLOCK_BYTES)):
        if number == 0:
            encoding = marked_encoding(block[:200]) or encoding
            if encoding == "utf-8-sig":
                block, encoding = block.removeprefix(codecs.BOM_UTF8), None
            elif encoding and not encoding.startswith("utf-8"):
                decoder, encoding = codecs.getincrementaldecoder(encoding)("replace"), "utf-8"
        try:
            block = rest + (decoder.decode(block).encode(errors="replace") if decoder else block)
        except UnicodeError:
            raise InputError("it is not in the `encoding` that the config gives; correct that") from None
        end = block.rfind(b"\n") + 1 or block.rfind(b"\r") + 1
        rest = block[end:]
        if number == 0 and b"\0" in block[: min(end or len(block), 4096)].rstrip(b"\0"):
            raise InputError(
                "it is not text, and of no format that is read; export it as CSV, or give your own `reader`"
            )
        check_line(len(rest.rstrip(b"\0")) or min(len(rest), 1))
        if end:
            yield block[:end], encoding
        rest = rest[: limits.LINE_BYTES]
    if rest:
        yield rest, encoding


def check_line(length: int) -> None:
    """Refuse a line of more than the limit."""
    if length > limits.LINE_BYTES:
        raise InputError(
            f"a line is longer than the limit of {limits.LINE_BYTES:,} bytes; save it with one row per sample"
        )


def first_lines(block: bytes, count: int) -> tuple[list[bytes], int]:
    """Up to `count` lines of a block, and where the next begins."""
    size = 256 * (count + 1)
    while len(lines := block[:size].splitlines(keepends=True)) <= count and size < len(block):
        size *= 4
    return [line.rstrip(b"\r\n") for line in lines[:count]], sum(map(len, lines[:count]))


def smaller_blocks(block: bytes, size: int) -> Iterator[bytes]:
    """A block in parts of whole lines, each of little more than `size` bytes."""
    start = 0
    while start < len(block):
        match = LINE_END.search(block, start + size)
        end = match.end() if match else len(block)
        yield block[start:end]
        start = end


def line_count(block: bytes) -> int:
    """The number of line ends in a block."""
    return block.count(b"\n") or block.count(b"\r")
