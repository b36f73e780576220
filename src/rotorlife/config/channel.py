"""A load channel of a campaign."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from rotorlife.config.base import Section
from rotorlife.config.signal import Signal
from rotorlife.config.sn_curve import SnCurveConfig


class CurvedPart(Section):
    """A design curve, and the nominal stress (MPa) at zero mean that a unit of a channel's ranges gives."""

    sn_curve: SnCurveConfig
    stress_per_load: float

    def damage(self, ranges: Any) -> Any:
        """Miner's damage of one cycle of each of these ranges of load."""
        return self.sn_curve.build().damage(self.stress_per_load * ranges)


class ChannelConfig(Signal):
    """How one load is read, and how its cycles become damage."""

    sn_exponent: float = Field(ge=1, le=40, description="The exponent m of the S-N curve N = K S^-m.")
    min_range: Literal["auto"] | Annotated[float, Field(ge=0)] = Field(
        "auto", description="Only ranges above it are modelled, in the load's unit. 0 keeps all."
    )
    unit: str = Field("", description="The load's unit, for labels only.")
    section_modulus: float | None = Field(
        None,
        gt=0,
        description="Load over stress. With the mean of `design.resistance`, it gives this design's pf.",
    )
    sn_curve: SnCurveConfig | None = Field(
        None,
        description="A steel curve, for Miner sums, service life and safety factors. The load over "
        "`section_modulus` must be in MPa.",
    )

    @model_validator(mode="after")
    def _sized(self) -> Self:
        if self.sn_curve and not self.section_modulus:
            raise ValueError(
                "an `sn_curve` needs a `section_modulus`: the load over the stress in MPa, which is in "
                "litres for kN m, and 1 if the channel is a stress"
            )
        return self

    def part(self) -> CurvedPart | None:
        """The curve and the section, if the channel has a curve."""
        if not (self.sn_curve and self.section_modulus):
            return None
        referred = 1 - abs(self.goodman.mean) / self.goodman.ultimate if self.goodman else 1.0
        return CurvedPart(sn_curve=self.sn_curve, stress_per_load=1 / (referred * self.section_modulus))

    def counted(self, name: str) -> dict[str, Self]:
        """What is counted for the channel `name`: itself, or one channel for each bearing of its rose."""
        if not self.rose:
            return {name: self}
        return {each: self.model_copy(update={"rose": one}) for each, one in self.rose.channels(name).items()}

    def signal(self) -> dict[str, Any]:
        """The keys that counting depends on."""
        return self.model_dump(mode="json", include=set(Signal.model_fields))
