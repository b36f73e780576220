"""The Gumbel distribution of largest values."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rotorlife.distributions.base import (
    Distribution,
    Values,
    log_hazard,
    normal_from_log_hazard,
    set_parameters,
)


@dataclass(frozen=True)
class Gumbel(Distribution):
    """P(X <= x) = exp(-exp(-(x - location) / scale)), the distribution of largest values.

    Args:
        mean: location + 0.5772 scale, in the unit of X.
        std: The standard deviation, pi scale / sqrt(6); positive, in the unit of X.
    """

    mean: Values
    std: Values

    def __post_init__(self) -> None:
        set_parameters(self, mean=self.mean, std=self.std, positive=("std",))

    @property
    def scale(self) -> Values:
        return self.std * np.sqrt(6) / np.pi

    @property
    def location(self) -> Values:
        return self.mean - np.euler_gamma * self.scale

    def from_normal(self, u: ArrayLike) -> Values:
        return self.location - self.scale * log_hazard(-np.asarray(u, dtype=float))

    def to_normal(self, x: ArrayLike) -> Values:
        return -normal_from_log_hazard((self.location - np.asarray(x, dtype=float)) / self.scale)

    def pdf(self, x: ArrayLike) -> Values:
        reduced = np.minimum((self.location - np.asarray(x, dtype=float)) / self.scale, 700.0)
        return np.exp(reduced - np.exp(reduced)) / self.scale
