"""Partial safety factors in the format of IEC 61400-1."""

from pydantic import Field

from rotorlife.config.base import Section
from rotorlife.config.quantity import Quantity


class SafetyFactorsConfig(Section):
    """The stochastic model and the targets of the calibration."""

    life_years: float = Field(20.0, ge=1, le=200, description="Design life, in years.")
    sn_exponent: float | None = Field(None, ge=1, le=60, description="Slope m of the curve N = K S^-m.")
    log10_k: Quantity | None = Field(None, description="log10 K of that curve, with its scatter.")
    characteristic_log10_k: float | None = Field(None, description="log10 K of the design curve.")
    miner_sum: Quantity | None = Field(None, description="The Miner sum at failure.")
    load_uncertainties: dict[str, Quantity] = Field({}, description="Factors on the stress, by name.")
    annual_target_pf: dict[str, float] = Field({"2": 1e-3}, description="Annual pf by component class.")

    def input_files(self) -> list[str]:
        """The files that the calibration depends on."""
        return []
