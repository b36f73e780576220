"""Names of columns and of files. This module imports no numpy."""

import os
import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches
from functools import lru_cache
from glob import glob

from rotorlife.errors import InputError

_UNIT = re.compile(r"[\s_]*(\[[^\[\]]*\]|\([^()]*\))$")
_JOINER = re.compile(r"(?<=\w)[ _-](?=[^\W\d])")
_LONGEST = 300  # characters of a name that are compared loosely
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u2060\u00ad]")
_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp850", "mac_roman", "cp932", "gbk", "cp949", "big5")


def find_column(names: Sequence[str], wanted: str) -> str:
    """The one of `names` that is meant by `wanted`; see `column_index`."""
    return names[column_index(tuple(names), wanted)]


@lru_cache(maxsize=256)
def column_index(names: tuple[str, ...], wanted: str) -> int:
    """The position of `wanted` in `names`.

    An exact match comes first, then one but for letter case and padding, then one but for a unit
    in brackets, the joining of words or a TDMS group. Failing those, a number counts columns from 1.
    """
    if names.count(wanted) == 1:
        return names.index(wanted)
    folded, key = [fold(name) for name in names], fold(wanted)
    misread = _as_misread(wanted)
    for matches in (
        [name == wanted for name in names],
        [name == key for name in folded],
        [_UNIT.sub("", name) == key for name in folded],
        [_JOINER.sub(" ", _UNIT.sub("", name)) == _JOINER.sub(" ", key) for name in folded],
        [name.endswith(f"/{key}") for name in folded],
        [name.strip() in misread for name in names],
    ):
        found = [index for index, match in enumerate(matches) if match]
        if len(found) == 1:
            return found[0]
        if found:
            numbers = ", ".join(str(index + 1) for index in found[:8]) + (", ..." if len(found) > 8 else "")
            raise InputError(
                f"the name '{wanted}' is duplicated (columns {numbers}); rename one, or give its number"
            )
    if re.fullmatch("[1-9][0-9]{0,5}", key) and int(key) <= len(names):
        return int(key) - 1
    close = get_close_matches(key, folded, n=1)
    remedy = f"did you mean '{names[folded.index(close[0])]}'?" if close else f"it has {listing(names)}"
    raise InputError(f"there is no column '{wanted}'; {remedy}")


def fold(name: str) -> str:
    """A name without what people vary: letter case, padding and the Unicode form."""
    return " ".join(
        _INVISIBLE.sub("", unicodedata.normalize("NFKC", str(name)[:_LONGEST])).casefold().split()
    )


def listing(names: Sequence[str], most: int = 12) -> str:
    """Names for a message."""
    shown = ", ".join(f"'{str(name)[:60]}'" for name in names[:most]) or "none"
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


def _as_misread(name: str) -> set[str]:
    """How `name` looks when it was saved in another code page and read as Windows-1252."""
    forms = set()
    for page in () if name.isascii() else _CODE_PAGES:
        for reader in ("cp1252", "latin-1"):
            try:
                forms.add(name.encode(page).decode(reader))
            except UnicodeError:
                continue
    return forms


def matching_files(patterns: Sequence[str]) -> list[str]:
    """The files that globs match, sorted. A pattern that is itself a file's name means that file."""
    found: set[str] = set()
    for pattern in map(os.path.expanduser, patterns):
        found.update([pattern] if os.path.isfile(pattern) else glob(pattern, recursive=True))
    return sorted(path for path in found if os.path.isfile(path))
