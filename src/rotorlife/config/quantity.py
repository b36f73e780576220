"""A quantity in a config: a plain number, or a distribution."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from rotorlife.config.base import Section

if TYPE_CHECKING:
    from rotorlife.distributions import Distribution

__all__ = [
    "DistributionConfig",
    "Factor",
    "PositiveQuantity",
    "Quantity",
    "ResistanceConfig",
    "build",
    "mean_of",
]

Family = Literal[
    "normal",
    "lognormal",
    "weibull",
    "gumbel",
    "uniform",
    "triangular",
    "hermite",
    "quadratic_weibull",
    "generalized_weibull",
    "generalized_gumbel",
]

# The keys that each family needs. "std" stands for std or cov.
_KEYS = {
    "normal": ("mean", "std"),
    "lognormal": ("mean", "std"),
    "weibull": ("mean", "std"),
    "gumbel": ("mean", "std"),
    "uniform": ("low", "high"),
    "triangular": ("low", "high", "mode"),
    "hermite": ("mean", "std", "skewness", "kurtosis"),
    "quadratic_weibull": ("mean", "std", "skewness"),
    "generalized_weibull": ("mean", "std", "skewness", "kurtosis"),
    "generalized_gumbel": ("mean", "std", "skewness", "kurtosis"),
}
_POSITIVE = ("lognormal", "weibull", "quadratic_weibull", "generalized_weibull")


class DistributionConfig(Section):
    """An uncertain quantity. A spread of zero makes it a constant."""

    distribution: Family = Field(description="The family of the distribution.")
    mean: float | None = Field(None, description="The mean of the quantity itself, not of its logarithm.")
    std: float | None = Field(None, ge=0, description="The standard deviation. Give this or cov.")
    cov: float | None = Field(None, ge=0, description="The standard deviation over the size of the mean.")
    low: float | None = Field(None, description="The lower end, for uniform and triangular.")
    high: float | None = Field(None, description="The upper end, for uniform and triangular.")
    mode: float | None = Field(None, description="The most likely value, for triangular.")
    skewness: float | None = Field(None, description="For hermite, quadratic and generalized families.")
    kurtosis: float | None = Field(None, gt=1, description="For hermite and generalized; 3 for a normal.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.std is not None and self.cov is not None:
            raise ValueError("give std or cov, not both")
        needed = _KEYS[self.distribution]
        given = list(self.coefficients())
        if sorted("std" if key == "cov" else key for key in given) != sorted(needed):
            raise ValueError(
                f"a {self.distribution} distribution takes {', '.join(needed).replace('std', 'std or cov')}; "
                f"found {', '.join(given) or 'none of them'}"
            )
        if self.distribution in _POSITIVE and mean_of(self) <= 0:
            raise ValueError(f"the mean of a {self.distribution} distribution must be positive")
        if self.cov and self.mean == 0:
            raise ValueError("a cov means nothing when the mean is zero; give std")
        if self.low is not None and self.high is not None:
            if self.low > self.high:
                raise ValueError("low must not be above high")
            if self.mode is not None and not self.low <= self.mode <= self.high:
                raise ValueError("mode must lie between low and high")
        return self

    def coefficients(self) -> dict[str, float]:
        """The numbers that were given, by key."""
        return {key: value for key, value in self if value is not None and key != "distribution"}

    def build(self) -> "float | Distribution":
        """The distribution, or its one value if it has no spread."""
        from rotorlife.distributions.families import make

        return make(self.distribution, self.coefficients())


class ResistanceConfig(DistributionConfig):
    """A distribution whose mean is 1 unless given, for results that do not depend on the mean."""

    @model_validator(mode="before")
    @classmethod
    def _unit_mean(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        given = {str(key).strip().lower() for key, value in data.items() if value is not None}
        return data if given & {"mean", "low", "high"} else {**data, "mean": 1.0}


def _number_or_distribution(value: Any) -> Any:
    """Choose the branch here, so that a mistake gets one message and not one for each branch."""
    if isinstance(value, dict):
        return DistributionConfig.model_validate(value)
    if isinstance(value, DistributionConfig):
        return value
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError("give a number, or a distribution such as {distribution: normal, mean: 1, cov: 0.1}")
    return number


def _positive(quantity: float | DistributionConfig) -> float | DistributionConfig:
    if mean_of(quantity) <= 0:
        raise ValueError("should be positive")
    return quantity


def _factor(quantity: float | DistributionConfig) -> float | DistributionConfig:
    if (mean := mean_of(quantity)) < 0.5:
        raise ValueError(
            f"a factor of {mean:g} is below 0.5, so a spread was probably meant. Write "
            f"{{distribution: lognormal, mean: 1, cov: {mean:g}}}"
        )
    return quantity


Quantity = Annotated[float | DistributionConfig, BeforeValidator(_number_or_distribution)]
PositiveQuantity = Annotated[Quantity, AfterValidator(_positive)]  # in its mean
Factor = Annotated[PositiveQuantity, AfterValidator(_factor)]  # that makes something uncertain, so near 1


def build(quantity: float | DistributionConfig) -> "float | Distribution":
    """A number, or the distribution that the config describes."""
    return quantity.build() if isinstance(quantity, DistributionConfig) else float(quantity)


def mean_of(quantity: float | DistributionConfig) -> float:
    """The mean of a quantity, without importing the numerical libraries."""
    if not isinstance(quantity, DistributionConfig):
        return float(quantity)
    if quantity.mean is not None:
        return quantity.mean
    corners = [value for value in (quantity.low, quantity.high, quantity.mode) if value is not None]
    return sum(corners) / len(corners)
