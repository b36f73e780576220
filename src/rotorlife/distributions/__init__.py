"""Probability distributions, accurate in the far tails. Parameters may be arrays that broadcast."""

from rotorlife.distributions.base import Distribution
from rotorlife.distributions.bounded import Constant, Triangular, Uniform
from rotorlife.distributions.gaussian import Lognormal, Normal
from rotorlife.distributions.gumbel import Gumbel
from rotorlife.distributions.weibull import Weibull

__all__ = ["Constant", "Distribution", "Gumbel", "Lognormal", "Normal", "Triangular", "Uniform", "Weibull"]
