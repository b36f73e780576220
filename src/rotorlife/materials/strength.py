"""Static strength from coupon tests."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rotorlife.distributions import Distribution, Lognormal
from rotorlife.materials.censored import tolerance_factor

MIN_STATIC_TESTS = 3


@dataclass(frozen=True)
class Strength:
    """A static strength, as a positive number: how it varies, and the value that a design uses."""

    value: float | Distribution
    characteristic: float
    tests: int = 0

    @property
    def mean(self) -> float:
        return float(self.value.mean if isinstance(self.value, Distribution) else self.value)

    @classmethod
    def from_tests(cls, strengths: np.ndarray, survival: float, confidence: float) -> Self:
        """A lognormal with the tests' mean and standard deviation; the tolerance limit is in logarithms."""
        tests, logs = len(strengths), np.log(strengths)
        drop = tolerance_factor(tests, tests - 1, survival, confidence) * logs.std(ddof=1)
        mean = float(strengths.mean())
        value = Lognormal(mean, strengths.std(ddof=1)) if np.ptp(strengths) > 0 else mean
        return cls(value, float(np.exp(logs.mean() - drop)), tests)

    @classmethod
    def stated(cls, value: float | Distribution, survival: float) -> Self:
        """A known strength, whose characteristic value is the one that `survival` of coupons exceed."""
        return cls(value, float(value.isf(survival) if isinstance(value, Distribution) else value))
