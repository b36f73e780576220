"""The format version that everything stored carries, and JSON that has it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rotorlife.errors import InputError

FORMAT_VERSION = 1
VERSION_KEY = b"rotorlife_format"
METADATA = {VERSION_KEY: str(FORMAT_VERSION).encode()}


def check_version(path: object, found: Any) -> None:
    """Refuse a file in a format that this release does not know."""
    found = found.decode() if isinstance(found, bytes) else str(found)
    if found != str(FORMAT_VERSION):
        raise InputError(
            f"{path} is in format {found}, and this rotorlife reads format {FORMAT_VERSION}. "
            "Upgrade rotorlife, or delete the results' `work` folder and run again."
        )


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    """Write a mapping; numpy arrays become lists."""
    text = json.dumps({"format": FORMAT_VERSION, **content}, default=lambda array: array.tolist())
    path.write_text(text, encoding="utf-8")


def read_json(path: Path) -> dict[str, Any]:
    """Read a mapping of `write_json`."""
    content = json.loads(path.read_text(encoding="utf-8"))
    check_version(path, content.pop("format", None))
    return content
