"""How the reliability index moves with the parameters of the variables."""

import dataclasses
from contextlib import suppress

from rotorlife.distributions import Distribution
from rotorlife.errors import InputError
from rotorlife.reliability.first_order import form
from rotorlife.reliability.geometry import length
from rotorlife.reliability.problem import Problem
from rotorlife.reliability.results import FormResult

_STEP = 1e-5


def sensitivities(problem: Problem, design: FormResult | None = None) -> dict[str, dict[str, float]]:
    """d beta / d parameter, by variable and then by parameter, such as ["load"]["std"].

    A constant has the one parameter "value". The other parameters and the physical correlations are held.
    Each derivative is that of g at the fixed design point u, over the length of its gradient, which is
    exact to first order: no search is repeated, so none adds noise. NaN if FORM did not converge.
    """
    design = design or form(problem)
    slope = length(design.gradient) if design.converged else float("nan")
    result: dict[str, dict[str, float]] = {}
    for name, variable in problem.variables.items():
        parameters = (
            {"value": problem.constants[name]} if name in problem.constants else _parameters(variable)
        )
        result[name] = {
            parameter: _derivative(problem, design, name, parameter, value) / slope
            for parameter, value in parameters.items()
        }
    return result


def _parameters(variable: Distribution | float) -> dict[str, float]:
    if not dataclasses.is_dataclass(variable):
        return {}
    values = {
        field.name: getattr(variable, field.name) for field in dataclasses.fields(variable) if field.init
    }
    return {name: float(value) for name, value in values.items() if isinstance(value, int | float)}


def _derivative(problem: Problem, design: FormResult, name: str, parameter: str, value: float) -> float:
    """A central difference, or a one-sided one at the edge of the parameter's range."""
    variable = problem.random.get(name)
    shifts = variable is not None and parameter in ("mean", "std", "low", "high", "mode")
    step = _STEP * (variable.std if variable is not None and shifts else abs(value) or 1.0)
    reached: dict[float, float] = {}
    for offset in (-step, step, 0.0):
        if len(reached) < 2:
            with suppress(InputError):
                moved = value + offset if variable is None else _replace(variable, parameter, value + offset)
                changed = Problem(problem.g, {**problem.variables, name: moved}, problem.correlation)
                reached[offset] = float(changed.evaluate(design.u[None])[0])
    low, high = min(reached), max(reached)
    return (reached[high] - reached[low]) / (high - low) if high > low else float("nan")


def _replace(variable: Distribution, parameter: str, value: float) -> Distribution:
    assert dataclasses.is_dataclass(variable)
    return dataclasses.replace(variable, **{parameter: value})
