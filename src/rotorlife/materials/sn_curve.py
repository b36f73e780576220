"""S-N curves in stress amplitude, which is half the range."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from rotorlife.distributions.base import Values

LN10 = np.log(10.0)


@dataclass(frozen=True)
class SnCurve:
    """N = K S^-m, with S the stress amplitude. `exponent` (m) and `log10_k` may be arrays.

    With a `knee` (an amplitude and a second exponent), the curve has the second slope below that amplitude.
    Amplitudes below the `cut_off` do no damage. A solver needs the knee and that step to be smooth: with
    a `blur`, the slope and the share of a cycle that counts change as logistic functions of
    ln(amplitude) / blur.
    """

    exponent: Values
    log10_k: Values
    knee: tuple[float, float] | None = None
    cut_off: float | None = None
    blur: float = 0.0

    def log_life(self, amplitude: ArrayLike) -> Values:
        """ln N at a positive stress amplitude."""
        log_amplitude = np.log(amplitude)
        log_life = LN10 * self.log10_k - self.exponent * log_amplitude
        if self.knee is not None:
            knee_amplitude, second_exponent = self.knee
            below = np.log(knee_amplitude) - log_amplitude
            below = self.blur * np.logaddexp(0.0, below / self.blur) if self.blur else np.maximum(below, 0.0)
            log_life = log_life + (second_exponent - self.exponent) * below
        if self.cut_off is None:
            return log_life
        below = np.log(self.cut_off) - log_amplitude
        if self.blur:
            return log_life + np.logaddexp(0.0, below / self.blur)
        return np.where(below > 0, np.inf, log_life)[()]

    def damage(self, ranges: ArrayLike) -> Values:
        """Miner's damage 1 / N of one cycle of each stress RANGE, which may be zero."""
        return np.exp(-self.log_life(np.maximum(np.asarray(ranges) / 2, np.finfo(float).tiny)))

    def cut_off_at(self, cycles: float | None) -> "SnCurve":
        """The curve with no damage at lives beyond so many cycles; with None, as it is."""
        return self if cycles is None else replace(self, cut_off=float(self.amplitude(cycles)))

    def with_stress_times(self, factor: float) -> "SnCurve":
        """The curve that gives, at a stress S, this one's life at factor x S."""
        return replace(
            self,
            log10_k=self.log10_k - self.exponent * np.log10(factor),
            knee=self.knee and (self.knee[0] / factor, self.knee[1]),
            cut_off=self.cut_off and self.cut_off / factor,
        )

    def amplitude(self, cycles: ArrayLike) -> Values:
        """The stress amplitude that gives this life, if there were no cut-off."""
        first = 10 ** ((self.log10_k - np.log10(cycles)) / self.exponent)
        if self.knee is None:
            return first
        knee_amplitude, second_exponent = self.knee
        second = knee_amplitude * (first / knee_amplitude) ** (self.exponent / second_exponent)
        return np.where(first < knee_amplitude, second, first)[()]


def mean_per_amplitude(r_value: ArrayLike) -> Values:
    """Mean stress over amplitude at R = minimum / maximum stress. An infinite R has a maximum of zero."""
    return 2 / (1 - np.asarray(r_value, dtype=float)) - 1
