"""The analytic Hermite models of a nearly Gaussian variable.

Their coefficients are approximate, so their moments are too. The exact Hermite model is
``Generalized.fit("gaussian", ...)``.
"""

import math

from rotorlife.distributions.cubic_moments import cubic_root
from rotorlife.distributions.gaussian import Normal
from rotorlife.distributions.generalized import CubicForm
from rotorlife.distributions.quadrature import moments_of
from rotorlife.distributions.sample_moments import check_moments
from rotorlife.errors import InputError


def softening_coefficients(skewness: float, kurtosis: float) -> tuple[float, float]:
    """c3 and c4 of Lange's (1996) eq. 3.11 and 3.12, for a kurtosis above 3 + 1.43 skewness^2."""
    excess = kurtosis - 3
    if excess <= 1.43 * skewness**2:
        raise _out_of_reach(skewness, kurtosis)
    c3 = skewness / 6 * (1 - 0.015 * abs(skewness) + 0.3 * skewness**2) / (1 + 0.2 * excess)
    c40 = ((1 + 1.25 * excess) ** (1 / 3) - 1) / 10
    return c3, c40 * (1 - 1.43 * skewness**2 / excess) ** (1 - 0.1 * kurtosis**0.8)


def analytic_hermite(mean: float, std: float, skewness: float, kurtosis: float) -> CubicForm:
    """The softening model above kurtosis 3, the hardening model below it, and the Gaussian between.

    With U standard normal and x = (X - mean) / std, softening is Lange's eq. 3.10:
    x is proportional to U + c3 (U^2 - 1) + c4 (U^3 - 3 U). Hardening is table 2 of Saranyasoontorn &
    Manuel (2004): U = x - h3 (x^2 - 1) - h4 (x^3 - 3 x), with h3 = skewness / 6 and
    h4 = (kurtosis - 3) / 24. Its mean and standard deviation differ a little from those given.

    Args:
        mean: In the unit of X.
        std: The standard deviation; positive, in the unit of X.
        skewness: E[(X - mean)^3] / std^3.
        kurtosis: E[(X - mean)^4] / std^4, which is 3 for a Gaussian.

    Returns:
        The distribution. Moments whose cubic is not monotone raise InputError.
    """
    check_moments("Hermite", ("std",), mean=mean, std=std, skewness=skewness, kurtosis=kurtosis)
    if (skewness, kurtosis) == (0, 3):
        return CubicForm(mean, std, Normal(0.0, 1.0), False, 0.0, 0.0, 0.0, 1.0)
    if kurtosis >= 3:
        c3, c4 = softening_coefficients(skewness, kurtosis)
        linear = 1 - 3 * c4
        if c3**2 >= 3 * c4 * linear:
            raise _out_of_reach(skewness, kurtosis)
        spread = math.sqrt(1 + 2 * c3**2 + 6 * c4**2) / linear
        return CubicForm(mean, std, Normal(0.0, 1.0), False, c3 / linear, c4 / linear, c3 / linear, spread)
    # u = x - h3 (x^2 - 1) - h4 (x^3 - 3x), expanded about the median of x as CubicForm has it.
    h3, h4 = skewness / 6, (kurtosis - 3) / 24
    linear = 1 + 3 * h4
    if h3**2 >= -3 * h4 * linear:
        raise _out_of_reach(skewness, kurtosis)
    median = cubic_root(-h3 / linear, -h4 / linear, -h3 / linear)
    slope = linear - 2 * h3 * median - 3 * h4 * median**2
    shape = (Normal(0.0, 1.0), True, -(h3 + 3 * h4 * median) / slope**2, -h4 / slope**3)
    bent = moments_of(CubicForm(0.0, 1.0, *shape, 0.0, 1.0))
    return CubicForm(mean + std * (median + bent.mean / slope), std * bent.std / slope, *shape, *bent[:2])


def _out_of_reach(skewness: float, kurtosis: float) -> InputError:
    return InputError(
        f"The analytic Hermite model has no monotone form with skewness {skewness:.3g} and kurtosis "
        f"{kurtosis:.3g}. Use the exact one, hermite_exact, which reaches further."
    )
