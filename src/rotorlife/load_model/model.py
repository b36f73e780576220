"""The load model: how many cycles a second come at given wind conditions, and how large they are."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rotorlife.distributions.load_models import log_power_moment, misfit
from rotorlife.load_model.damage_surface import DamageSurface
from rotorlife.load_model.power_sums import RecordSums
from rotorlife.load_model.spread import Spread
from rotorlife.load_model.uncertainty import CERTAIN, MomentUncertainty, Uncertainty, uncertainty_from_dict
from rotorlife.surfaces.surface import Surface, Surfaces, Values, evaluate
from rotorlife.surfaces.tabulated import Function, tabulated

NOTICEABLE_MISFIT = 0.1  # in eq. 3.9
_DEL_TOLERANCE = 1e-3  # in one record, whose own DEL scatters some fifty times as much


@dataclass(frozen=True)
class LoadModel:
    """A range is `threshold` plus an excess that has the distribution `name` and the surfaces' moments.

    If it is `scaled`, the ranges at each wind condition are then multiplied by what makes their damage
    that of the `counted` surface.
    """

    name: str
    surfaces: Surfaces
    threshold: float = 0.0
    uncertainty: Uncertainty = CERTAIN
    counted: DamageSurface | None = None
    scaled: bool = False

    def values(self, wind_speed: np.ndarray, turbulence: np.ndarray, u: np.ndarray | None = None) -> Values:
        """The moments and the rate; `u` holds the variables of a `MomentUncertainty` along its last axis."""
        if u is not None and isinstance(self.uncertainty, MomentUncertainty):
            return self.uncertainty.values(self.surfaces, wind_speed, turbulence, u)
        values = evaluate(self.surfaces, wind_speed, turbulence)
        if self.scaled and self.counted:
            values["log_del"] = self.counted.log_del(wind_speed, turbulence)
        return values

    def log_damage_rate(self, values: Values, exponent: float) -> np.ndarray:
        """ln of the sum of range^exponent per second: the rate times E[S^m | V, I] of Lange's eq. 4.16."""

        def unscaled(m: float) -> np.ndarray:
            moment = log_power_moment(self.name, values["mean"], *_shape(values), m, self.threshold)
            return np.log(np.maximum(values["cycle_rate"], 1e-300)) + moment

        if not (self.scaled and self.counted):
            return unscaled(exponent)
        own = self.counted.exponent
        return unscaled(exponent) + exponent * (values["log_del"] - unscaled(own) / own)

    def log_rate_at(
        self, wind_speed: np.ndarray, turbulence: np.ndarray, exponent: float, u: np.ndarray | None = None
    ) -> np.ndarray:
        """`log_damage_rate` at conditions that broadcast; V in m/s."""
        if self.scaled and self.counted and np.all(exponent == self.counted.exponent):
            return exponent * self.counted.log_del(wind_speed, turbulence)
        return self.log_damage_rate(self.values(wind_speed, turbulence, u), exponent)

    def equivalent_load(self, wind_speed: np.ndarray, turbulence: np.ndarray, exponent: float) -> np.ndarray:
        """The 1 Hz damage-equivalent range."""
        return np.exp(self.log_rate_at(wind_speed, turbulence, exponent) / exponent)

    def spread(self, wind_speed: np.ndarray, turbulence: np.ndarray, time: np.ndarray) -> Spread:
        """Of ln DEL over conditions that last for these shares of the time; none by Lange's procedure."""
        if isinstance(self.uncertainty, MomentUncertainty) or self.counted is None:
            return Spread()
        return self.uncertainty.spread(self.counted, wind_speed, turbulence, time)

    def as_another(self, name: str) -> "LoadModel":
        """A model of that distribution on the same surfaces. Only the selected one is scaled."""
        return self if name == self.name else replace(self, name=name, scaled=False)

    def damage_of(self, records: RecordSums) -> np.ndarray:
        """What the model expects each record's `damage` to be."""

        def log_rate(wind_speed: np.ndarray, turbulence: np.ndarray, _: np.ndarray) -> np.ndarray:
            return self.log_rate_at(wind_speed, turbulence, records.exponent)[None]

        one_layer = np.zeros(len(records), int)
        if self.scaled:  # that is one surface, which costs less than a table
            return _damage(records, log_rate(records.wind_speed, records.turbulence, one_layer))[0]
        return expected_damage(records, log_rate, one_layer)[0]

    def misfit(self, values: Values) -> np.ndarray:
        """Lange's eq. 3.9: how far the moments are out of the distribution's reach."""
        return np.asarray(misfit(self.name, *_shape(values)))

    def as_dict(self) -> dict[str, Any]:
        """Plain data for `from_dict`."""
        surfaces = {name: surface.as_dict() for name, surface in self.surfaces.items()}
        counted = self.counted and self.counted.as_dict()
        return {
            **vars(self),
            "surfaces": surfaces,
            "uncertainty": self.uncertainty.as_dict(),
            "counted": counted,
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "LoadModel":
        """The model of `as_dict`."""
        surfaces = {name: Surface.from_dict(surface) for name, surface in stored["surfaces"].items()}
        uncertainty = uncertainty_from_dict(stored["uncertainty"])
        counted = DamageSurface.from_dict(stored["counted"]) if stored.get("counted") else None
        return cls(
            stored["name"], surfaces, stored["threshold"], uncertainty, counted, stored.get("scaled", False)
        )


def expected_damage(records: RecordSums, log_rates: Function, layer: np.ndarray) -> np.ndarray:
    """Each record's `damage` by some models, whose `log_rates` are `tabulated` for a large campaign."""
    tolerance = _DEL_TOLERANCE * records.exponent
    return _damage(records, tabulated(log_rates, records.wind_speed, records.turbulence, layer, tolerance))


def _damage(records: RecordSums, log_rates: np.ndarray) -> np.ndarray:
    return records.seconds * np.exp(np.minimum(log_rates - records.exponent * np.log(records.scale), 600))


def _shape(values: Values) -> tuple[Any, Any, Any]:
    """Given surfaces may lack the moments that their models do not use."""
    return values["cov"], values.get("skewness", np.nan), values.get("kurtosis", np.nan)
