"""A load channel of a campaign."""

from typing import Annotated, Any, Literal

from pydantic import Field

from rotorlife.config.records import Signal


class ChannelConfig(Signal):
    """How one load is read, and how its cycles become damage."""

    sn_exponent: float = Field(ge=1, le=40, description="Slope b (also m) of the S-N curve N = C S^-b.")
    min_range: Literal["auto"] | Annotated[float, Field(ge=0)] = Field(
        "auto", description="Only ranges above it are modelled, in the load's unit. 0 keeps all."
    )
    unit: str = Field("", description="The load's unit, for labels only.")
    section_modulus: float | None = Field(
        None,
        gt=0,
        description="Load over stress. With the mean of `design.resistance`, it gives this design's pf.",
    )

    def signal(self) -> dict[str, Any]:
        """The keys that counting depends on."""
        return self.model_dump(mode="json", include=set(Signal.model_fields))
