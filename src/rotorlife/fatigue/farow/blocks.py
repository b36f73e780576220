"""The layout of a FAROW 1.1 input file: blocks of words, with comments between (SAND94-2460, section 3.1)."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches

from rotorlife.errors import InputError

NAMES = ("DIST", "CORRELATION", "LIFETIME", "OTHER", "SENSITIVITY")

_MARKER = re.compile(r"\*(START|END)_(\w+)")
_LAST = "*END_OF_FILE"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a"))


@dataclass(frozen=True)
class Line:
    """A line that is not blank. `where` names the file and the line."""

    where: str
    text: str
    words: tuple[str, ...]


@dataclass(frozen=True)
class Block:
    where: str
    lines: list[Line] = field(default_factory=list)


def split_blocks(text: str, source: str) -> tuple[dict[str, Block], list[str]]:
    """The blocks by name, and warnings."""
    lines = []
    for number, raw in enumerate(text.translate(_INVISIBLE).replace("\N{MINUS SIGN}", "-").split("\n"), 1):
        if words := tuple(re.findall(r"[^\s,=]+", raw)):
            lines.append(Line(f"{source}, line {number}", raw, words))
    alone = {line.words[0].upper() for line in lines if len(line.words) == 1}
    firsts = {line.words[0].upper() for line in lines}
    blocks: dict[str, Block] = {}
    warnings: list[str] = []
    inside = None
    for line in lines:
        first = line.words[0].upper()
        marker = _MARKER.fullmatch(first)
        if inside and first == f"*END_{inside}":
            inside = None
        elif inside and marker:
            raise InputError(
                f"{line.where}: found {first} inside the {inside} block. Put *END_{inside} first."
            )
        elif inside:
            blocks[inside].lines.append(line)
        elif len(line.words) > 1 and (first in alone or first.replace("*START_", "*END_") not in firsts):
            continue  # A comment, though it may begin with a marker's name.
        elif first == _LAST:
            break
        elif marker and marker[1] == "START" and marker[2] in NAMES:
            inside = marker[2]
            if inside in blocks:
                raise InputError(f"{line.where}: a second {inside} block. Keep one.")
            blocks[inside] = Block(line.where)
        elif len(line.words) == 1:
            warnings += _stray_marker(line)
    if inside:
        raise InputError(f"{blocks[inside].where}: the {inside} block never ends. Add *END_{inside}.")
    return blocks, warnings


def _stray_marker(line: Line) -> list[str]:
    """A mistyped marker would turn a whole block into a comment, and change the answer silently."""
    word = line.words[0].upper()
    markers = [f"*{end}_{name}" for end in ("START", "END") for name in NAMES]
    if word in markers:
        raise InputError(f"{line.where}: {word} has no {word.replace('*END', '*START')} before it. Add that.")
    close = get_close_matches(word, markers, n=1, cutoff=0.85)
    if close and word.startswith("*"):
        raise InputError(f"{line.where}: {line.words[0]!r} is not a block's marker. Did you mean {close[0]}?")
    if close or word.startswith("*START_"):
        return [f"{line.where}: {line.words[0][:40]!r} is not a block's marker, so it is read as a comment."]
    return []
