"""A design S-N curve for steel, by its numbers or by its name in a standard."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, model_validator

from rotorlife.config.base import Section

if TYPE_CHECKING:
    from rotorlife.materials import SnCurve

DnvClass = Literal["D", "E", "F", "F1", "F3", "G", "W1", "W2", "W3"]

_OWN_KEYS = {
    "dnv": {"environment"},
    "eurocode": {"cut_off"},
    "log10_k": {"sn_exponent", "second_exponent", "knee_cycles"},
}


class SnCurveConfig(Section):
    """A design S-N curve in stress RANGE, in MPa. Give one of `dnv`, `eurocode` and `log10_k`."""

    dnv: DnvClass | None = Field(None, description="A class of DNV-RP-C203.")
    environment: Literal["air", "cathodic_protection", "free_corrosion"] | None = Field(
        None, description="For `dnv`; by default `air`. The other two are in seawater."
    )
    eurocode: float | None = Field(
        None, ge=10, le=300, description="A detail category of EN 1993-1-9: the range at 2e6 cycles."
    )
    cut_off: bool | None = Field(
        None,
        description="For `eurocode`: `true` applies its cut-off at 1e8 cycles. By default there is none.",
    )
    log10_k: float | None = Field(None, gt=0, le=200, description="log10 K of the first slope, N = K S^-m.")
    sn_exponent: float | None = Field(None, ge=1, le=40, description="m of the first slope.")
    second_exponent: float | None = Field(None, ge=1, le=40, description="m beyond the knee.")
    knee_cycles: float | None = Field(None, gt=1, description="The life at the knee.")
    cut_off_cycles: float | None = Field(
        None, gt=1, description="For any curve: ranges with a longer life do no damage."
    )
    thickness_mm: float | None = Field(
        None, ge=1, le=2000, description="Above the reference, stress is multiplied by (t / reference)^k."
    )
    thickness_exponent: float | None = Field(
        None, ge=0, le=1, description="That k. A DNV class has its own; give it for other curves."
    )
    reference_thickness_mm: float = Field(25, ge=1, description="The thickness that the curve is for.")
    stress_concentration: float = Field(1, gt=0, le=100, description="Multiplies the nominal stress.")
    log10_k_std: float = Field(
        0.2, ge=0, le=2, description="Scatter of log10 N. The mean curve lies two of these above this one."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = {key for key, value in self if value is not None}
        if len(given & set(_OWN_KEYS)) != 1:
            raise ValueError("give one of `dnv` (a class), `eurocode` (a category) and `log10_k`")
        for source, keys in _OWN_KEYS.items():
            if source not in given and (stray := sorted(keys & given)):
                raise ValueError(f"`{stray[0]}` goes only with `{source}`; remove it")
        if "log10_k" in given and "sn_exponent" not in given:
            raise ValueError("`log10_k` needs the curve's `sn_exponent`; add it")
        if len(given & {"second_exponent", "knee_cycles"}) == 1:
            raise ValueError("a second slope needs both `second_exponent` and `knee_cycles`")
        if given >= {"cut_off", "cut_off_cycles"}:
            raise ValueError("give `cut_off` or `cut_off_cycles`, not both")
        if "thickness_mm" in given and not given & {"dnv", "thickness_exponent"}:
            raise ValueError("`thickness_mm` needs a `thickness_exponent`; 0.2 is usual for butt welds")
        if "thickness_exponent" in given and "thickness_mm" not in given:
            raise ValueError("`thickness_exponent` needs a `thickness_mm`; add it")
        return self

    @property
    def welded(self) -> bool:
        """Whether it is a standard's curve for welds, which holds at any mean stress."""
        return self.log10_k is None

    @property
    def exponents(self) -> list[float]:
        """Its one or two slopes, the lower first."""
        if self.sn_exponent:
            return sorted({self.sn_exponent, self.second_exponent or self.sn_exponent})
        return [3.0] if self.environment == "free_corrosion" else [3.0, 5.0]

    @property
    def label(self) -> str:
        """The curve in a few words."""
        if self.dnv:
            parts = [f"DNV {self.dnv}", (self.environment or "air").replace("_", " ")]
        elif self.eurocode:
            parts = [f"Eurocode {self.eurocode:g}"]
        else:
            parts = [f"log10 K {self.log10_k:g}", f"m {self.sn_exponent:g}"]
            if self.knee_cycles:
                parts.append(f"m {self.second_exponent:g} beyond {self.knee_cycles:.3g} cycles")
        parts.append(
            f"cut-off at {self._cut_off_cycles:.3g} cycles" if self._cut_off_cycles else "no cut-off"
        )
        parts.append(f"{self.thickness_mm:g} mm" if self.thickness_mm else "no thickness correction")
        return ", ".join([*parts, f"SCF {self.stress_concentration:g}"])

    @property
    def _cut_off_cycles(self) -> float | None:
        return 1e8 if self.cut_off else self.cut_off_cycles

    def build(self) -> SnCurve:
        """The design curve for the nominal stress: the thickness and the concentration are in it."""
        from rotorlife.materials import steel

        power = self.thickness_exponent
        if self.dnv:
            curve = steel.dnv_curve(self.dnv, self.environment or "air")
            power = steel.DNV[self.dnv].thickness_exponent if power is None else power
        elif self.eurocode:
            curve = steel.eurocode_curve(self.eurocode)
        else:
            assert self.sn_exponent and self.log10_k
            curve = steel.range_curve(self.sn_exponent, self.log10_k, self.knee_cycles, self.second_exponent)
        thick = steel.thickness_factor(self.thickness_mm or 0.0, power or 0.0, self.reference_thickness_mm)
        return curve.cut_off_at(self._cut_off_cycles).with_stress_times(thick * self.stress_concentration)
