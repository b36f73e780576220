"""Probability distributions, accurate in the far tails. Parameters may be arrays that broadcast."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rotorlife.distributions.base import Distribution
from rotorlife.distributions.bounded import Constant, Triangular, Uniform
from rotorlife.distributions.gaussian import Lognormal, Normal
from rotorlife.distributions.gumbel import Gumbel
from rotorlife.distributions.weibull import Weibull

if TYPE_CHECKING:
    from rotorlife.distributions.generalized import Generalized
    from rotorlife.distributions.hermite import analytic_hermite
    from rotorlife.distributions.quadratic_weibull import QuadraticWeibull

__all__ = [
    "Constant",
    "Distribution",
    "Generalized",
    "Gumbel",
    "Lognormal",
    "Normal",
    "QuadraticWeibull",
    "Triangular",
    "Uniform",
    "Weibull",
    "analytic_hermite",
]

# These need numba, which takes longer to import than most reliability problems take to solve.
_ON_DEMAND = {
    "Generalized": "generalized",
    "QuadraticWeibull": "quadratic_weibull",
    "analytic_hermite": "hermite",
}


def __getattr__(name: str) -> Any:
    if name not in _ON_DEMAND:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_ON_DEMAND[name]}"), name)
