"""S-N curves in stress amplitude, which is half the range."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rotorlife.distributions.base import Values

LN10 = np.log(10.0)


@dataclass(frozen=True)
class SnCurve:
    """N = K S^-m, with S the stress amplitude. `exponent` (m) and `log10_k` may be arrays.

    With a `knee` (an amplitude and a second exponent), the curve has the second slope below that amplitude.
    """

    exponent: Values
    log10_k: Values
    knee: tuple[float, float] | None = None

    def log_life(self, amplitude: ArrayLike) -> Values:
        """ln N at a positive stress amplitude."""
        log_amplitude = np.log(amplitude)
        log_life = LN10 * self.log10_k - self.exponent * log_amplitude
        if self.knee is None:
            return log_life
        knee_amplitude, second_exponent = self.knee
        below = np.maximum(np.log(knee_amplitude) - log_amplitude, 0.0)
        return log_life + (second_exponent - self.exponent) * below

    def amplitude(self, cycles: ArrayLike) -> Values:
        """The stress amplitude that gives this life."""
        first = 10 ** ((self.log10_k - np.log10(cycles)) / self.exponent)
        if self.knee is None:
            return first
        knee_amplitude, second_exponent = self.knee
        second = knee_amplitude * (first / knee_amplitude) ** (self.exponent / second_exponent)
        return np.where(first < knee_amplitude, second, first)[()]


def mean_per_amplitude(r_value: ArrayLike) -> Values:
    """Mean stress over amplitude at R = minimum / maximum stress. An infinite R has a maximum of zero."""
    return 2 / (1 - np.asarray(r_value, dtype=float)) - 1
