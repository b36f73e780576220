"""The paper's nominal loads for one return period, each checked against direct integration."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from rotorlife.extremes.environment import Environment
from rotorlife.extremes.integration import Exceedances, LongTerm, Measured
from rotorlife.extremes.response import Response
from rotorlife.extremes.search import LoadSurface, local_maxima
from rotorlife.flags import Flag
from rotorlife.flags.extremes import (
    DIFFERS_FROM_INTEGRATION,
    IMPLAUSIBLE_WIND,
    SECOND_DESIGN_POINT,
    SECOND_ORDER_IN_DOUBT,
    WRONG_WIND,
)
from rotorlife.flags.load_model import EXTRAPOLATED
from rotorlife.flags.reliability import APPROXIMATION_IN_DOUBT, NOT_CONVERGED
from rotorlife.reliability import InverseFormResult, sorm

METHODS = ("1d", "2d", "2d_second_order", "2d_modified", "3d", "integration")

AGREEMENT = 0.03  # between the 3-D load and direct integration
_SIMPLER_AGREEMENT = 0.05  # the same for the 1-D and 2-D loads
_RIVAL = 0.9  # share of the design point's rise above the median load at which another maximum matters
_STEP = 1e-3


@dataclass(frozen=True)
class DesignLoad:
    """A load of the response's maximum, the wind at its design point (m/s), and what to know of it.

    `fractile` is that of the ten-minute maximum in that wind, and `probability` the exact one that the
    load is exceeded in ten minutes. Fields that belong to another method are NaN.
    """

    method: str
    load: float
    wind_speed: float
    wind_std: float
    beta: float
    fractile: float
    probability: float = np.nan
    alpha_response: float = np.nan
    matching_fractile: float = np.nan
    load_matching_pf: float = np.nan
    outside_data: float = np.nan
    flags: tuple[Flag, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """The sentences of the flags."""
        return tuple(flag.text for flag in self.flags)

    def noting(self, *notes: Flag) -> "DesignLoad":
        """The same, with more warnings."""
        return replace(self, flags=(*self.flags, *notes))


def design_loads(
    response: Response,
    environment: Environment,
    beta: float,
    measured: Measured | None = None,
    long_term: LongTerm | None = None,
) -> dict[str, DesignLoad]:
    """The load of one return period, by each method of Saranyasoontorn & Manuel (2004).

    `integration` solves their eq. 1 for the load l, where M is the ten-minute maximum:

        Phi(-beta) = integral of P(M > l | V, sigma) f(V, sigma) dV dsigma

    Inverse FORM approximates it by the largest M(u1, u2, u3) at |u| = beta: on the sphere (`3d`), on the
    circle u3 = 0 (`2d`), or at u1 = beta (`1d`). `2d_second_order` is eq. 2, and `2d_modified` eq. 3 and 4.

    Args:
        response: The distribution of M in each wind, such as a `GivenResponse`.
        environment: The wind at the site.
        beta: The reliability index of the return period, from `target_beta`.
        measured: Gives the least and greatest turbulence intensity that was measured at an array of wind
            speeds (m/s). With it, a design point outside them is flagged.
        long_term: The integral's grid, so that several return periods may share that of the longest.

    Returns:
        By method, the load in the response's unit, its design point in m/s, and its flags.
    """
    surface = LoadSurface(response, environment)
    long_term = long_term or LongTerm.of(surface, beta)
    circle, sphere = local_maxima(surface, beta, 2), local_maxima(surface, beta, 3)
    three_d = _at_maximum("3d", surface, sphere)
    matching = 1 - float(surface.short_term(*circle[0].u).exceedance(three_d.load))
    exact = long_term.load(beta, three_d.load)
    source = long_term.exceedances(exact, measured)
    at_source = response.at(np.array(source.wind_speed), np.array(source.wind_std / source.wind_speed))
    rows = [
        _one_dimensional(surface, beta),
        replace(_at_maximum("2d", surface, circle), matching_fractile=matching),
        _second_order(surface, circle[0]),
        _modified(surface, circle[0]),
        three_d,
        DesignLoad(
            "integration",
            exact,
            source.wind_speed,
            source.wind_std,
            beta,
            1 - float(at_source.exceedance(exact)),
            outside_data=source.outside_data,
        ),
    ]
    return {row.method: _checked(_compared(row, rows[-1], source), long_term, measured) for row in rows}


def _at(method: str, surface: LoadSurface, beta: float, u1: float, u2: float, u3: float = 0.0) -> DesignLoad:
    wind_speed, wind_std = surface.environment.conditions(u1, u2)
    load, fractile = float(surface.load(u1, u2, u3)), float(special.ndtr(u3))
    return DesignLoad(method, load, float(wind_speed), float(wind_std), beta, fractile)


def _at_maximum(method: str, surface: LoadSurface, maxima: list[InverseFormResult]) -> DesignLoad:
    best = maxima[0]
    row = _at(method, surface, best.beta, *best.u).noting(*_doubts(best))
    median = float(surface.load(0.0))
    if maxima[1:] and -(rival := maxima[1]).value - median > _RIVAL * (-best.value - median):
        row = row.noting(
            SECOND_DESIGN_POINT(
                f"A second design point, at {surface.environment.wind_speed(rival.u[0]):.1f} m/s, is nearly "
                f"as severe: a small change of site or response would move the design point there."
            )
        )
    return row


def _one_dimensional(surface: LoadSurface, beta: float) -> DesignLoad:
    row = _at("1d", surface, beta, beta, 0.0)
    u1 = np.linspace(-beta, beta, 201)
    loads = surface.load(u1)
    if loads.max() - row.load <= 0.01 * abs(row.load):
        return row
    return row.noting(
        WRONG_WIND(
            f"The median load is more severe at {surface.environment.wind_speed(u1[loads.argmax()]):.1f} m/s "
            "than in the highest wind, which is all that the 1-D model looks at. Do not design to it."
        )
    )


def _second_order(surface: LoadSurface, design: InverseFormResult) -> DesignLoad:
    """Eq. 2: the 2-D load again, on the circle of the index that Breitung's formula gives the first.

    That is the paper's correction, and its table 4. It moves the load away from the target probability:
    where the second-order probability is too small, it raises the load. `load_matching_pf` moves it back.
    """
    equivalent = sorm(surface.problem(2), design).beta
    if not 0 < equivalent < 2 * design.beta:
        note = SECOND_ORDER_IN_DOUBT(
            "There is no second-order correction: the limit state is not smooth, or curves too sharply."
        )
        return DesignLoad("2d_second_order", np.nan, np.nan, np.nan, np.nan, np.nan).noting(note)
    again = local_maxima(surface, equivalent, 2)[0]
    row = _at("2d_second_order", surface, equivalent, *again.u).noting(*_doubts(again))
    matching = -local_maxima(surface, 2 * design.beta - equivalent, 2)[0].value
    if matching - row.load > 0.01 * abs(matching):
        row = row.noting(
            SECOND_ORDER_IN_DOUBT(
                "The paper's correction makes the load milder here, though the curvature makes failure "
                "likelier. load_matching_pf has the correction that meets the target probability."
            )
        )
    return replace(row, load_matching_pf=matching)


def _modified(surface: LoadSurface, design: InverseFormResult) -> DesignLoad:
    """Eq. 3 and 4: the 2-D design point, at the response fractile that the omission factor gives."""
    point = np.append(design.u, 0.0)
    steps = _STEP * np.eye(3)
    gradient = surface.load(*(point + steps).T) - surface.load(*(point - steps).T)
    alpha = float(gradient[2] / (np.linalg.norm(gradient) or 1.0))
    u3 = design.beta * alpha / (1 + np.sqrt(1 - alpha**2))  # eq. 3, without its 0 / 0
    row = _at("2d_modified", surface, design.beta, point[0], point[1], u3).noting(*_doubts(design))
    return replace(row, alpha_response=alpha)


def _compared(row: DesignLoad, exact: DesignLoad, source: Exceedances) -> DesignLoad:
    """Say where a load is not the exact one, and why."""
    gap = (row.load - exact.load) / (abs(exact.load) or 1.0)
    if not abs(gap) > (AGREEMENT if row.method == "3d" else _SIMPLER_AGREEMENT):
        return row
    winds = f"{source.wind_range[0]:.1f} to {source.wind_range[1]:.1f} m/s"
    if row.method == "2d_modified":
        why = "it follows the gradient at the 2-D design point, far from the 3-D one"
    elif row.method != "3d":
        why = "it leaves out the scatter of the ten-minute extreme" if gap < 0 else "it is first-order"
    elif gap < 0:
        why = f"inverse FORM counts one design point's tangent plane, and exceedances come from {winds}"
    else:
        why = (
            f"the load falls away on either side of the design point at {row.wind_speed:.1f} m/s, so the "
            "limit state curves away from the tangent plane that inverse FORM puts in its place"
        )
    return row.noting(
        DIFFERS_FROM_INTEGRATION(
            f"{'Milder' if gap < 0 else 'More severe'} than direct integration by {abs(gap):.1%}: {why}. "
            "Use the integration's load."
        )
    )


def _checked(row: DesignLoad, long_term: LongTerm, measured: Measured | None) -> DesignLoad:
    """Add the exact probability, and say if the design point was not measured."""
    if np.isnan(row.load):
        return row
    row = replace(row, probability=long_term.probability(row.load))
    turbulence = row.wind_std / row.wind_speed
    if turbulence > 1:
        row = row.noting(
            IMPLAUSIBLE_WIND(
                "At the design point the wind's standard deviation exceeds its mean, where the response is "
                "unlikely to hold. Check its exponents, or raise the site's cut_in."
            )
        )
    if measured is None:
        return row
    (least,), (most,) = measured(np.array([row.wind_speed]))
    inside = least <= turbulence <= most
    if row.method != "integration":
        row = replace(row, outside_data=float(not inside))
    if inside:
        return row
    seen = f"the records there span I = {least:.3f} to {most:.3f}" if most > 0 else "no record has that wind"
    return row.noting(
        EXTRAPOLATED(
            f"The design point, V = {row.wind_speed:.1f} m/s and I = {turbulence:.3f}, lies outside the "
            f"measured conditions ({seen}), so the response is extrapolated."
        )
    )


def _doubts(found: InverseFormResult) -> list[Flag]:
    return list(map(APPROXIMATION_IN_DOUBT if found.converged else NOT_CONVERGED, found.warnings))
