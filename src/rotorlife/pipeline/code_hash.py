"""A hash of the code that a step runs, so that a change to it reruns that step and no earlier one."""

import hashlib
import os
import re
from functools import cache

from rotorlife.pipeline.paths import PACKAGE

# Imports are found by pattern, since parsing every file would double the time of a run with nothing new.
_IMPORT = re.compile(rb"from (rotorlife[\w.]*) import (\([^)]*\)|.*)")
_FOR_TYPES_ONLY = re.compile(rb"\nif TYPE_CHECKING:\n(?:    .*\n|\n)+")


@cache
def code_hash(step: str) -> str:
    """The hash of the step's module and of all that it imports from the package."""
    return hashlib.sha256(b"".join(_read(module)[0] for module in sorted(modules_of(step)))).hexdigest()[:16]


def modules_of(step: str) -> set[str]:
    """The modules that a step may load, with the packages on the way to them."""
    seen: set[str] = set()
    pending = {f"rotorlife.pipeline.steps.{step}"}
    while pending:
        seen |= pending
        pending = set().union(*(_read(module)[1] for module in pending)) - seen
    return seen


@cache
def _file(module: str) -> str | None:
    stem = os.path.join(PACKAGE.parent, *module.split("."))
    return next(filter(os.path.isfile, (f"{stem}.py", os.path.join(stem, "__init__.py"))), None)


@cache
def _read(module: str) -> tuple[bytes, frozenset[str]]:
    """The hash of a module's file, and the modules that it imports or lies in."""
    with open(str(_file(module)), "rb") as file:
        source = file.read().replace(b"\r\n", b"\n")
    named = {module.rpartition(".")[0]} - {""}
    for package, names in _IMPORT.findall(_FOR_TYPES_ONLY.sub(b"\n", source)):
        named.add(package.decode())
        if str(_file(package.decode())).endswith("__init__.py"):
            named |= {f"{package.decode()}.{name.decode()}" for name in re.findall(rb"\w+", names)}
    if module == "rotorlife.readers.formats":  # a reader in a guarded process is loaded by its name
        named |= {f"{module}.{path.stem}" for path in (PACKAGE / "readers" / "formats").glob("[a-z]*.py")}
    if module == "rotorlife.report":
        source += b"".join(path.read_bytes() for path in sorted((PACKAGE / "report" / "templates").iterdir()))
    if b"catalogue" in source and not module.startswith("rotorlife.flags"):  # it loads every kind of flag
        named |= {f"rotorlife.flags.{path.stem}" for path in (PACKAGE / "flags").glob("[a-z]*.py")}
    return hashlib.sha256(source).digest(), frozenset(filter(_file, named))
