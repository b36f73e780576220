"""The largest load on a circle or sphere in standard normal space, searched globally."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rotorlife.distributions import Normal
from rotorlife.extremes.environment import Environment
from rotorlife.extremes.response import Response, ShortTerm
from rotorlife.reliability import ConvergenceWarning, InverseFormResult, Problem, inverse_form

_MOST_STARTS = 4
_SAME_POINT = 0.3  # in u


@dataclass(frozen=True)
class LoadSurface:
    """A turbine at a site: the ten-minute maximum as a function of three standard normal variables."""

    response: Response
    environment: Environment

    def short_term(self, u1: ArrayLike, u2: ArrayLike) -> ShortTerm:
        """The distribution of the maximum in the wind of (u1, u2)."""
        wind_speed, wind_std = self.environment.conditions(u1, u2)
        return self.response.at(wind_speed, wind_std / wind_speed)

    def load(self, u1: ArrayLike, u2: ArrayLike = 0.0, u3: ArrayLike = 0.0) -> np.ndarray:
        """The maximum itself; a variable left out is at its median."""
        return self.short_term(u1, u2).fractile(u3)

    def problem(self, dimension: int) -> Problem:
        """The limit state whose least value is minus the largest load."""
        return Problem(
            lambda **u: -self.load(**u), dict.fromkeys(("u1", "u2", "u3")[:dimension], Normal(0, 1))
        )


def half_sphere(beta: ArrayLike, rings: int, spokes: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """u1, u2 and u3 >= 0 on the sphere, as (..., ring of equal u1, spoke) for beta of shape (...).

    The first ring is the point u1 = beta, and the first and last spokes make the circle u3 = 0.
    """
    radius = np.asarray(beta, dtype=float)[..., None, None]
    polar, around = np.linspace(0, np.pi, rings)[:, None], np.linspace(0, np.pi, spokes)
    return radius * np.cos(polar), *(radius * np.sin(polar) * turn(around) for turn in (np.cos, np.sin))


def local_maxima(surface: LoadSurface, beta: float, dimension: int) -> list[InverseFormResult]:
    """The load's local maxima on the circle (dimension 2) or sphere (3), largest first.

    A grid finds each hill along the wind speed, and inverse FORM climbs it.
    """
    u1, u2, u3 = half_sphere(beta, 361, 2 if dimension == 2 else 61)
    loads = surface.load(u1, u2, u3)
    profile = np.pad(loads.max(axis=1), 1, constant_values=-np.inf)
    hills = np.flatnonzero((profile[1:-1] > profile[:-2]) & (profile[1:-1] >= profile[2:]))
    problem = surface.problem(dimension)
    found: list[InverseFormResult] = []
    for ring in hills[np.argsort(-profile[1:-1][hills])][:_MOST_STARTS]:
        spoke = loads[ring].argmax()
        start = np.array([u1[ring, 0], u2[ring, spoke], u3[ring, spoke]])[:dimension]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # The result carries it to the table.
            result = inverse_form(problem, beta, start=start, search=False)
        if all(np.linalg.norm(result.u - other.u) > _SAME_POINT for other in found):
            found.append(result)
    return sorted(found, key=lambda result: result.value)
