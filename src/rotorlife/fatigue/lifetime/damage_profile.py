"""Where the damage comes from, and how much of it lies outside the measured conditions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rotorlife.distributions.base import LOG_ROOT_TWO_PI
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.flags.load_model import EXTRAPOLATED, OUT_OF_REACH
from rotorlife.load_model.model import NOTICEABLE_MISFIT
from rotorlife.site.coverage import turbulence_limits

_WIND_STEP, _RIVALS_WIND_STEP = 0.1, 0.25  # m/s
_U = np.arange(-5.0, 8.01, 1.0)  # the normal variable of turbulence; damage leans to its upper tail
_LEGENDRE = np.polynomial.legendre.leggauss(12)


@dataclass(frozen=True)
class DamageProfile:
    """The lifetime damage by wind speed, at one value of the uncertain variables."""

    wind_speed: np.ndarray
    density: np.ndarray  # share of the damage per m/s
    inside: np.ndarray  # the part of it from measured conditions; NaN without records
    turbulence: np.ndarray  # the intensity, averaged by damage
    out_of_reach: float  # share of the damage from moments that the load model cannot hold
    log_damage_rate: float  # by this finer quadrature
    unmeasured: float = 0.0  # `outside` by the counted damage, one deviation up where it is extrapolated

    @property
    def most_damaging_wind(self) -> float:
        """In m/s."""
        return float(self.wind_speed[np.argmax(self.density)])

    @property
    def outside(self) -> float:
        """The share of the damage from outside the convex hull of the records' (V, I).

        A model that misses the damage out there also misses its share, so `unmeasured` counts if it is more.
        """
        own = np.clip(1 - np.trapezoid(self.inside, self.wind_speed), 0, 1)
        return float(np.maximum(own, self.unmeasured))

    @property
    def flags(self) -> list[str]:
        """What to say beside a number that rests on this damage."""
        raised = {
            EXTRAPOLATED.name: self.outside > EXTRAPOLATED.limit,
            OUT_OF_REACH.name: self.out_of_reach > OUT_OF_REACH.limit,
        }
        return [flag for flag in raised if raised[flag]]


def damage_profile(
    load: LifetimeLoad, point: dict[str, float], hull: np.ndarray | None, rival: bool = False
) -> DamageProfile:
    """The integrand of eq. 4.16 on a fine grid, or a coarser for a `rival` of the selected model.

    Variables that `point` leaves out take their means.
    """
    site, model = load.site, load.load_model
    variables = {name: np.asarray(value) for name, value in point.items()}
    climate, errors = site.climate(**load.climate_values(variables)), load.errors(variables)
    errors = None if errors is None else errors.ravel()
    steps = max(round((site.cut_out - site.cut_in) / (_RIVALS_WIND_STEP if rival else _WIND_STEP)), 40)
    wind_speed = np.maximum(np.linspace(site.cut_in, site.cut_out, steps + 1), 1e-3)
    column = wind_speed[:, None]
    wind_std, measured = climate.wind_std(column), climate.as_measured(column)

    def turbulence(u: np.ndarray) -> np.ndarray:
        return wind_std.from_normal(u) / column

    with np.errstate(divide="ignore"):
        limits = [] if hull is None else turbulence_limits(hull, measured[:, 0])
        bounds = np.clip([wind_std.to_normal(limit[:, None] * column) for limit in limits], _U[0], _U[-1])
        log_wind = np.log(np.maximum(climate.wind.pdf(column), 1e-300)) - LOG_ROOT_TWO_PI

    def integrate(log_rate: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, np.ndarray, float]:
        """Shares of the damage per m/s: at each of _U, and inside the hull. Then ln of their total."""
        log_terms = log_rate(turbulence(_U)) + log_wind - _U**2 / 2
        top = log_terms.max()
        terms = np.exp(log_terms - top) * (_U[1] - _U[0]) + 1e-300
        total, inside = np.trapezoid(terms.sum(axis=1), wind_speed), np.full(len(wind_speed), np.nan)
        if hull is not None:
            half, (x, weight) = (bounds[1] - bounds[0]) / 2, _LEGENDRE
            u = bounds[0] + half * (x + 1)
            within = np.exp(log_rate(turbulence(u)) + log_wind - u**2 / 2 - top)
            inside = np.minimum((within * weight * half).sum(axis=1), terms.sum(axis=1))
        return terms / total, inside / total, float(top + np.log(total))

    terms, inside, log_total = integrate(lambda i: model.log_rate_at(measured, i, load.exponent, errors))
    unmeasured = out_of_reach = 0.0
    if counted := model.counted:
        cautious = integrate(
            lambda i: counted.exponent * (counted.log_del(measured, i) + counted.doubt(measured, i))
        )
        unmeasured = float(np.clip(1 - np.trapezoid(cautious[1], wind_speed), 0, 1))
    if not model.scaled:
        heavy = terms > 1e-4 * terms.max()
        conditions = np.broadcast_to(measured, terms.shape)[heavy], turbulence(_U)[heavy]
        missed = model.misfit(model.values(*conditions, errors)) > NOTICEABLE_MISFIT
        out_of_reach = float(terms[heavy][missed].sum() / terms.sum())
    density = terms.sum(axis=1)
    damaging = (terms * turbulence(_U)).sum(axis=1) / density
    log_total = load.completed(log_total, point).item()
    return DamageProfile(wind_speed, density, inside, damaging, out_of_reach, log_total, unmeasured)
