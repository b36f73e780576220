"""Distributions with two ends: constant, uniform and triangular."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rotorlife.distributions.base import Distribution, Values, set_parameters
from rotorlife.errors import InputError


@dataclass(frozen=True)
class Constant(Distribution):
    """A quantity with no uncertainty: P(X = value) = 1.

    Args:
        value: In the unit of X.
    """

    value: Values

    def __post_init__(self) -> None:
        set_parameters(self, value=self.value)

    @property
    def mean(self) -> Values:
        return self.value

    @property
    def std(self) -> Values:
        return abs(0.0 * self.value)

    def from_normal(self, u: ArrayLike) -> Values:
        return self.value + np.zeros(np.shape(u))

    def to_normal(self, x: ArrayLike) -> Values:
        return np.where(np.asarray(x) >= self.value, np.inf, -np.inf)[()]

    def pdf(self, x: ArrayLike) -> Values:
        return np.where(np.asarray(x) == self.value, np.inf, 0.0)[()]


@dataclass(frozen=True)
class Uniform(Distribution):
    """Equally likely anywhere between two ends: P(X <= x) = (x - low) / (high - low).

    Args:
        low: The least value, in the unit of X.
        high: The largest value.
    """

    low: Values
    high: Values

    def __post_init__(self) -> None:
        set_parameters(self, low=self.low, high=self.high)
        if np.any(self.low >= self.high):
            raise InputError(f"A Uniform distribution needs low < high, not {self.low} and {self.high}.")

    @property
    def mean(self) -> Values:
        return (self.low + self.high) / 2

    @property
    def std(self) -> Values:
        return (self.high - self.low) / np.sqrt(12)

    def from_normal(self, u: ArrayLike) -> Values:
        u = np.asarray(u, dtype=float)
        from_end = (self.high - self.low) * special.ndtr(-np.abs(u))
        return np.where(u < 0, self.low + from_end, self.high - from_end)[()]

    def to_normal(self, x: ArrayLike) -> Values:
        x = np.clip(x, self.low, self.high)
        return _normal_from_tails(x - self.low, self.high - x)

    def pdf(self, x: ArrayLike) -> Values:
        x = np.asarray(x, dtype=float)
        return ((x >= self.low) & (x <= self.high)) / (self.high - self.low)


@dataclass(frozen=True)
class Triangular(Distribution):
    """A density that rises linearly to 2 / (high - low) at the mode, and falls. Arguments in FAROW's order.

    Args:
        low: The least value, in the unit of X.
        high: The largest value.
        mode: The likeliest value, which may be either end.
    """

    low: Values
    high: Values
    mode: Values

    def __post_init__(self) -> None:
        set_parameters(self, low=self.low, high=self.high, mode=self.mode)
        if np.any((self.low >= self.high) | (self.mode < self.low) | (self.mode > self.high)):
            raise InputError(
                "A Triangular distribution needs low < high with the mode between them, "
                f"not low {self.low}, high {self.high} and mode {self.mode}."
            )

    @property
    def mean(self) -> Values:
        return (self.low + self.high + self.mode) / 3

    @property
    def std(self) -> Values:
        width, rise, fall = self._lengths
        return np.sqrt((width**2 + rise**2 + fall**2) / 36)

    @property
    def _lengths(self) -> tuple[Values, Values, Values]:
        return self.high - self.low, self.mode - self.low, self.high - self.mode

    def from_normal(self, u: ArrayLike) -> Values:
        width, rise, fall = self._lengths
        below, above = special.ndtr(u), special.ndtr(np.negative(u))
        rising = below * fall < above * rise
        left, right = self.low + np.sqrt(below * width * rise), self.high - np.sqrt(above * width * fall)
        # With the mode at an end, that end is reached from the far side, where these lose its digits.
        left = np.where(fall == 0, self.high - width * above / (1 + np.sqrt(below)), left)
        right = np.where(rise == 0, self.low + width * below / (1 + np.sqrt(above)), right)
        return np.where(rising | (fall == 0), left, right)[()]

    def to_normal(self, x: ArrayLike) -> Values:
        x = np.clip(x, self.low, self.high)
        left, right = np.minimum(x, self.mode), np.maximum(x, self.mode)
        # Twice the areas either side of x, under a triangle of unit height.
        to_left, to_right = self._height(left), self._height(right)
        below = (left - self.low) * to_left + (right - self.mode) * (1 + to_right)
        above = (self.high - right) * to_right + (self.mode - left) * (1 + to_left)
        return _normal_from_tails(below, above)

    def pdf(self, x: ArrayLike) -> Values:
        x = np.asarray(x, dtype=float)
        inside = (x >= self.low) & (x <= self.high)
        return inside * 2 * self._height(np.clip(x, self.low, self.high)) / (self.high - self.low)

    def _height(self, x: Values) -> Values:
        """The density over that at the mode, for x in the support."""
        end = np.where(x < self.mode, self.low, self.high)
        at_mode = x == self.mode
        return np.where(at_mode, 1.0, (x - end) / np.where(at_mode, 1.0, self.mode - end))


def _normal_from_tails(below: Values, above: Values) -> Values:
    """The normal variable from the masses either side of a point, through the smaller of them."""
    return np.sign(above - below) * special.ndtri(np.minimum(below, above) / (below + above))
