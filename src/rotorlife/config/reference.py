"""The config reference, written from the models."""

import inspect
import json
from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from rotorlife.config.campaign import CampaignConfig
from rotorlife.config.extremes import ExtremesCaseConfig
from rotorlife.config.farow import FarowConfig
from rotorlife.config.lrfd import LrfdConfig
from rotorlife.config.quantity import DistributionConfig
from rotorlife.config.safety_factors import SafetyFactorsCase

_ROOTS: dict[type[BaseModel], str] = {
    CampaignConfig: "A campaign",
    DistributionConfig: "A distribution",
    LrfdConfig: "rotorlife lrfd",
    ExtremesCaseConfig: "rotorlife extremes, from a given response",
    SafetyFactorsCase: "rotorlife safety-factors, without a campaign",
    FarowConfig: "rotorlife farow, in YAML",
}
_WORDS = {bool: "true, false", int: "whole number", float: "number", str: "text"}
_HEAD = """# Config reference

`make docs` writes this page from the models in `src/rotorlife/config`. Configs are YAML. Paths are relative
to the working directory. Keys may be in any letter case; an unknown one is refused, with a suggestion.
"""


def reference() -> str:
    """The page, as Markdown."""
    titles = dict(_ROOTS)
    pages = [_HEAD]
    for root in _ROOTS:
        pending = [(root, "")]
        for model, path in pending:
            rows = []
            for name, field in model.model_fields.items():
                for inner, suffix in _models(field.annotation):
                    if inner not in titles and not issubclass(inner, DistributionConfig):
                        titles[inner] = f"{path}.{name}{suffix}".lstrip(".")
                        titles[inner] += "" if root is CampaignConfig else f" in {_ROOTS[root].split(',')[0]}"
                        pending.append((inner, f"{path}.{name}{suffix}"))
                key, meaning = field.alias or name, (field.description or "").replace("|", r"\|")
                rows.append(
                    f"| `{key}` | {_kind(field.annotation, titles)} | {_default(field)} | {meaning} |\n"
                )
            summary = " ".join((inspect.getdoc(model) or "").split("\n\n")[0].split())
            heading = f"{'##' if model is root else '###'} {titles[model]}\n\n{summary}\n\n"
            pages.append(heading + "| Key | Takes | Default | Meaning |\n|---|---|---|---|\n" + "".join(rows))
    return "\n".join(pages)


def _models(annotation: Any, suffix: str = "") -> Iterator[tuple[type[BaseModel], str]]:
    if get_origin(annotation) is None and inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation, suffix
    for argument in get_args(annotation):
        yield from _models(argument, suffix + ".NAME" * (get_origin(annotation) is dict))


def _kind(annotation: Any, titles: dict[type[BaseModel], str]) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _kind(arguments[0], titles)
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in arguments)
    if origin is tuple:
        return f"list of {len(arguments)}"
    if origin in (list, dict):
        return f"{'list' if origin is list else 'mapping'} ({_kind(arguments[-1], titles)})"
    if origin:
        return " or ".join(dict.fromkeys(_kind(each, titles) for each in arguments if each is not type(None)))
    if issubclass(annotation, BaseModel):
        uncertain = issubclass(annotation, DistributionConfig)
        title = titles[DistributionConfig if uncertain else annotation]
        anchor = "".join(c for c in title.lower().replace(" ", "-") if c.isalnum() or c in "-_")
        return f"[{'distribution' if uncertain else 'section'}](#{anchor})"
    return _WORDS.get(annotation, "date")


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_defaults=True)
    if value in (None, "", [], {}):
        return ""
    return (
        "`"
        + json.dumps(value, default=lambda model: model.model_dump(exclude_defaults=True)).replace('"', "")
        + "`"
    )
