"""A hash of the code that a step runs, so that a change to it reruns that step and no earlier one."""

import hashlib
import os
import re
from functools import cache

from rotorlife.pipeline.paths import PACKAGE

# Code is read by pattern, since parsing every file would double the time of a run with nothing new.
_IMPORT = re.compile(rb"from (rotorlife[\w.]*) import (\([^)]*\)|.*)")
_FOR_TYPES_ONLY = re.compile(rb"\nif TYPE_CHECKING:\n(?:    .*\n|\n)+")
_DOCSTRING = re.compile(rb'\n *r?"""(?s:.*?)"""(?=\n)')
_COMMENT_OR_BLANK = re.compile(rb"\n *(?:#.*)?(?=\n)")
_DESCRIPTION = re.compile(rb'description=(?:\s*"[^"\n]*")+')
_DEFINITION = re.compile(rb"\n(?!from |__all__)\w")
# Counting takes its settings and its folder from this, and none of what it imports for other steps.
_NOT_COUNTING = frozenset({"rotorlife.pipeline.job"})


@cache
def code_hash(step: str) -> str:
    """The hash of the step's module and of all that it uses from the package."""
    return hashlib.sha256(b"".join(_read(module)[0] for module in sorted(modules_of(step)))).hexdigest()[:16]


def modules_of(step: str) -> set[str]:
    """The modules whose code a step may run."""
    seen: set[str] = set()
    pending = {f"rotorlife.pipeline.steps.{step}"}
    while pending:
        seen |= pending
        pending = set().union(*(_read(module)[1] for module in pending)) - seen
        pending -= _NOT_COUNTING if step == "count" else set()
    return seen


def without_prose(source: bytes) -> bytes:
    """Source code less its docstrings, its lines of comment and the descriptions of its config keys."""
    source = _DOCSTRING.sub(b"", b"\n" + source.replace(b"\r\n", b"\n"))
    return _DESCRIPTION.sub(b'description=""', _COMMENT_OR_BLANK.sub(b"", source))


@cache
def _file(module: str) -> str | None:
    stem = os.path.join(PACKAGE.parent, *module.split("."))
    return next(filter(os.path.isfile, (f"{stem}.py", os.path.join(stem, "__init__.py"))), None)


@cache
def _code(module: str) -> bytes:
    with open(str(_file(module)), "rb") as file:
        return _FOR_TYPES_ONLY.sub(b"\n", without_prose(file.read()))


@cache
def _only_offers(module: str) -> bool:
    """Whether it is a package that does no more than pass on its modules' names."""
    return str(_file(module)).endswith("__init__.py") and not _DEFINITION.search(_code(module))


def _homes(module: str, names: bytes) -> set[str]:
    """The modules that `from module import names` takes its code from."""
    wanted = set(re.findall(rb"\w+", names))
    if not str(_file(module)).endswith("__init__.py"):
        return {module}
    inside = {f"{module}.{name.decode()}" for name in wanted}
    if not _only_offers(module):
        return inside if all(map(_file, inside)) else inside | {module}
    for home, offered in _IMPORT.findall(_code(module)):
        if wanted & set(re.findall(rb"\w+", offered)) and home.decode() != module:
            inside |= _homes(home.decode(), offered)
    return inside


@cache
def _read(module: str) -> tuple[bytes, frozenset[str]]:
    """The hash of a module's code, and the modules that it uses."""
    source = _code(module)
    named = set().union(*(_homes(package.decode(), names) for package, names in _IMPORT.findall(source)))
    if module == "rotorlife.readers.formats":  # a reader in a guarded process is loaded by its name
        named |= {f"{module}.{path.stem}" for path in (PACKAGE / "readers" / "formats").glob("[a-z]*.py")}
    if module == "rotorlife.report.page":
        source += b"".join(path.read_bytes() for path in sorted((PACKAGE / "report" / "templates").iterdir()))
    if b"catalogue" in source and not module.startswith("rotorlife.flags"):  # it loads every kind of flag
        named |= {f"rotorlife.flags.{path.stem}" for path in (PACKAGE / "flags").glob("[a-z]*.py")}
    return hashlib.sha256(source).digest(), frozenset(filter(_file, named))
