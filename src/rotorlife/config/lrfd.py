"""The config of `rotorlife lrfd`: load surfaces that are given, not fitted."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from rotorlife.config.analysis import DesignConfig, SurfacesConfig
from rotorlife.config.base import Section
from rotorlife.config.site import SiteConfig
from rotorlife.config.uncertainty import UncertaintyConfig

Terms = Annotated[list[float], Field(min_length=3, max_length=3)]
_NEEDS = {"quadratic_weibull": "skewness", "generalized_weibull": "kurtosis"}


class GivenSurface(Section):
    """A power law a0 (V / v_ref)^a1 (I / i_ref)^a2: Lange's eq. 4.14."""

    value: Terms = Field(description="a0, a1 and a2 of the best estimate.")
    std: Terms = Field([0.0, 0.0, 0.0], description="a0, a1 and a2 of its standard deviation (eq. 4.17).")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.std[0] < 0:
            raise ValueError("the first term of `std` cannot be negative")
        return self


class GivenSurfaces(Section):
    """The moments of the ranges' excess over `min_range`, and their rate."""

    mean: GivenSurface = Field(description="In the load's unit.")
    cov: GivenSurface = Field(description="The standard deviation over the mean.")
    skewness: GivenSurface | None = Field(None, description="For the quadratic and generalized Weibull.")
    kurtosis: GivenSurface | None = Field(None, description="For the generalized Weibull; 3 is Gaussian.")
    cycle_rate: GivenSurface = Field(description="Cycles per second.")
    correlation: list[list[float]] | None = Field(
        None, description="Of the errors of mean, cov, skewness and kurtosis, as far as its size reaches."
    )

    def given(self) -> dict[str, GivenSurface]:
        """The surfaces by quantity."""
        return {name: surface for name, surface in self if isinstance(surface, GivenSurface)}

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, surface in self.given().items():
            if name != "skewness" and surface.value[0] <= 0:
                raise ValueError(f"the first term of {name}.value must be positive")
        if self.kurtosis and not self.skewness:
            raise ValueError("a kurtosis needs a skewness; add it")
        matrix, moments = self.correlation or [], len(self.given()) - 1
        if len(matrix) > moments or any(len(row) != len(matrix) for row in matrix):
            raise ValueError(
                f"correlation must be a square matrix of at most {moments} rows, one for each moment"
            )
        if any(row[i] != 1 or row != [other[i] for other in matrix] for i, row in enumerate(matrix)):
            raise ValueError("correlation must be symmetric, with ones on its diagonal")
        return self


class GivenChannel(Section):
    """A load whose surfaces are known."""

    sn_exponent: float = Field(ge=1, le=40, description="The exponent m of the S-N curve N = K S^-m.")
    given_surfaces: GivenSurfaces = Field(description="The surfaces.")
    min_range: float = Field(0.0, ge=0, description="The threshold that the moments are measured from.")
    unit: str = Field("", description="The load's unit, for labels only.")
    section_modulus: float | None = Field(None, gt=0, description="Load over stress, for this design's pf.")


class LrfdConfig(Section):
    """Factors from given surfaces, without records."""

    channels: dict[str, GivenChannel] = Field(min_length=1, description="The loads, each under its name.")
    site: SiteConfig = Field(description="The wind climate that the design is for.")
    surfaces: SurfacesConfig = Field(default_factory=SurfacesConfig, description="v_ref and i_ref.")
    design: DesignConfig = Field(default_factory=DesignConfig, description="Life, resistance and targets.")
    uncertainty: UncertaintyConfig | None = Field(None, description="Errors that the records cannot show.")
    seed: int = Field(1, ge=0, description="Seed of the sampling checks.")

    def models_of(self, channel: str) -> list[str]:
        """The load models that are asked for, or else all that the channel's moments allow."""
        given = self.channels[channel].given_surfaces.given()
        return [model for model in self.design.models if _NEEDS.get(model, "mean") in given]

    @model_validator(mode="before")
    @classmethod
    def _not_a_campaign(cls, given: Any) -> Any:
        if isinstance(given, dict) and "records" in given:
            raise ValueError("this config has `records`, so it is a campaign's; use `rotorlife run`")
        return given

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.surfaces.form not in ("auto", "power_law"):
            raise ValueError("surfaces.form: given surfaces are power laws; remove it")
        for channel in self.channels:
            lacking = [model for model in self.design.models if model not in self.models_of(channel)]
            if lacking and "models" in self.design.model_fields_set:
                raise ValueError(
                    f"design.models: {lacking[0]} needs channels.{channel}.given_surfaces."
                    f"{_NEEDS[lacking[0]]}; add that, or leave the model out"
                )
        return self
