"""What all config sections have in common."""

from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator


class UnknownKey(ValueError):
    """A key that its section does not have; the loader looks up its line."""

    def __init__(self, key: str, known: list[str]) -> None:
        self.key = key
        close = get_close_matches(key.lower(), known, n=1)
        remedy = f"did you mean '{close[0]}'?" if close else f"the keys here are {', '.join(known)}"
        super().__init__(f"unknown key; {remedy}")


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
        known = [field.alias or name for name, field in cls.model_fields.items()]
        spelling = {name.lower(): name for name in known}
        matched = {}
        for key, value in given.items():
            name = key if key in known else spelling.get(str(key).strip().lower())
            if name is None:
                raise UnknownKey(str(key), known)
            if name in matched:
                raise ValueError(f"'{name}' is given twice; keep one")
            matched[name] = value
        return matched
