"""A frozen result on disk, for the steps that follow: JSON, with its arrays in a file beside it.

Only rotorlife's own dataclasses and settings come back, and nothing is unpickled. These files are keyed by
the code that wrote them, so their form may change; what users keep is in `campaign.store` and the tables.
"""

import sys
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from rotorlife.errors import InputError
from rotorlife.tables.intermediates import read_json, write_json

_OUTLINE, _ARRAYS = "result.json", "result.npz"


def write_result(folder: Path, result: Any) -> None:
    """Store dataclasses, settings, arrays, DataFrames and plain containers, to any depth."""
    arrays: dict[str, Any] = {}

    def plain(item: Any) -> Any:
        if isinstance(item, str):  # first, since a year has many names
            return item
        name = f"{type(item).__module__}:{type(item).__name__}"
        if isinstance(item, np.ndarray | np.generic):
            arrays[key := str(len(arrays))] = item
            return {"scalar" if isinstance(item, np.generic) else "array": key}
        if is_dataclass(item):
            return {
                "dataclass": [name, {each.name: plain(getattr(item, each.name)) for each in fields(item)}]
            }
        if isinstance(item, BaseModel):
            return {"settings": [name, item.model_dump(mode="json")]}
        if "pandas" in sys.modules and isinstance(item, sys.modules["pandas"].DataFrame):
            return {"frame": item.to_dict("list")}
        if isinstance(item, Mapping):
            return {"mapping": [[plain(key), plain(value)] for key, value in item.items()]}
        if isinstance(item, list | tuple):
            return {"tuple" if isinstance(item, tuple) else "list": list(map(plain, item))}
        return item

    write_json(folder / _OUTLINE, {"result": plain(result)})
    np.savez(folder / _ARRAYS, **arrays)


def read_result(folder: Path) -> Any:
    """What `write_result` stored."""

    def built(item: Any) -> Any:
        if not isinstance(item, dict):
            return item
        ((kind, content),) = item.items()
        match kind:
            case "array" | "scalar":
                return arrays[content] if kind == "array" else arrays[content][()]
            case "dataclass":
                return _class(content[0])(**{name: built(value) for name, value in content[1].items()})
            case "settings":
                return _class(content[0]).model_validate(content[1])
            case "frame":
                return import_module("pandas").DataFrame(content)
            case "mapping":
                return {built(key): built(value) for key, value in content}
        return (tuple if kind == "tuple" else list)(map(built, content))

    with np.load(folder / _ARRAYS, allow_pickle=False) as arrays:
        return built(read_json(folder / _OUTLINE)["result"])


def _class(name: str) -> Any:
    module, _, title = name.partition(":")
    found: Any = getattr(import_module(module), title, None) if module.startswith("rotorlife.") else None
    if not (isinstance(found, type) and (is_dataclass(found) or issubclass(found, BaseModel))):
        raise InputError(f"an intermediate names {name!r}, which is no result; delete the `work` folder")
    return found
