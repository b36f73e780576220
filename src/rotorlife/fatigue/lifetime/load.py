"""The fatigue load at a site: eq. 4.16-4.18 of Lange (1996), as a function of the uncertain variables."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from rotorlife.distributions import Distribution, Normal
from rotorlife.load_model.model import LoadModel
from rotorlife.load_model.uncertainty import CoefficientUncertainty
from rotorlife.reliability import Problem
from rotorlife.site import Site
from rotorlife.site.model import Nodes

_BATCH = 128  # climates at a time, to bound the memory
_PROBE = 3.0  # standard deviations at which to look for directions that matter
_STEP = 1e-4
_RULES = ((12, 5), (16, 6), (20, 8), (32, 8), (32, 12), (48, 16))
_FINEST, _ACCURACY = (96, 24), 1e-3


def log_site_damage_rate(
    model: LoadModel, nodes: Nodes, exponent: float, errors: np.ndarray | None = None
) -> np.ndarray:
    """ln of the damage per second at a site, for each of the climates of `nodes`: Lange's eq. 4.16.

        damage rate = integral over V and I of  rate(V, I) E[S^m | V, I] f(V, I)

    S is a range in the load's unit, m the S-N `exponent`, rate the cycles per second, and f the site's
    density of wind speed and turbulence, taken from cut-in to cut-out and not renormalised. `errors`
    are the standard normal variables that move the surfaces (eq. 4.17).
    """
    values = model.values(nodes.wind_speed, nodes.turbulence, errors)
    with np.errstate(divide="ignore"):
        return logsumexp(model.log_damage_rate(values, exponent) + np.log(nodes.weight), (1, 2))


@dataclass(frozen=True)
class LifetimeLoad:
    """A load model at a site. Its variables are the site's parameters and the surfaces' errors."""

    load_model: LoadModel
    site: Site
    exponent: float
    points: tuple[int, int] = (32, 12)  # of the quadrature, in wind speed and in turbulence

    @property
    def variables(self) -> dict[str, Distribution]:
        """For a `Problem`."""
        return self.site.variables | dict.fromkeys(self.load_model.uncertainty.names, Normal(0.0, 1.0))

    @property
    def correlation(self) -> dict[tuple[str, str], float]:
        """For a `Problem`."""
        return dict(self.site.correlation) | self.load_model.uncertainty.correlation

    def log_damage_rate(self, **variables: np.ndarray) -> np.ndarray:
        """ln of the sum of range^exponent per second, averaged over the site's wind from cut-in to cut-out.

        Variables are 1-D arrays of equal length; those left out take their means.
        """
        size = max((np.size(value) for value in variables.values()), default=1)
        columns = {name: np.broadcast_to(value, size) for name, value in variables.items()}
        parts = [
            self._at({name: value[start : start + _BATCH] for name, value in columns.items()})
            for start in range(0, size, _BATCH)
        ]
        return np.broadcast_to(np.concatenate(parts), size)

    def errors(self, variables: dict[str, np.ndarray]) -> np.ndarray | None:
        """The surfaces' variables as (points, 1, 1, variables); None if none is given."""
        names = self.load_model.uncertainty.names
        if variables.keys().isdisjoint(names):
            return None
        columns = np.broadcast_arrays(*(variables.get(name, 0.0) for name in names))
        return np.stack(columns, axis=-1).reshape(-1, 1, 1, len(names))

    def climate_values(self, variables: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Those of the variables that belong to the site."""
        return {name: value for name, value in variables.items() if name in self.site.parameters}

    def economical(self) -> "LifetimeLoad":
        """The load with the fewest points that give it to 0.1 %, also for sites two deviations off."""
        shifts = np.array([0.0, 2.0, -2.0])
        probes = {name: np.asarray(each.from_normal(shifts)) for name, each in self.site.variables.items()}
        exact = replace(self, points=_FINEST).log_damage_rate(**probes)
        for points in _RULES:
            load = replace(self, points=points)
            if np.abs(load.log_damage_rate(**probes) - exact).max() < _ACCURACY:
                break
        return load

    def reduced(self) -> tuple["LifetimeLoad", "LifetimeLoad"]:
        """The economical load with all its variables, for sampling, and with the leading few, for FORM.

        The surfaces' variables are rotated so that the first few carry the gradient. A design point lies
        along the gradient, so FORM needs only those.
        """
        whole = self.economical()
        uncertainty = self.load_model.uncertainty
        if not isinstance(uncertainty, CoefficientUncertainty) or len(uncertainty.names) < 2:
            return whole, whole
        origin = np.zeros(len(uncertainty.names))
        first = whole._gradient({}, origin)
        far = _PROBE * first / (np.linalg.norm(first) or 1.0)
        gradients = [first, whole._gradient({}, far), whole._gradient({}, far / 2)]
        site = Problem(lambda **_: 0.0, self.site.variables, self.site.correlation)
        for u in np.vstack([np.eye(site.dimension), -np.eye(site.dimension)]):
            gradients.append(whole._gradient(site.to_physical(_PROBE / 2 * u[None]), far / 2))
        _, sizes, rotation = np.linalg.svd(np.array(gradients))
        rotated = rotation @ uncertainty.directions
        leading = int(np.clip(np.count_nonzero(sizes > 0.01 * sizes[0]), 1, 5))
        return whole._varying(rotated), whole._varying(rotated[:leading])

    def _varying(self, directions: np.ndarray) -> "LifetimeLoad":
        return replace(
            self, load_model=replace(self.load_model, uncertainty=CoefficientUncertainty(directions))
        )

    def _at(self, variables: dict[str, np.ndarray]) -> np.ndarray:
        nodes = self.site.climate(**self.climate_values(variables)).nodes(*self.points)
        return log_site_damage_rate(self.load_model, nodes, self.exponent, self.errors(variables))

    def _gradient(self, climate: dict[str, np.ndarray], u: np.ndarray) -> np.ndarray:
        """Of ln L in the surfaces' variables. The chain rule makes it five evaluations, not sixty."""
        nodes = self.site.climate(**climate).nodes(*self.points)
        model, steps = self.load_model, u + _STEP * np.eye(len(u))[:, None, None, :]
        values = model.values(nodes.wind_speed, nodes.turbulence, u)
        base = model.log_damage_rate(values, self.exponent)
        share = nodes.weight * np.exp(base - base.max())
        gradient = np.zeros(len(u))
        for name, moved in model.values(nodes.wind_speed, nodes.turbulence, steps).items():
            step = _STEP * (np.abs(values[name]) + (name == "skewness"))
            slope = (model.log_damage_rate(values | {name: values[name] + step}, self.exponent) - base) / step
            gradient += (share * slope * (moved - values[name])).sum(axis=(1, 2)) / _STEP
        return gradient / (share.sum() or 1.0)
