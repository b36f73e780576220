"""How the reliability index moves with the means and spreads of the variables."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rotorlife.distributions import Distribution, Lognormal, Weibull
from rotorlife.distributions.base import Values
from rotorlife.errors import InputError
from rotorlife.reliability.first_order import form
from rotorlife.reliability.geometry import length
from rotorlife.reliability.problem import Problem
from rotorlife.reliability.results import FormResult

_STEP = 1e-5


def sensitivities(problem: Problem, design: FormResult | None = None) -> dict[str, dict[str, float]]:
    """How beta moves with each parameter p: d beta / d p = (d g / d p) / |grad g|, at the design point u.

    No search is repeated (Hohenbichler and Rackwitz 1986). While a mean moves, the standard deviation is
    held, and the reverse; so are the correlations. A lognormal or Weibull stays one, and any other
    distribution is shifted or stretched.

    Args:
        problem: The limit state and its variables.
        design: A result of `form` for this problem; without it, FORM is run.

    Returns:
        By variable, the derivatives for its "mean" and "std", or for a constant's "value", per unit of
        that variable. NaN if FORM did not converge.
    """
    design = design or form(problem)
    slope = length(design.gradient) if design.converged else np.nan

    def derivative(name: str, below: Distribution | float, above: Distribution | float, step: float) -> float:
        try:
            low, high = (
                Problem(problem.g, {**problem.variables, name: moved}, problem.correlation).evaluate(
                    design.u[None]
                )
                for moved in (below, above)
            )
        except InputError:  # A correlation at the very limit of what the distributions allow.
            return np.nan
        return (float(high[0]) - float(low[0])) / (2 * step) / slope

    result = {}
    for name in problem.variables:
        if name in problem.constants:
            value = problem.constants[name]
            step = _STEP * (abs(value) or 1.0)
            result[name] = {"value": derivative(name, value - step, value + step, step)}
        else:
            x = problem.random[name]
            step = _STEP * float(x.std)
            result[name] = {
                "mean": derivative(name, _moved(x, -step, 0), _moved(x, step, 0), step),
                "std": derivative(name, _moved(x, 0, -step), _moved(x, 0, step), step),
            }
    return result


def _moved(x: Distribution, mean_step: float, std_step: float) -> Distribution:
    mean, std = x.mean + mean_step, x.std + std_step
    return type(x)(mean, std) if isinstance(x, Lognormal | Weibull) else _Rescaled(mean, std, x)


@dataclass(frozen=True)
class _Rescaled(Distribution):
    """The shape of `parent`, with another mean and standard deviation."""

    mean: Values
    std: Values
    parent: Distribution

    def from_normal(self, u: ArrayLike) -> Values:
        return self.mean + self.std * (self.parent.from_normal(u) - self.parent.mean) / self.parent.std

    def to_normal(self, x: ArrayLike) -> Values:
        return self.parent.to_normal(self._original(x))

    def pdf(self, x: ArrayLike) -> Values:
        return self.parent.pdf(self._original(x)) * self.parent.std / self.std

    def _original(self, x: ArrayLike) -> Values:
        return self.parent.mean + self.parent.std * (np.asarray(x) - self.mean) / self.std
