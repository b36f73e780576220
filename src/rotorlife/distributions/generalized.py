"""Four-moment generalized Weibull, Gumbel and Gaussian distributions (Lange 1996, section 3.3)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rotorlife.distributions.base import Distribution, Values
from rotorlife.distributions.cubic_fit import fit_cubics, log_power_moments
from rotorlife.distributions.cubic_moments import GAUSSIAN, GUMBEL, WEIBULL, cubic_root
from rotorlife.distributions.gaussian import Normal
from rotorlife.distributions.gumbel import Gumbel
from rotorlife.distributions.quadrature import as_columns
from rotorlife.distributions.sample_moments import check_moments
from rotorlife.distributions.weibull import Weibull, shape_from_cov
from rotorlife.errors import InputError
from rotorlife.jit import kernel

PARENTS = {"weibull": WEIBULL, "gumbel": GUMBEL, "gaussian": GAUSSIAN}

# The Weibull parent has the data's COV, within these limits. All four moments are matched beyond them too.
PARENT_COVS = (0.01, 2.0)


@dataclass(frozen=True)
class CubicForm(Distribution):
    """A linear function of Y, where Y = p(Z) (eq. 3.7) or, if ``inverse``, Z = p(Y) (eq. 3.8).

    Z is the standardised parent, and p(x) = x + a x^2 + b x^3 rises over the whole support.
    """

    mean: Values
    std: Values
    parent: Distribution
    inverse: bool
    a: Values
    b: Values
    bent_mean: Values
    bent_std: Values

    def from_normal(self, u: ArrayLike) -> Values:
        z = (self.parent.from_normal(u) - self.parent.mean) / self.parent.std
        y = self._root(z) if self.inverse else self._cubic(z)
        return self.mean + self.std * (y - self.bent_mean) / self.bent_std

    def to_normal(self, x: ArrayLike) -> Values:
        _, z, inside = self._unbend(x)
        return np.where(inside, self.parent.to_normal(self.parent.mean + self.parent.std * z), -np.inf)[()]

    def pdf(self, x: ArrayLike) -> Values:
        y, z, inside = self._unbend(x)
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = self._slope(y) if self.inverse else 1 / self._slope(z)
            density = self.parent.pdf(self.parent.mean + self.parent.std * z) * self.parent.std
            return np.where(inside, density * slope * self.bent_std / self.std, 0.0)[()]

    def _unbend(self, x: ArrayLike) -> tuple[Values, Values, Values]:
        """Y, Z, and whether x lies above the lower bound, below which p need not rise."""
        y = self.bent_mean + self.bent_std * (np.asarray(x, dtype=float) - self.mean) / self.std
        lowest = -np.inf
        if isinstance(self.parent, Weibull):
            bound = -self.parent.mean / self.parent.std
            lowest = self._root(bound) if self.inverse else self._cubic(bound)
        kept = np.clip(np.maximum(y, lowest), -1e50, 1e50)
        return kept, self._cubic(kept) if self.inverse else self._root(kept), ~(y <= lowest)

    def _cubic(self, x: Values) -> Values:
        x = np.clip(x, -1e100, 1e100)
        return x * (1 + x * (self.a + self.b * x))

    def _slope(self, x: Values) -> Values:
        return np.maximum(1 + x * (2 * self.a + 3 * self.b * x), 0.0)

    def _root(self, z: Values) -> Values:
        shape, columns = as_columns(self.a, self.b, np.clip(z, -1e100, 1e100))
        return _roots(*columns).reshape(shape)[()]


@dataclass(frozen=True)
class Generalized(Distribution):
    """A parent distribution bent by a cubic to four given moments (Lange 1996, 3.3). Made by ``fit``.

    With Z the standardised parent and p(x) = x + a x^2 + b x^3, X is linear in Y, where Y = p(Z)
    (eq. 3.7) or Z = p(Y) (eq. 3.8). ``direct_share`` is 1 for the first, 0 for the second, and in between
    in the narrow band where they are mixed.

    ``skewness`` and ``kurtosis`` are the model's own: out of reach, not those asked for.
    """

    mean: Values
    std: Values
    skewness: Values
    kurtosis: Values
    direct_share: Values
    direct: CubicForm
    inverse: CubicForm

    @classmethod
    def fit(cls, parent: str, mean: Values, std: Values, skewness: Values, kurtosis: Values) -> "Generalized":
        """The model with these moments, or with the nearest that it can reach.

        Args:
            parent: ``weibull``, which needs a positive mean; ``gumbel``; or ``gaussian``.
            mean: In the unit of X.
            std: The standard deviation; positive, in the unit of X.
            skewness: E[(X - mean)^3] / std^3.
            kurtosis: E[(X - mean)^4] / std^4, which is 3 for a Gaussian.
        """
        if parent not in PARENTS:
            raise InputError(f"There is no parent distribution {parent!r}. Use one of: {', '.join(PARENTS)}.")
        positive = ("std", "mean") if parent == "weibull" else ("std",)
        check_moments(
            f"generalized {parent}", positive, mean=mean, std=std, skewness=skewness, kurtosis=kurtosis
        )
        base: Distribution = Gumbel(0.0, 1.0) if parent == "gumbel" else Normal(0.0, 1.0)
        inverse_shape, cov = (1.0, 1.25) if parent == "gumbel" else (0.5, 0.3)
        if parent == "weibull":
            cov = np.clip(np.divide(std, mean), *PARENT_COVS)
            base = Weibull(1.0, cov)
            inverse_shape = 1 / base.shape
        shape, columns = as_columns(inverse_shape, cov, *_bounded(skewness, kurtosis))
        cubics = np.moveaxis(fit_cubics(PARENTS[parent], *columns), 0, -1).reshape(2, 7, *shape)
        direct, inverse = (CubicForm(mean, std, base, form == 1, *cubics[form, 1:5]) for form in range(2))
        reached = (cubics[:, :1] * cubics[:, 5:]).sum(axis=0)
        return cls(mean, std, reached[0], reached[1], cubics[0, 0], direct, inverse)

    @cached_property
    def _only_form(self) -> CubicForm | None:
        return (
            self.direct
            if np.all(self.direct_share == 1)
            else None
            if np.any(self.direct_share)
            else self.inverse
        )

    def from_normal(self, u: ArrayLike) -> Values:
        if only := self._only_form:
            return only.from_normal(u)
        direct, inverse, share = self.direct.from_normal(u), self.inverse.from_normal(u), self.direct_share
        pure: Values = np.where(share == 1, direct, inverse)
        mixed = (share > 0) & (share < 1)
        if not np.any(mixed):
            return pure[()]
        # A mixture's fractile lies between those of its parts.
        low, high = np.minimum(direct, inverse), np.maximum(direct, inverse)
        while np.any(mixed & (high - low > 1e-12 * (self.std + np.abs(high)))):
            middle = (low + high) / 2
            short = self.to_normal(middle) < u
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.where(mixed, (low + high) / 2, pure)[()]

    def to_normal(self, x: ArrayLike) -> Values:
        if only := self._only_form:
            return only.to_normal(x)
        direct, inverse, share = self.direct.to_normal(x), self.inverse.to_normal(x), self.direct_share
        pure: Values = np.where(share == 1, direct, inverse)
        mixed = (share > 0) & (share < 1)
        if not np.any(mixed):
            return pure[()]
        side = np.where(np.asarray(x) > self.mean, -1.0, 1.0)  # Add up whichever tail is the small one.
        with np.errstate(divide="ignore"):
            tail = np.logaddexp(
                np.log(share) + special.log_ndtr(side * direct),
                np.log1p(-share) + special.log_ndtr(side * inverse),
            )
        return np.where(mixed, side * special.ndtri_exp(tail), pure)[()]

    def pdf(self, x: ArrayLike) -> Values:
        share = self.direct_share
        direct, inverse = np.where(share > 0, self.direct.pdf(x), 0.0), self.inverse.pdf(x)
        return (share * direct + (1 - share) * np.where(share < 1, inverse, 0.0))[()]


def log_power_moment(
    centre: Values, std: Values, cov: Values, skewness: Values, kurtosis: Values, exponent: Values
) -> Values:
    """ln E[max(S, 0)^exponent], where S is the generalized Weibull of this shape moved to mean ``centre``."""
    cov = np.clip(cov, *PARENT_COVS)
    shape, (inverse_shape, cov, skewness, kurtosis, *load) = as_columns(
        1 / shape_from_cov(cov), cov, *_bounded(skewness, kurtosis), centre, std, exponent
    )
    cubics = fit_cubics(WEIBULL, inverse_shape, cov, skewness, kurtosis)
    return log_power_moments(WEIBULL, inverse_shape, cov, cubics, *load).reshape(shape)


def _bounded(skewness: Values, kurtosis: Values) -> tuple[Values, Values]:
    """Moments beyond these are beyond every cubic, so nothing is lost by stopping there."""
    return np.clip(skewness, -1e2, 1e4), np.clip(kurtosis, 1.0, 1e9)


@kernel
def _roots(a: np.ndarray, b: np.ndarray, z: np.ndarray) -> np.ndarray:
    out = np.empty(z.size)
    for i in range(z.size):
        out[i] = cubic_root(a[i], b[i], z[i])
    return out
