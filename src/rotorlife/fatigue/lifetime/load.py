"""The fatigue load at a site: eq. 4.16-4.18 of Lange (1996), as a function of the uncertain variables."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rotorlife.distributions import Distribution, Normal
from rotorlife.fatigue.states import others as states
from rotorlife.load_model.model import LoadModel
from rotorlife.load_model.spread import VARIABLE, Spread
from rotorlife.site import Site
from rotorlife.site.model import Nodes

_BATCH = 128  # climates at a time, to bound the memory
_RULES = ((12, 5), (16, 6), (20, 8), (32, 8), (32, 12), (48, 16))
_FOR_SPREAD = (48, 16)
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
    with np.errstate(divide="ignore"):
        terms = model.log_rate_at(nodes.wind_speed, nodes.turbulence, exponent, errors) + np.log(nodes.weight)
    top = terms.max(axis=(1, 2), keepdims=True, initial=-1e300)
    return top.ravel() + np.log(np.exp(terms - top).sum(axis=(1, 2)))


@dataclass(frozen=True)
class LifetimeLoad:
    """A load model at a site. Its variables are the site's parameters and the surfaces' errors.

    With `others`, it is the load of the whole life, of which the model gives the production.
    """

    load_model: LoadModel
    site: Site
    exponent: float
    points: tuple[int, int] = (32, 12)  # of the quadrature, in wind speed and in turbulence
    others: states.OtherStates | None = None

    @property
    def variables(self) -> dict[str, Distribution]:
        """For a `Problem`."""
        names = [
            *self.load_model.uncertainty.names,
            *[states.VARIABLE] * bool(self.others and self.others.std),
        ]
        return self.site.variables | dict.fromkeys(names, Normal(0.0, 1.0))

    @property
    def shaping(self) -> list[str]:
        """The variables that move the damage from one wind to another. The rest only scale it."""
        return [name for name in self.variables if name not in (VARIABLE, states.VARIABLE)]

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
        """The moments' variables of eq. 4.17 as (points, 1, 1, variables); None if none is given."""
        names = self.load_model.uncertainty.names
        if VARIABLE in names or variables.keys().isdisjoint(names):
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

    @cached_property
    def spread(self) -> Spread:
        """Of ln DEL from limited data, with the site's parameters at their means."""
        return self.load_model.spread(*self.site.climate().nodes(*_FOR_SPREAD))

    def completed(self, log_rate: np.ndarray | float, variables: dict[str, Any]) -> np.ndarray:
        """The model's integral, moved by the variable of `spread` and joined by the other states."""
        exponent, u = np.ravel(self.exponent), np.asarray(variables.get(VARIABLE, 0.0))
        spread = self.spread if VARIABLE in variables else Spread()
        production = log_rate + exponent * spread.shift(u)
        if not (others := self.others):
            return production
        rest = others.log_rate(self.site.climate(**self.climate_values(variables)), exponent)
        rest = rest + exponent * states.common_spread(spread).shift(u)
        share = max(others.production_share, 1e-300) * (1 + others.slow_factor)
        whole = np.logaddexp(production + np.log(share), rest)
        return whole + others.std * np.asarray(variables.get(states.VARIABLE, 0.0))

    def _at(self, variables: dict[str, np.ndarray]) -> np.ndarray:
        climate, errors = self.climate_values(variables), self.errors(variables)
        log_rate = self._integral(climate, errors) if climate or errors is not None else self._at_means
        return self.completed(log_rate, variables)

    @cached_property
    def _at_means(self) -> np.ndarray:
        return self._integral({}, None)

    def _integral(self, climate: dict[str, np.ndarray], errors: np.ndarray | None) -> np.ndarray:
        nodes = self.site.climate(**climate).nodes(*self.points)
        return log_site_damage_rate(self.load_model, nodes, self.exponent, errors)
