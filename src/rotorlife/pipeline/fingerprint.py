"""A hash of the code that a step runs, so that a change to it reruns that step and no earlier one."""

import hashlib
import re
from functools import cache
from pathlib import Path

from rotorlife.pipeline.layout import PACKAGE

_IMPORT = re.compile(rb"^\s*from rotorlife\.?([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# These packages hold one module for each stage. Of any other, a step is taken to use every file.
_BY_MODULE = ("steps", "config", "fatigue")


def module_of(step: str) -> str:
    """The module, under `rotorlife`, whose `run` is the step."""
    return "report.step" if step == "report" else f"steps.{step}"


@cache
def code_hash(step: str) -> str:
    """The hash of the step's module and of all that it imports from the package."""
    seen: set[Path] = set()
    pending = set(_files(module_of(step)))
    while pending:
        seen |= pending
        pending = {file for path in pending for name in _read(path)[1] for file in _files(name)} - seen
    return hashlib.sha256(b"".join(sorted(_read(path)[0] for path in seen))).hexdigest()[:16]


@cache
def _files(module: str) -> tuple[Path, ...]:
    parts = module.split(".")
    unit = PACKAGE.joinpath(*parts[: 2 if parts[0] in _BY_MODULE else 1])
    if unit.is_dir() and unit.name not in _BY_MODULE:
        return tuple(path for path in unit.rglob("*.*") if path.suffix in (".py", ".html", ".css"))
    return (unit.with_suffix(".py"),) if unit.with_suffix(".py").is_file() else ()


@cache
def _read(path: Path) -> tuple[bytes, tuple[str, ...]]:
    """A file's hash, and the modules that it may import."""
    source = path.read_bytes().replace(b"\r\n", b"\n")
    names = [
        f"{module.decode()}.{name.decode()}".lstrip(".")
        for module, imported in _IMPORT.findall(source)
        for name in re.findall(rb"\w+", imported)
    ]
    return hashlib.sha256(source).digest(), tuple(names)
