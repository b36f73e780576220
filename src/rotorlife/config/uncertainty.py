"""The uncertainty budget: what the records cannot show about the loads and about Miner's rule."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field, field_validator

from rotorlife.config.base import Section
from rotorlife.config.quantity import DistributionConfig, Factor, PositiveQuantity, Quantity, mean_of

STATISTICS = "statistics"  # the load uncertainty from limited data
_MATERIAL_NAMES = ("miner_sum", "log10_k", "tensile_strength", "compressive_strength")
# The variables of the site, the load model, the design and a part, which share a limit state with the budget.
_OTHER_NAMES = (
    "wind_speed", "mean_wind", "wind_shape", "reference_turbulence", "mean_turbulence", "turbulence_cov",
    "load_surfaces", "load_mean", "load_cov", "load_skewness", "load_kurtosis", "load_cycle_rate", "log_rate",
    "other_states", "history",
    "resistance", "life_years", "section_modulus", "mean_stress", "ultimate_strength", "availability",
)  # fmt: skip


def _free_names(uncertainties: dict[str, Any]) -> dict[str, Any]:
    named = {name.strip().lower(): value for name, value in uncertainties.items()}
    for name in named:
        if name in _MATERIAL_NAMES or name.startswith("sn_"):
            raise ValueError(f"'{name}' is the name of a material's variable; choose another")
    if len(named) < len(uncertainties):
        raise ValueError("two names differ only in letter case; keep one")
    return named


LoadFactors = Annotated[dict[str, Factor], Field(max_length=30), AfterValidator(_free_names)]


class UncertaintyConfig(Section):
    """One budget for the load and resistance factors, service life and the safety factors."""

    load: LoadFactors = Field(
        {}, description="Factors on every load, by name, such as `gauge` and `stress`. Part of gamma_L."
    )
    wind_speed: Factor | None = Field(
        None, description="The true wind speed over what the campaign's anemometer read. Part of gamma_L."
    )
    miner_sum: PositiveQuantity | None = Field(
        None, description="The Miner sum at failure, which multiplies the resistance. Part of phi_R."
    )

    @field_validator("load")
    @classmethod
    def _factors_on_load(cls, given: dict[str, Quantity]) -> dict[str, Quantity]:
        for name, factor in given.items():
            if name in _OTHER_NAMES or not name or "." in name:
                place = "; the anemometer's is `uncertainty.wind_speed`" * (name == "wind_speed")
                raise ValueError(
                    f"'{name}' cannot name a factor on the load{place}. Choose another, without a dot"
                )
            _as_fraction(factor, f"{name}: ")
        return given

    @field_validator("wind_speed")
    @classmethod
    def _ratio_of_speeds(cls, given: Quantity | None) -> Quantity | None:
        if given is not None and mean_of(given) > 2:
            raise ValueError("this is a ratio of wind speeds, near 1; it is not in m/s or per cent")
        return _as_fraction(given)

    @field_validator("miner_sum")
    @classmethod
    def _not_a_spread(cls, given: Quantity | None) -> Quantity | None:
        if isinstance(given, float) and given < 0.5:
            raise ValueError(
                f"a constant {given:g} looks like a spread. Write {{distribution: lognormal, mean: 1, cov: "
                f"{given:g}}}; or, for a low Miner sum, a distribution with that mean"
            )
        return _as_fraction(given, most=3.0)


def _as_fraction(given: Quantity | None, lead: str = "", most: float = 0.99) -> Quantity | None:
    if isinstance(given, DistributionConfig) and (given.cov or (given.std or 0) / mean_of(given)) >= most:
        raise ValueError(f"{lead}the spread is too large for a factor; it is a fraction: 0.03, not 3")
    return given
