"""The user's own decisions on records."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from rotorlife.config.base import Name, Section, one_or_more
from rotorlife.config.signal import Moment


class Decision(Section):
    """Some records, and why they are excluded or reinstated. A record must meet every key that is given."""

    reason: Name = Field(description="Why. The report prints it.")
    files: list[Name] = Field([], description="Names or globs, with as much of their folders as you like.")
    segments: list[Annotated[int, Field(ge=0)]] = Field(
        [], description="Of those files, numbered as in `records.csv`. By default all."
    )
    start: Moment | None = Field(None, description="Where a span begins, such as `2024-06-01 14:30:00`.")
    end: Moment | None = Field(None, description="Where it ends. A date alone is that day's first instant.")
    channels: list[Name] = Field([], description="By default all.")

    _lists = one_or_more("files", "segments", "channels")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.files or self.start or self.end):
            raise ValueError("say which records: give `files`, or a span's `start` and `end`")
        if self.segments and not self.files:
            raise ValueError("`segments` are counted within a file, so give `files` too")
        if self.start and self.end and self.start >= self.end:
            raise ValueError("`start` must be before `end`; for a whole day, `end` is the next day")
        if not self.reason.strip():
            raise ValueError("give a `reason`, for the report")
        return self
