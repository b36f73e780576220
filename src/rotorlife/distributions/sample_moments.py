"""The first four moments of a sample (Lange 1996, appendix A)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rotorlife.distributions.base import Values
from rotorlife.errors import InputError

# A variance below this share of the mean square is the rounding error of the power sums.
_ROUNDING = 1e-13


class Moments(NamedTuple):
    """Mean, standard deviation, skewness and kurtosis (3 for a Gaussian), as floats or arrays."""

    mean: Values
    std: Values
    skewness: Values
    kurtosis: Values

    @property
    def cov(self) -> Values:
        """The coefficient of variation."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.divide(self.std, self.mean)


def check_moments(model: str, positive: tuple[str, ...], **moments: Values) -> None:
    """Refuse moments that are not finite, and those named in ``positive`` unless they are."""
    for name, given in moments.items():
        values = np.asarray(given, dtype=float)
        good = np.isfinite(values) & ((values > 0) | (name not in positive))
        if not good.all():
            need = "positive and finite" if name in positive else "finite"
            raise InputError(
                f"The {model} model needs a {name} that is {need}, not {values[~good].flat[0]:g}."
            )


def from_power_sums(sums: ArrayLike) -> Moments:
    """Eq. A.1-A.4 from ``sums[..., k]``, the sum of weight * x^k for k = 0 to 4.

    Weights are counts. The k-th moment is NaN unless they add up to more than k - 1, and so are
    skewness and kurtosis where all values are equal. Power sums lose 4 digits of the kurtosis for
    each factor of ten by which the mean exceeds the standard deviation.
    """
    sums = np.asarray(sums, dtype=float)
    n = sums[..., 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        mean, r2, r3, r4 = (sums[..., k] / n for k in range(1, 5))
        m2 = r2 - mean**2
        m2 = np.where(m2 > _ROUNDING * r2, m2, 0.0)
        m3 = r3 - 3 * mean * r2 + 2 * mean**3
        m4 = r4 - 4 * mean * r3 + 6 * mean**2 * r2 - 3 * mean**4
        return _unbiased(n, mean, m2, m3, m4)


def from_sample(values: ArrayLike, weights: ArrayLike = 1.0) -> Moments:
    """Eq. A.1-A.4 along the last axis of ``values``, accurate however large the mean is."""
    values = np.asarray(values, dtype=float)
    weights = np.broadcast_to(np.asarray(weights, dtype=float), values.shape)
    n = weights.sum(axis=-1)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = (weights * values).sum(axis=-1) / n
        deviation = values - np.expand_dims(mean, -1)
        square = deviation * deviation
        m2, m3, m4 = ((weights * square * factor).sum(axis=-1) / n for factor in (1.0, deviation, square))
        return _unbiased(n, mean, np.where(m2 > (_ROUNDING * mean) ** 2, m2, 0.0), m3, m4)


def _unbiased(n: Values, mean: Values, m2: Values, m3: Values, m4: Values) -> Moments:
    """Fisher's unbiased cumulants from the sample's central moments, normalised."""
    variance = n / (n - 1) * m2
    third = n**2 / ((n - 1) * (n - 2)) * m3
    fourth = n**2 / ((n - 1) * (n - 2) * (n - 3)) * ((n + 1) * m4 - 3 * (n - 1) * m2**2)
    return Moments(
        mean=np.where(n > 0, mean, np.nan)[()],
        std=np.where(n > 1, np.sqrt(variance), np.nan)[()],
        skewness=np.where((n > 2) & (m2 > 0), third / variance**1.5, np.nan)[()],
        kurtosis=np.where((n > 3) & (m2 > 0), 3 + fourth / variance**2, np.nan)[()],
    )
