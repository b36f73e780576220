"""A user's own reader: a function from a path to columns. This module imports no numpy."""

import hashlib
import os
import sys
import traceback
from collections.abc import Callable
from functools import lru_cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from rotorlife.errors import InputError, SetupError


def parts(reader: str) -> tuple[str, str]:
    """The file or module of `my_reader.py:function` or `package.module:function`, and the function's name."""
    place, _, function = reader.rpartition(":")
    return (place, function) if place and function.isidentifier() else (reader, "read")


def version(reader: str | None) -> str:
    """A hash of the reader's file, or of all the source of its package, found without running any of it."""
    if not reader:
        return ""
    place = parts(reader)[0]
    if place.endswith(".py"):
        return hashlib.sha256(_source(place)).hexdigest()[:16]
    package = place.partition(".")[0]
    if not (spec := find_spec(package) if package.isidentifier() else None):
        raise SetupError(f"reader: no module '{package}' is installed; install it, or name a .py file")
    folders = spec.submodule_search_locations
    paths = [path for folder in folders or [] for path in Path(folder).rglob("*")] or [
        Path(spec.origin or "")
    ]
    digest = hashlib.sha256()
    for path in sorted(paths):
        if path.suffix in (".py", ".so", ".pyd") and path.is_file():
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:16]


def call(reader: str, path: str) -> Any:
    """What the reader makes of a file. Its exceptions reject the file, unless they are the machine's."""
    function = _function(reader)
    try:
        return function(path)
    except ImportError as error:
        raise SetupError(f"the reader {reader} needs a module ({error}); install it") from None
    except (InputError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        raise InputError(
            f"the reader {reader} raised {_described(error, function)}; correct it, or the file"
        ) from None


def _function(reader: str) -> Callable[[str], Any]:
    place, name = parts(reader)
    try:
        module = (
            _module(os.path.abspath(os.path.expanduser(place)), _source(place))
            if place.endswith(".py")
            else import_module(place)
        )
    except SetupError:
        raise
    except (Exception, SystemExit) as error:
        raise SetupError(f"the reader {reader} cannot be loaded ({_described(error)}); correct it") from None
    if not callable(function := getattr(module, name, None)):
        raise SetupError(f"the reader {place} has no function '{name}'; define `{name}(path)` there")
    return function


def _source(place: str) -> bytes:
    try:
        with open(os.path.expanduser(place), "rb") as file:
            return file.read()
    except OSError as error:
        raise SetupError(
            f"reader: {place} cannot be read ({error.strerror}); give its path from the working directory"
        ) from None


@lru_cache(maxsize=4)
def _module(path: str, source: bytes) -> ModuleType:
    """Run from the source itself, since Python's cached bytecode can miss a quick edit."""
    module = ModuleType(f"rotorlife_reader_{hashlib.sha256(path.encode(errors='replace')).hexdigest()[:8]}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    if (folder := os.path.dirname(path)) not in sys.path:
        sys.path.append(folder)  # for the modules beside it
    exec(compile(source, path, "exec"), module.__dict__)
    return module


def _described(error: BaseException, function: Any = None) -> str:
    own = getattr(getattr(function, "__code__", None), "co_filename", None)
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == own]
    where = f" at line {lines[-1]}" if lines else ""
    return f"{type(error).__name__}{where}: {' '.join(str(error).split())[:160]}"
