"""What all config sections have in common."""

from difflib import get_close_matches
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from rotorlife.readers.limits import MOST_DIGITS, TOO_LONG

Name = Annotated[str, Field(min_length=1)]
Bearing = Annotated[float, Field(ge=-360, le=360)]


class KeyMistake(ValueError):
    """A mistake in one key of a section; the loader looks up its line."""

    def __init__(self, key: str, cause: str) -> None:
        self.key = key
        super().__init__(cause)


class Section(BaseModel):
    """A frozen group of settings that refuses unknown keys, NaN and infinity."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, given: Any) -> Any:
        """Accept keys in any letter case and with padding; refuse others with a suggestion."""
        if not isinstance(given, dict):
            return given
        annotations = {field.alias or name: field.annotation for name, field in cls.model_fields.items()}
        known = list(annotations)
        spelling = {name.lower(): name for name in known}
        matched = {}
        for key, value in given.items():
            name = key if key in known else spelling.get(str(key).strip().lower())
            if name is None:
                close = get_close_matches(str(key).lower(), known, n=1)
                remedy = f"did you mean '{close[0]}'?" if close else f"the keys here are {', '.join(known)}"
                raise KeyMistake(str(key), f"unknown key; {remedy}")
            if name in matched:
                raise ValueError(f"'{name}' is given twice; keep one")
            matched[name] = _plain(name, value, annotations[name])
        return matched


def one_or_more(*keys: str) -> Any:
    """A validator that lets each of these lists be given as its only item."""

    def listed(given: object) -> object:
        return given if given is None or isinstance(given, list | tuple) else [given]

    return field_validator(*keys, mode="before")(listed)


def without_repeats(*keys: str) -> Any:
    """A validator that keeps the first of equal items in each of these lists."""

    def distinct(values: list[object] | None) -> list[object] | None:
        return values and list(dict.fromkeys(values))

    return field_validator(*keys)(distinct)


def _plain(name: str, value: Any, annotation: Any) -> Any:
    """A choice in its own letter case. True and false are not taken for 1 and 0."""
    leaves = _leaves(annotation)
    if value is None and leaves == [annotation] and issubclass(annotation, Section):
        return {}  # a heading whose keys are all commented out
    if isinstance(value, bool) and bool not in leaves and {int, float} & set(leaves):
        raise KeyMistake(name, f"should be a number, not {str(value).lower()}")
    items = value if isinstance(value, list) else [value]
    if any(isinstance(item, int) and abs(item) >= 10**MOST_DIGITS for item in items):
        raise KeyMistake(name, TOO_LONG)
    choices = {leaf.lower(): leaf for leaf in leaves if isinstance(leaf, str)} if str not in leaves else {}
    if isinstance(value, list):
        return [choices.get(item.strip().lower(), item) if isinstance(item, str) else item for item in value]
    return choices.get(value.strip().lower(), value) if isinstance(value, str) else value


def _leaves(annotation: Any) -> list[Any]:
    """The plain types and the literal values that an annotation allows, at any depth."""
    if get_origin(annotation) in (None, Literal):
        return list(get_args(annotation)) or [annotation] * isinstance(annotation, type)
    return [leaf for argument in get_args(annotation) for leaf in _leaves(argument)]
