"""YAML files to validated settings, with one clear message for whatever is wrong.

Only validating imports pydantic, so that a run can start Snakemake without waiting for it.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import yaml

from rotorlife.errors import InputError
from rotorlife.readers.limits import MOST_DIGITS, TOO_LONG
from rotorlife.readers.text.encoding import read_text

if TYPE_CHECKING:
    from pydantic import BaseModel

Model = TypeVar("Model", bound="BaseModel")
KeyPath = tuple[str, ...]

CONFIG_PLACES = (Path("config.yaml"), Path("config/config.yaml"))
MAX_BYTES = 1_000_000
MAX_NODES = 100_000  # aliases can make a small file expand without bound
_DECIMAL_COMMA = re.compile(r"\d,\d")


class _Loader(yaml.SafeLoader):
    """YAML 1.2's plain scalars: 1e-3 is a number; 010, 1:30, 2024-01-02, `no` and `on` hold no surprise."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012 - PyYAML's registry, filled below


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]*)",
    "float": r"[-+]?((\d+\.\d*|\.\d+)([eE][-+]?\d+)?|\d+[eE][-+]?\d+)",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"(?:{_pattern})$"), None)


@dataclass(frozen=True)
class Document:
    """A parsed file, and the line of each of its keys."""

    name: str
    data: dict[str, Any]
    lines: dict[KeyPath, int] = field(default_factory=dict)

    def key_of(self, section: str) -> str:
        """A top-level key as the file spells it, if it has it."""
        return next((key for key in self.data if str(key).strip().lower() == section), section)

    def merged(self, overrides: Mapping[str, Any]) -> "Document":
        """The document with some top-level keys replaced."""
        return Document(self.name, {**self.data, **overrides}, self.lines)


def default_config() -> Path:
    """The config of the working directory."""
    for path in CONFIG_PLACES:
        if path.is_file():
            return path
    raise InputError(
        "there is no config.yaml or config/config.yaml here. Name a config, write one with "
        "`rotorlife init FILE...`, or try `rotorlife demo`."
    )


def load(path: str | Path, model: type[Model]) -> Model:
    """Read the YAML file at `path` and validate it as `model`."""
    return validate(read_document(path), model)


def read_document(path: str | Path) -> Document:
    """Parse a YAML file without validating it."""
    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path}: no such config file. Check the path, or write one with `rotorlife init`.")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: over {MAX_BYTES} bytes, so not a config. Give the YAML file's path.")
    text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")
    text = re.sub(r"[ \t]+$", "", text.replace("\r\n", "\n").replace("\r", "\n"), flags=re.MULTILINE)
    lines: dict[KeyPath, int] = {}
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        if not isinstance(root, yaml.MappingNode):
            raise InputError(f"{path}: holds no `key: value` settings. See the config reference.")
        _index(root, (), lines, path, text)
        data = loader.construct_document(root)
    except yaml.YAMLError as error:
        raise InputError(_syntax_message(path, error, text)) from None
    except InputError:
        raise
    except (ValueError, KeyError, AttributeError) as error:  # a value that does not fit its tag, as `!!int x`
        raise InputError(f"{path}: a value cannot be read ({str(error)[:60]}). Write it plainly.") from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply, or an alias refers to itself. Remove it.") from None
    return Document(str(path), data, lines)


def validate(document: Document, model: type[Model]) -> Model:
    """Validate a document; the message of a failure names the file, the line and the key."""
    from pydantic import ValidationError

    try:
        return model.model_validate(document.data)
    except ValidationError as failure:
        located = [_locate(error, document.data) for error in failure.errors()]
    # Of the branches of a union, the one that got deepest is the one that the user meant.
    first = located[0][0]
    related = [item for item in located if item[0][: len(first)] == first]
    deepest = max((keys for keys, _ in related), key=len)
    *others, last = dict.fromkeys(cause for keys, cause in related if keys == deepest)
    causes = [cause.partition(", not ")[0] for cause in others] + [last]
    known = [deepest[:n] for n in range(len(deepest), 0, -1) if deepest[:n] in document.lines]
    where = document.name + (f", line {document.lines[known[0]]}" if known else "")
    key = ".".join(deepest) + ": " if deepest else ""
    raise InputError(f"{where}: {key}{', or '.join(causes)}")


