"""Miner's sum of one spectrum on a curve of any shape, as a function of the size of the load.

With two slopes, a factor on the stress moves cycles across the knee, so the damage is no power of it.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy  # it loads `interpolate`, which is slow, on first use
from scipy.special import logsumexp

from rotorlife.materials.sn_curve import SnCurve
from rotorlife.materials.steel import BLUR
from rotorlife.units import SECONDS_PER_YEAR

# ln of the largest amplitude over the knee's. Beyond this table, all the damage is on one straight line.
_TABLE = np.arange(-8.0, 16.0, 0.02)


@dataclass(frozen=True)
class ScaledSpectrum:
    """`cycles` a year at each of `ranges` of load, on a `curve`. `exponent` is the load model's m."""

    curve: SnCurve
    ranges: np.ndarray
    cycles: np.ndarray
    exponent: float

    def log_annual_damage(self, log_rate: np.ndarray, log_stress_per_load: np.ndarray) -> np.ndarray:
        """ln of a year's Miner sum, once every range is multiplied by one factor x:

            D = sum of cycles / N(x range stress_per_load),   x = (rate / the spectrum's own rate)^(1/m)

        A rate is a sum of range^m per second. So the spectrum gives the shape, and `log_rate` the size.
        """
        at = log_stress_per_load + (log_rate - self.log_own_rate) / self.exponent
        table = self._table
        inside = np.clip(at, table.x[0], table.x[-1])
        return table(inside) + table(inside, 1) * (at - inside)

    @cached_property
    def log_own_rate(self) -> float:
        """ln of the sum of range^m per second, unscaled."""
        return float(logsumexp(self.exponent * np.log(self.ranges), b=self.cycles / SECONDS_PER_YEAR))

    @cached_property
    def _table(self) -> "scipy.interpolate.PchipInterpolator":
        curve = replace(self.curve, blur=BLUR)
        knee = curve.knee[0] if curve.knee else curve.cut_off or 1.0
        log_scales = _TABLE + np.log(2 * knee / self.ranges.max())
        log_lives = curve.log_life(np.exp(log_scales)[:, None] * self.ranges / 2)
        return scipy.interpolate.PchipInterpolator(
            log_scales, logsumexp(np.log(self.cycles) - log_lives, axis=1)
        )
