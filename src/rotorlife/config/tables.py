"""The standard loads tables."""

from typing import Annotated

from pydantic import Field, field_validator

from rotorlife.config.base import Section, one_or_more


class CaptureRule(Section):
    """What each 1 m/s of the capture matrix needs, from one wind speed up to the next rule's."""

    from_wind: float = Field(0, ge=0, description="In m/s. A bin goes by its middle.")
    records: int = Field(ge=0, description="So many records are enough.")
    in_one_bin: int | None = Field(None, ge=1, description="So are this many in one 2 % bin of turbulence.")
    least_turbulence: float = Field(0, ge=0, lt=1, description="A fraction. Calmer records do not count.")


class TablesConfig(Section):
    """Capture matrix, statistics, damage-equivalent loads and spectra, all from the counted cycles."""

    exponents: list[Annotated[float, Field(ge=1, le=40)]] = Field(
        [3.0, 4.0, 6.0, 8.0, 10.0, 12.0],
        max_length=20,
        description="S-N exponents of the damage-equivalent loads. Each channel's own is always added.",
    )
    min_records: int = Field(3, ge=1, description="Records that a bin of `bins` needs.")
    capture: list[CaptureRule] = Field(
        default_factory=lambda: [CaptureRule(from_wind=0, records=20, in_one_bin=6, least_turbulence=0)],
        description="The rules of the capture matrix. By default 20 records, or 6 in one bin of turbulence.",
    )
    rotor_rpm: float | str | None = Field(
        None,
        description="The rotor's speed or its column, for the harmonics in the spectra. "
        "By default the column of `states.running`, if that is in rpm and no generator's.",
    )
    equivalent_cycles: float = Field(1e7, gt=0, description="N_eq of the lifetime damage-equivalent load.")
    range_classes: int = Field(50, ge=1, le=250, description="Classes of range in the range-mean matrix.")
    mean_classes: int = Field(20, ge=1, le=100, description="Classes of mean in the range-mean matrix.")

    _lists = one_or_more("exponents", "capture")

    @field_validator("capture")
    @classmethod
    def _one_rule_at_a_wind(cls, rules: list[CaptureRule]) -> list[CaptureRule]:
        if len({rule.from_wind for rule in rules}) < len(rules):
            raise ValueError("two rules start at the same wind speed; give each its own `from_wind`")
        return rules

    @field_validator("rotor_rpm", mode="before")
    @classmethod
    def _turning(cls, given: object) -> object:
        if isinstance(given, int | float) and not given > 0:
            raise ValueError("give a speed above 0, or a column's name")
        return given

    @field_validator("exponents")
    @classmethod
    def _in_order(cls, exponents: list[float]) -> list[float]:
        return sorted(set(exponents))