def _locate(error: Any, data: Any) -> tuple[KeyPath, str]:
    """The user's keys that lead to a pydantic error, and its cause in plain words."""
    from rotorlife.config.base import KeyMistake

    keys: list[str] = []
    for part in error["loc"]:
        if isinstance(data, dict):
            spelled = [key for key in data if str(key).strip().lower() == str(part).lower()]
            if spelled:  # otherwise it is pydantic's name for a union's branch
                keys.append(str(spelled[0]))
                data = data[spelled[0]]
        elif isinstance(data, list) and isinstance(part, int) and part < len(data):
            keys.append(str(part))
            data = data[part]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, KeyMistake):
        return (*keys, cause.key), str(cause)
    if cause is not None:
        return tuple(keys), str(cause)
    if error["type"] == "missing":
        return (*keys, str(error["loc"][-1])), "this key is required; add it"
    message = error["msg"].replace("Input should", "should")
    message = re.sub(r"a valid dictionary.*", "a group of `key: value` settings", message)
    message = re.sub(r", unable to parse.*", "", message)
    if isinstance(data, str) and _DECIMAL_COMMA.search(data):
        message += " (write decimals with a point)"
    return tuple(keys), message if isinstance(data, dict) else f"{message}, not {data!r:.60}"


def _index(node: yaml.Node, keys: KeyPath, lines: dict[KeyPath, int], path: Path, text: str) -> None:
    """Note each key's line, and refuse what YAML would silently misread."""
    if len(lines) > MAX_NODES:
        raise InputError(f"{path}: expands to over {MAX_NODES} settings. Remove the repeated aliases.")
    if isinstance(node, yaml.MappingNode):
        children = [(str(key.value), key, value) for key, value in node.value]
        flat = [part for pair in node.value for part in pair]
    elif isinstance(node, yaml.SequenceNode):
        children = [(str(position), item, item) for position, item in enumerate(node.value)]
        flat = node.value
    elif node.tag.endswith(":int") and len(node.value) > MOST_DIGITS:
        raise InputError(f"{path}, line {node.start_mark.line + 1}: {'.'.join(keys)}: {TOO_LONG}")
    else:
        return
    _refuse_decimal_commas(flat, path, text)
    for name, key, value in children:
        line = key.start_mark.line + 1
        if (*keys, name) in lines:
            raise InputError(f"{path}, line {line}: '{name}' is given twice. Keep one.")
        lines[*keys, name] = line
        _index(value, (*keys, name), lines, path, text)


def _refuse_decimal_commas(nodes: list[yaml.Node], path: Path, text: str) -> None:
    """`[0,1, 0,2]` is four numbers to YAML. Spaces after only some of the commas give it away."""
    joints = [
        (text[left.end_mark.index - 1 : right.start_mark.index + 1], right.start_mark.line + 1)
        for left, right in zip(nodes, nodes[1:], strict=False)  # noqa: RUF007
    ]
    tight = [line for joint, line in joints if _DECIMAL_COMMA.fullmatch(joint)]
    if tight and any(re.match(r".[,:]\s", joint) for joint, _ in joints):
        raise InputError(
            f"{path}, line {tight[0]}: a comma between two digits could be a decimal comma. "
            "Write decimals with a point, and put a space after each comma that separates values."
        )


def _syntax_message(path: Path, error: yaml.YAMLError, text: str) -> str:
    mark = getattr(error, "problem_mark", None)
    problem = getattr(error, "problem", None) or str(error).splitlines()[0]
    if mark is None:
        return f"{path}: not valid YAML ({problem}). Save it as plain text."
    line = text.split("\n")[mark.line]
    if "\t" in line:
        remedy = "Use spaces, not tabs."
    elif "\\" in line:
        remedy = "Write paths with forward slashes, or in single quotes."
    else:
        remedy = "Check the indentation and brackets, and quote text that holds any of * [ ] { } : ,"
    return f"{path}, line {mark.line + 1}: not valid YAML ({problem}). {remedy}"
