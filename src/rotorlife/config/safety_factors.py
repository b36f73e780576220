"""Partial safety factors in the format of IEC 61400-1."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from rotorlife.config.base import Section, one_or_more
from rotorlife.config.channel import ChannelConfig
from rotorlife.config.coupons import CouponsConfig, MinerTestsConfig
from rotorlife.config.quantity import PositiveQuantity, Quantity
from rotorlife.config.sn_curve import SnCurveConfig
from rotorlife.config.uncertainty import LoadFactors, UncertaintyConfig

DiagramName = Literal["single_curve", "goodman", "piecewise_linear"]

_MATERIAL_KEYS = (
    "sn_exponent", "log10_k", "characteristic_log10_k", "coupons", "diagram", "second_slope",
    "tensile_strength", "compressive_strength",
)  # fmt: skip
_NO_MATERIAL = "the material is not given; add sn_exponent and log10_k, or coupons, or an sn_curve"

Life = Annotated[float, Field(ge=1, le=200)]


class SecondSlopeConfig(Section):
    """A second slope of the S-N curve at long lives."""

    knee_cycles: float = Field(gt=1, description="Life at the knee of the characteristic curve.")
    sn_exponent: float = Field(ge=1, le=100, description="The slope beyond the knee.")


class FactorsConfig(Section):
    """A set of partial safety factors on stress."""

    gamma_m: float = Field(gt=0, le=100, description="For the material.")
    gamma_n: float = Field(1.0, gt=0, le=100, description="For the consequences of failure.")
    gamma_f: float | None = Field(None, gt=0, le=100, description="For the load; by default the section's.")


class VariationConfig(Section):
    """Changes to the stochastic model. The characteristic curve stays that of the reference."""

    miner_sum: PositiveQuantity | None = Field(None, description="Replaces the Miner sum at failure.")
    log10_k: Quantity | None = Field(None, description="Replaces a stated curve's log10 K.")
    load_uncertainties: LoadFactors = Field({}, description="Replace those of the same name, or add to them.")
    life_years: Life | None = Field(None, description="Replaces the design life.")
    diagram: DiagramName | None = Field(None, description="Replaces the kind of constant life diagram.")


class SafetyFactorsConfig(Section):
    """The material, the stochastic model and the targets. Give a stated S-N curve, `coupons` or an
    `sn_curve`. A channel with an `sn_curve` of its own keeps that.
    """

    life_years: Life | None = Field(None, description="Design life; by default a campaign's, or else 20.")
    sn_exponent: float | None = Field(None, ge=1, le=60, description="m of N = K S^-m; S is the amplitude.")
    log10_k: Quantity | None = Field(None, description="log10 K of that curve, with its scatter.")
    characteristic_log10_k: float | None = Field(
        None, description="log10 K of the design curve; by default two standard deviations below the mean."
    )
    coupons: CouponsConfig | None = Field(None, description="Tests to fit the curves to, or just their file.")
    sn_curve: SnCurveConfig | None = Field(None, description="A steel curve, in stress range.")
    diagram: DiagramName | None = Field(
        None,
        description="How mean stress counts. By default `piecewise_linear` for coupons at several R values; "
        "else `goodman` if strengths are stated, and `single_curve` if not.",
    )
    second_slope: SecondSlopeConfig | None = Field(None, description="For `single_curve` and `goodman`.")
    tensile_strength: PositiveQuantity | None = Field(None, description="Static; it overrides the coupons'.")
    compressive_strength: PositiveQuantity | None = Field(None, description="The same, as a positive number.")
    miner_sum: PositiveQuantity | None = Field(
        None,
        description="Delta, the Miner sum at failure; by default `uncertainty.miner_sum`, or else "
        "lognormal with mean 0.33 and std 0.21, or for an `sn_curve` with mean 1 and std 0.3.",
    )
    miner_tests: MinerTestsConfig | None = Field(
        None, description="Tests to fit Delta to, or just their file."
    )
    load_uncertainties: LoadFactors | None = Field(
        None,
        description="Factors on the stress, by name, in place of the reference model's; to add to them, use "
        "`uncertainty.load`. In a campaign, `statistics` comes from the bootstrap unless it is given.",
    )
    annual_target_pf: dict[str, Annotated[float, Field(ge=1e-12, le=0.05)]] = Field(
        {"1": 5e-3, "2": 1e-3, "3": 5e-4},
        min_length=1,
        description="Failure probability in the last year, by component class; or one number, for class 2. "
        "Public sources give IEC 61400-1 edition 4 an annual beta of 3.3, which is 4.83e-4.",
    )
    reference_class: str | None = Field(
        None, description="The class whose gamma_n is 1; by default 2, or the only one."
    )
    gamma_f: float = Field(1.0, gt=0, le=100, description="The load factor that gamma_m is calibrated with.")
    given_factors: list[FactorsConfig] = Field([], description="Sets of factors whose reliability is wanted.")
    variations: dict[str, VariationConfig] | None = Field(
        None,
        description="Other stochastic models, by name. By default, the spread of each of the three most "
        "important stated variables is halved and raised by half; `{}` gives none.",
    )
    spectrum: str | None = Field(
        None, description="Without a campaign: a table of load range, mean and cycles per year."
    )
    channels: list[str] | None = Field(
        None, min_length=1, description="A campaign's channels; by default all."
    )
    tail_quantile: float | None = Field(
        0.98, ge=0.5, lt=1, description="A campaign's ranges above it follow a Weibull tail; `null` for none."
    )
    face: Literal["both", "positive", "negative"] = Field(
        "both",
        description="The sign of the load that gives tension. `both` is a symmetric section in bending, "
        "whose weaker face governs.",
    )

    @field_validator("coupons", "miner_tests", mode="before")
    @classmethod
    def _as_file(cls, given: object) -> object:
        return {"file": given} if isinstance(given, str) else given

    _lists = one_or_more("given_factors", "channels")

    @field_validator("annual_target_pf", mode="before")
    @classmethod
    def _by_class(cls, given: object) -> object:
        return given if isinstance(given, dict) else {"2": given}

    @model_validator(mode="after")
    def _check(self) -> Self:
        stated = (self.sn_exponent, self.log10_k, self.characteristic_log10_k)
        if self.coupons is not None and stated != (None, None, None):
            raise ValueError("coupons give the S-N curves; remove them, or sn_exponent and the log10_k keys")
        given = [key for key in _MATERIAL_KEYS if getattr(self, key) is not None]
        if self.sn_curve and given:
            raise ValueError(f"sn_curve is the whole material; remove it, or {given[0]}")
        if (given or self.miner_tests) and not self._has_material:
            raise ValueError(_NO_MATERIAL)
        if not given and any(v.log10_k is not None or v.diagram for v in (self.variations or {}).values()):
            raise ValueError("a variation cannot replace the log10_k or the diagram of an sn_curve")
        if self.miner_sum is not None and self.miner_tests is not None:
            raise ValueError("give miner_sum or miner_tests, not both")
        if self.coupons is not None and any(v.log10_k is not None for v in (self.variations or {}).values()):
            raise ValueError("a variation can replace log10_k only of a stated curve, not of coupons")
        if self.reference not in self.annual_target_pf:
            raise ValueError(
                f"annual_target_pf has no class {self.reference}; set reference_class to the class whose "
                f"gamma_n is 1, one of {', '.join(self.annual_target_pf)}"
            )
        return self

    @property
    def reference(self) -> str:
        """The component class whose gamma_n is 1."""
        only = next(iter(self.annual_target_pf)) if len(self.annual_target_pf) == 1 else "2"
        return self.reference_class or only

    @property
    def _has_material(self) -> bool:
        return bool(self.sn_curve or self.coupons or (self.sn_exponent and self.log10_k is not None))

    def on_curve(self, curve: SnCurveConfig) -> Self:
        """The section for a channel with its own curve. Another material keeps its Miner sum to itself."""
        cleared = [*_MATERIAL_KEYS, "miner_tests"]
        if self._has_material and not self.sn_curve:
            cleared += ["miner_sum", "variations"] if self.variations else ["miner_sum"]
        return self.model_copy(update=dict.fromkeys(cleared) | {"sn_curve": curve})

    def check_channels(self, names: Mapping[str, ChannelConfig]) -> None:
        """Refuse what does not suit a campaign with these channels."""
        if unknown := [name for name in self.channels or () if name not in names]:
            raise ValueError(
                f"safety_factors.channels: there is no '{unknown[0]}'; choose from {', '.join(names)}"
            )
        bare = [name for name in self.channels or names if not names[name].sn_curve]
        if bare and not self._has_material:
            raise ValueError(f"safety_factors: for the channel '{bare[0]}', {_NO_MATERIAL}")
        if not bare and self._has_material:
            raise ValueError(
                "safety_factors: each channel has its own sn_curve, so this section's material would not "
                "be used; remove one of the two"
            )
        if self.spectrum is not None:
            raise ValueError("safety_factors.spectrum: a campaign has its own spectrum; remove this key")


class SafetyFactorsCase(Section):
    """The config of `rotorlife safety-factors` without a campaign."""

    safety_factors: SafetyFactorsConfig = Field(description="The calibration.")
    uncertainty: UncertaintyConfig | None = Field(None, description="Joins the stochastic model.")
    seed: int = Field(1, ge=0, description="Seed of the sampling checks.")

    @field_validator("safety_factors")
    @classmethod
    def _no_channels(cls, section: SafetyFactorsConfig) -> SafetyFactorsConfig:
        if not section._has_material:
            raise ValueError(_NO_MATERIAL)
        if section.channels:
            raise ValueError(
                "`channels` needs a campaign; remove it, or add `records`, `channels` and `site`"
            )
        return section
