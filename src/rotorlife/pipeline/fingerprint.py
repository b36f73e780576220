"""A hash of the code that a step runs, so that a change to it reruns that step and no earlier one."""

import hashlib
import os
import re
from functools import cache
from pathlib import Path

from rotorlife.pipeline.layout import PACKAGE

_IMPORT = re.compile(rb"from rotorlife\.?([\w.]*) import (\([^)]*\)|.*)")
# These packages hold one module for each stage. Of any other, a step is taken to use every file.
_BY_MODULE = ("steps", "config", "fatigue")


def module_of(step: str) -> str:
    """The module, under `rotorlife`, whose `run` is the step."""
    return "report.step" if step == "report" else f"steps.{step}"


@cache
def code_hash(step: str) -> str:
    """The hash of the step's module and of all that it imports from the package."""
    seen: set[str] = set()
    pending = {_unit(module_of(step))}
    while pending:
        seen |= pending
        pending = set().union(*(_read(unit)[1] for unit in pending)) - seen
    return hashlib.sha256(b"".join(_read(unit)[0] for unit in sorted(seen))).hexdigest()[:16]


def _unit(name: str) -> str:
    """The package or module that a dotted name is hashed with."""
    parts = name.split(".")
    return "/".join(parts[: 2 if parts[0] in _BY_MODULE else 1])


@cache
def _read(unit: str) -> tuple[bytes, frozenset[str]]:
    """The hash of a unit's files, and the units that they may import."""
    paths = [path for path in (PACKAGE / f"{unit}.py",) if path.is_file()]
    for folder, folders, names in os.walk(PACKAGE / unit):
        folders[:] = sorted(set(folders) - {"__pycache__"})
        paths += [Path(folder, name) for name in sorted(names) if name.endswith((".py", ".html", ".css"))]
    source = b"".join(path.read_bytes() for path in paths).replace(b"\r\n", b"\n")
    imported = {
        _unit(f"{module.decode()}.{name.decode()}".lstrip("."))
        for module, names in _IMPORT.findall(source)
        for name in re.findall(rb"\w+", names)
    }
    return hashlib.sha256(source).digest(), frozenset(imported)
