"""A quantity in a config: a plain number, or a distribution."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from rotorlife.config.base import Section

if TYPE_CHECKING:
    from rotorlife.distributions import Distribution

__all__ = ["DistributionConfig", "Quantity", "ResistanceConfig", "build", "mean_of"]

Family = Literal["normal", "lognormal", "weibull", "gumbel", "uniform", "triangular"]

# The keys that each family needs. "std" stands for std or cov.
_KEYS = {
    "normal": ("mean", "std"),
    "lognormal": ("mean", "std"),
    "weibull": ("mean", "std"),
    "gumbel": ("mean", "std"),
    "uniform": ("low", "high"),
    "triangular": ("low", "high", "mode"),
}
_POSITIVE = ("lognormal", "weibull")

Finite = Annotated[float, Field(allow_inf_nan=False)]


class DistributionConfig(Section):
    """An uncertain quantity. A spread of zero makes it a constant."""

    distribution: Family = Field(description="The family of the distribution.")
    mean: Finite | None = Field(None, description="The mean of the quantity itself, not of its logarithm.")
    std: Finite | None = Field(None, ge=0, description="The standard deviation. Give this or cov.")
    cov: Finite | None = Field(None, ge=0, description="The standard deviation over the size of the mean.")
    low: Finite | None = Field(None, description="The lower end, for uniform and triangular.")
    high: Finite | None = Field(None, description="The upper end, for uniform and triangular.")
    mode: Finite | None = Field(None, description="The most likely value, for triangular.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.std is not None and self.cov is not None:
            raise ValueError("give std or cov, not both")
        needed = _KEYS[self.distribution]
        given = [key for key, value in self if value is not None and key != "distribution"]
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

    def build(self) -> "float | Distribution":
        """The distribution, or its one value if it has no spread."""
        from rotorlife import distributions

        values = {key: getattr(self, key) for key in _KEYS[self.distribution]}
        if self.cov is not None:
            values["std"] = abs(values["mean"]) * self.cov
        if values.get("std") == 0 or (self.low is not None and self.low == self.high):
            return mean_of(self)
        return getattr(distributions, self.distribution.title().replace("_", ""))(**values)


class ResistanceConfig(DistributionConfig):
    """A distribution whose mean is 1 unless given, for results that do not depend on the mean."""

    @model_validator(mode="before")
    @classmethod
    def _unit_mean(cls, data: Any) -> Any:
        by_moments = isinstance(data, dict) and "mean" in _KEYS.get(str(data.get("distribution")), ())
        return {**data, "mean": 1.0} if by_moments and data.get("mean") is None else data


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


Quantity = Annotated[float | DistributionConfig, BeforeValidator(_number_or_distribution)]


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
