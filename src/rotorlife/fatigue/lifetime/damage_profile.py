"""Where the damage comes from, and how much of it lies outside the measured conditions."""

from dataclasses import dataclass

import numpy as np

from rotorlife.distributions.base import LOG_ROOT_TWO_PI
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.flags.load_model import EXTRAPOLATED, OUT_OF_REACH
from rotorlife.load_model.model import NOTICEABLE_MISFIT
from rotorlife.site.coverage import turbulence_limits

_WIND_STEP = 0.1  # m/s
_U = np.arange(-5.0, 8.01, 0.5)  # the normal variable of turbulence; damage leans to its upper tail


@dataclass(frozen=True)
class DamageProfile:
    """The lifetime damage by wind speed, at one value of the uncertain variables."""

    wind_speed: np.ndarray
    density: np.ndarray  # share of the damage per m/s
    inside: np.ndarray  # the part of it from measured conditions; NaN without records
    turbulence: np.ndarray  # the intensity, averaged by damage
    out_of_reach: float  # share of the damage from moments that the load model cannot hold
    log_damage_rate: float  # by this finer quadrature

    @property
    def most_damaging_wind(self) -> float:
        """In m/s."""
        return float(self.wind_speed[np.argmax(self.density)])

    @property
    def outside(self) -> float:
        """The share of the damage from outside the convex hull of the records' (V, I)."""
        return float(np.clip(1 - np.trapezoid(self.inside, self.wind_speed), 0, 1))

    @property
    def flags(self) -> list[str]:
        """What to say beside a number that rests on this damage."""
        raised = {
            EXTRAPOLATED.name: self.outside > EXTRAPOLATED.limit,
            OUT_OF_REACH.name: self.out_of_reach > OUT_OF_REACH.limit,
        }
        return [flag for flag in raised if raised[flag]]


def damage_profile(load: LifetimeLoad, point: dict[str, float], hull: np.ndarray | None) -> DamageProfile:
    """The integrand of eq. 4.16 on a fine grid; variables that `point` leaves out take their means."""
    site, model = load.site, load.load_model
    variables = {name: np.asarray(value) for name, value in point.items()}
    climate, errors = site.climate(**load.climate_values(variables)), load.errors(variables)
    errors = None if errors is None else errors.ravel()
    steps = max(round((site.cut_out - site.cut_in) / _WIND_STEP), 40)
    wind_speed = np.maximum(np.linspace(site.cut_in, site.cut_out, steps + 1), 1e-3)
    column = wind_speed[:, None]
    wind_std, measured = climate.wind_std(column), climate.as_measured(column)

    def log_integrand(u: np.ndarray) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
        turbulence = wind_std.from_normal(u) / column
        values = model.values(measured, turbulence, errors)
        log_density = np.log(np.maximum(climate.wind.pdf(column), 1e-300)) - u**2 / 2 - LOG_ROOT_TWO_PI
        return model.log_damage_rate(values, load.exponent) + log_density, turbulence, values

    log_terms, turbulence, values = log_integrand(_U)
    top = log_terms.max()
    terms = np.exp(log_terms - top) * (_U[1] - _U[0]) + 1e-300
    density = terms.sum(axis=1)
    total = np.trapezoid(density, wind_speed)
    inside = np.full(len(wind_speed), np.nan)
    if hull is not None:
        with np.errstate(divide="ignore"):
            limits = [
                wind_std.to_normal(limit[:, None] * column)
                for limit in turbulence_limits(hull, measured[:, 0])
            ]
        low, high = np.clip(limits, _U[0], _U[-1])
        x, weight = np.polynomial.legendre.leggauss(12)
        within = np.exp(log_integrand(low + (high - low) * (x + 1) / 2)[0] - top)
        inside = np.minimum((within * weight * (high - low) / 2).sum(axis=1), density)
    heavy = terms > 1e-4 * terms.max()
    missed = model.misfit(
        {name: np.broadcast_to(value, terms.shape)[heavy] for name, value in values.items()}
    )
    return DamageProfile(
        wind_speed,
        density / total,
        inside / total,
        (terms * turbulence).sum(axis=1) / density,
        float(terms[heavy][missed > NOTICEABLE_MISFIT].sum() / terms.sum()),
        float(top + np.log(total)),
    )
