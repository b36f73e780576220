"""What every distribution offers, built on its map to and from a standard normal variable."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rotorlife.errors import InputError

# A float or an array of floats: parameters and arguments broadcast against each other.
Values = Any

LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


class Distribution(ABC):
    """A scalar random variable X = from_normal(U) = F^-1(Phi(U)), with U standard normal.

    Parameters and values are in the unit of X. They may be arrays, which broadcast against each other.

    Working through U, not through probabilities, keeps both tails accurate: 1 - F(x) is lost
    to rounding beyond 8 standard deviations, and U is not.
    """

    if TYPE_CHECKING:  # Subclasses give these as dataclass fields or as properties.

        @property
        def mean(self) -> Values: ...

        @property
        def std(self) -> Values: ...

    @abstractmethod
    def from_normal(self, u: ArrayLike) -> Values:
        """The value with the same probability of not being exceeded as the standard normal u."""

    @abstractmethod
    def to_normal(self, x: ArrayLike) -> Values:
        """The inverse of from_normal: -inf below the support and +inf above it."""

    @abstractmethod
    def pdf(self, x: ArrayLike) -> Values:
        """The probability density."""

    @property
    def median(self) -> Values:
        return self.from_normal(0.0)

    def cdf(self, x: ArrayLike) -> Values:
        """P(X <= x)."""
        return special.ndtr(self.to_normal(x))

    def sf(self, x: ArrayLike) -> Values:
        """P(X > x), accurate where it is tiny."""
        return special.ndtr(-self.to_normal(x))

    def ppf(self, probability: ArrayLike) -> Values:
        """The inverse of cdf."""
        return self.from_normal(special.ndtri(probability))

    def isf(self, probability: ArrayLike) -> Values:
        """The inverse of sf."""
        return self.from_normal(-special.ndtri(probability))

    def sample(self, n: int, rng: np.random.Generator | int | None = None) -> Values:
        """n independent values, along the first axis; rng is a generator or a seed."""
        shape = (n, *np.shape(self.median))
        return self.from_normal(np.random.default_rng(rng).standard_normal(shape))


def normal_pdf(u: ArrayLike) -> Values:
    """The standard normal density."""
    return np.exp(-0.5 * np.square(u) - LOG_ROOT_TWO_PI)


def log_hazard(u: ArrayLike) -> Values:
    """ln(-ln(1 - Phi(u))): the log of a unit exponential variable, without underflow in either tail."""
    u = np.asarray(u, dtype=float)
    if u.min(initial=0.0) >= -9.0:  # Below that, -ln(1 - p) equals p to the last bit.
        return np.log(-special.log_ndtr(-u))
    return np.where(u < -9.0, special.log_ndtr(u), np.log(-special.log_ndtr(-np.maximum(u, -9.0))))[()]


def normal_from_log_hazard(value: ArrayLike) -> Values:
    """The inverse of log_hazard."""
    value = np.asarray(value, dtype=float)
    with np.errstate(over="ignore"):
        exact = -special.ndtri_exp(-np.exp(value))
    return np.where(value < -40.0, special.ndtri_exp(np.minimum(value, -40.0)), exact)[()]


def set_parameters(distribution: Distribution, *, positive: tuple[str, ...] = (), **values: Any) -> None:
    """Store a frozen distribution's parameters as floats or arrays, refusing any that cannot be."""
    for name, given in values.items():
        if isinstance(given, float | int) and (0 if name in positive else -np.inf) < given < np.inf:
            object.__setattr__(distribution, name, float(given))
            continue
        array = np.asarray(given, dtype=float)
        good = np.isfinite(array) & (array > 0) if name in positive else np.isfinite(array)
        if not good.all():
            need = "positive and finite" if name in positive else "finite"
            remedy = " For a quantity with no spread, give a plain number." if name == "std" else ""
            raise InputError(
                f"The {name} of a {type(distribution).__name__} distribution must be {need}, "
                f"not {array[~good].flat[0]:g}.{remedy}"
            )
        object.__setattr__(distribution, name, array if array.ndim else float(array))
