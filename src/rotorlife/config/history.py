"""A turbine's operating history, as the ten-minute rows of its SCADA system."""

from typing import Any, Literal, Self

from pydantic import Field, model_serializer, model_validator

from rotorlife.config.base import Name
from rotorlife.config.records import Files, Names
from rotorlife.config.signal import Moment, Pair
from rotorlife.config.states import Running


class HistoryConfig(Files):
    """Years of SCADA rows, which give the damage so far and, with `service_life`, the life that is left."""

    files: Name | Names = Field(alias="file", description="One turbine's table, a glob, or a list of globs.")
    time: Name | Pair | None = Field(
        None, description="The time column, or `[date, time of day]`. Without it, rows are ten minutes apart."
    )
    wind: Name = Field(description="The mean wind speed, in m/s.")
    wind_std: Name | None = Field(
        None, description="Its standard deviation, in m/s. Without it, the site's turbulence stands in."
    )
    running: Running | None = Field(
        None, description="Judged on each row's mean. Without it, the states share the time as at the site."
    )
    stamp: Literal["start", "middle", "end"] = Field("start", description="Where a row is stamped.")
    shift_seconds: float = Field(0, description="Added to the times, for a clock or zone that differs.")
    wind_gain: float = Field(1, gt=0.5, lt=2, description="Turns `wind` into the campaign's anemometer's.")
    wind_std_gain: float = Field(1, gt=0.2, lt=5, description="The same for `wind_std`.")
    commissioned: Moment | None = Field(
        None, description="When the turbine began, such as `2008-05-01`. By default, at the first row."
    )
    target_beta: float = Field(
        3.3, gt=0, le=8, description="The annual reliability index that ends the life."
    )
    horizon_years: int = Field(30, ge=1, le=200, description="How many coming years are tabulated.")
    future: Literal["site", "history"] = Field(
        "site", description="Whether coming years do the damage of a year at `site`, or the history's mean."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.time is None and (self.commissioned or self.shift_seconds):
            raise ValueError("`commissioned` and `shift_seconds` need the rows' dates; give `time`")
        return self

    @model_serializer(mode="wrap")
    def _as_given(self, plain: Any) -> dict[str, Any]:
        return {"file" if key == "files" else key: value for key, value in plain(self).items()}
