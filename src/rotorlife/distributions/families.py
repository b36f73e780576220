"""Distributions by the names and coefficients that input files give."""

from collections.abc import Callable, Mapping

from rotorlife.distributions.base import Distribution
from rotorlife.distributions.bounded import Triangular, Uniform
from rotorlife.distributions.gaussian import Lognormal, Normal
from rotorlife.distributions.gumbel import Gumbel
from rotorlife.distributions.weibull import Weibull
from rotorlife.errors import InputError

_BY_TWO_MOMENTS: dict[str, Callable[[float, float], Distribution]] = {
    "normal": Normal,
    "lognormal": Lognormal,
    "weibull": Weibull,
    "gumbel": Gumbel,
}
_PARENTS = {"hermite": "gaussian", "generalized_weibull": "weibull", "generalized_gumbel": "gumbel"}
_MOMENT_TOLERANCE = 0.01


def make(family: str, coefficients: Mapping[str, float]) -> Distribution | float:
    """The distribution, or its one value if it has no spread. A standard deviation is |mean| times cov."""
    given = dict(coefficients)
    if family == "constant":
        return given["value"]
    if family in ("uniform", "triangular"):
        if len(set(given.values())) == 1:
            return given["low"]
        return Uniform(**given) if family == "uniform" else Triangular(**given)
    spread = "cov" if "cov" in given else "std"
    if given[spread] < 0:
        raise InputError(f"The {spread} must not be negative, and is {given[spread]:g}.")
    mean = given["mean"]
    std = abs(mean) * given["cov"] if spread == "cov" else given["std"]
    if std <= 1e-16 * abs(mean):  # No float could show it.
        return mean
    if family.endswith(("lognormal", "weibull")) and std > 1e6 * mean > 0:
        raise InputError(f"A COV of {std / mean:.3g} is beyond use. A COV is the std over the mean.")
    if family in _BY_TWO_MOMENTS:
        return _BY_TWO_MOMENTS[family](mean, std)
    return _by_higher_moments(family, mean, std, given)


def _by_higher_moments(family: str, mean: float, std: float, given: Mapping[str, float]) -> Distribution:
    """A fit to data takes the nearest model; a distribution that someone states must be met or refused."""
    # These two bring in numba, which most runs do not need.
    from rotorlife.distributions.generalized import Generalized
    from rotorlife.distributions.quadratic_weibull import QuadraticWeibull

    made: Distribution
    if family == "quadratic_weibull":
        made = QuadraticWeibull.fit(mean, std / mean, given["skewness"])
    else:
        made = Generalized.fit(_PARENTS[family], mean, std, given["skewness"], given["kurtosis"])
    reached = {key: float(getattr(made, key)) for key in ("skewness", "kurtosis") if key in given}
    if not all(abs(value - given[key]) <= _MOMENT_TOLERANCE for key, value in reached.items()):
        wanted = " and ".join(f"{key} {given[key]:g}" for key in reached)
        nearest = " and ".join(f"{key} {value:.3f}" for key, value in reached.items())
        hint = " A normal distribution has kurtosis 3, not 0." if given.get("kurtosis", 3) < 1.5 else ""
        raise InputError(
            f"No {family} distribution has {wanted}; the nearest has {nearest}. "
            f"Give those, or choose another distribution.{hint}"
        )
    return made
