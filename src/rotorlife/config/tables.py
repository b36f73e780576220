"""The standard loads tables."""

from typing import Annotated

from pydantic import Field, field_validator

from rotorlife.config.base import Section, one_or_more


class TablesConfig(Section):
    """Capture matrix, statistics, damage-equivalent loads and spectra, all from the counted cycles."""

    exponents: list[Annotated[float, Field(ge=1, le=40)]] = Field(
        [3.0, 4.0, 6.0, 8.0, 10.0, 12.0],
        max_length=20,
        description="S-N exponents of the damage-equivalent loads. Each channel's own is always added.",
    )
    min_records: int = Field(3, ge=1, description="Records that a bin of the capture matrix needs.")
    equivalent_cycles: float = Field(1e7, gt=0, description="N_eq of the lifetime damage-equivalent load.")
    range_classes: int = Field(50, ge=1, le=250, description="Classes of range in the range-mean matrix.")
    mean_classes: int = Field(20, ge=1, le=100, description="Classes of mean in the range-mean matrix.")

    _lists = one_or_more("exponents")

    @field_validator("exponents")
    @classmethod
    def _in_order(cls, exponents: list[float]) -> list[float]:
        return sorted(set(exponents))
