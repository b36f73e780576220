"""The normal and lognormal distributions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rotorlife.distributions.base import Distribution, Values, normal_pdf, set_parameters


@dataclass(frozen=True)
class Normal(Distribution):
    """P(X <= x) = Phi((x - mean) / std).

    Args:
        mean: In the unit of X.
        std: The standard deviation, not the COV; positive, in the unit of X.
    """

    mean: Values
    std: Values

    def __post_init__(self) -> None:
        set_parameters(self, mean=self.mean, std=self.std, positive=("std",))

    def from_normal(self, u: ArrayLike) -> Values:
        return self.mean + self.std * np.asarray(u, dtype=float)

    def to_normal(self, x: ArrayLike) -> Values:
        return (np.asarray(x, dtype=float) - self.mean) / self.std

    def pdf(self, x: ArrayLike) -> Values:
        return normal_pdf(self.to_normal(x)) / self.std


@dataclass(frozen=True)
class Lognormal(Distribution):
    """P(X <= x) = Phi((ln x - mu) / sigma), where sigma^2 = ln(1 + COV^2) and mu = ln mean - sigma^2 / 2.

    Args:
        mean: Of X itself, not of ln X; positive, in the unit of X.
        std: The standard deviation of X itself; positive, in the unit of X.
    """

    mean: Values
    std: Values

    def __post_init__(self) -> None:
        set_parameters(self, mean=self.mean, std=self.std, positive=("mean", "std"))

    @cached_property
    def log_std(self) -> Values:
        """The standard deviation of ln X."""
        return np.sqrt(np.log1p((self.std / self.mean) ** 2))

    @cached_property
    def log_mean(self) -> Values:
        """The mean of ln X."""
        return np.log(self.mean) - 0.5 * self.log_std**2

    def from_normal(self, u: ArrayLike) -> Values:
        return np.exp(self.log_mean + self.log_std * np.asarray(u, dtype=float))

    def to_normal(self, x: ArrayLike) -> Values:
        with np.errstate(divide="ignore"):
            return (np.log(np.maximum(x, 0.0)) - self.log_mean) / self.log_std

    def pdf(self, x: ArrayLike) -> Values:
        x = np.asarray(x, dtype=float)
        return normal_pdf(self.to_normal(x)) / (self.log_std * np.where(x > 0, x, 1.0))
