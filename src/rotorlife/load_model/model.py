"""The load model: how many cycles a second come at given wind conditions, and how large they are."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rotorlife.distributions.load_models import log_power_moment, misfit
from rotorlife.load_model.power_sums import RecordSums
from rotorlife.load_model.uncertainty import CERTAIN, Uncertainty, uncertainty_from_dict
from rotorlife.surfaces.surface import Surface, Surfaces, Values, evaluate

NOTICEABLE_MISFIT = 0.1  # in eq. 3.9


@dataclass(frozen=True)
class LoadModel:
    """A range is `threshold` plus an excess that has the distribution `name` and the surfaces' moments."""

    name: str
    surfaces: Surfaces
    threshold: float = 0.0
    uncertainty: Uncertainty = CERTAIN

    def values(self, wind_speed: np.ndarray, turbulence: np.ndarray, u: np.ndarray | None = None) -> Values:
        """The moments and the rate; `u` holds the uncertainty's variables along its last axis."""
        if u is None:
            return evaluate(self.surfaces, wind_speed, turbulence)
        return self.uncertainty.values(self.surfaces, wind_speed, turbulence, u)

    def log_damage_rate(self, values: Values, exponent: float) -> np.ndarray:
        """ln of the sum of range^exponent per second: the rate times E[S^b | V, I] of Lange's eq. 4.16."""
        moment = log_power_moment(self.name, values["mean"], *_shape(values), exponent, self.threshold)
        return np.log(np.maximum(values["cycle_rate"], 1e-300)) + moment

    def equivalent_load(self, wind_speed: np.ndarray, turbulence: np.ndarray, exponent: float) -> np.ndarray:
        """The 1 Hz damage-equivalent range."""
        return np.exp(self.log_damage_rate(self.values(wind_speed, turbulence), exponent) / exponent)

    def damage_of(self, records: RecordSums) -> np.ndarray:
        """What the model expects each record's `damage` to be."""
        log_rate = self.log_damage_rate(self.values(records.wind_speed, records.turbulence), records.exponent)
        return records.seconds * np.exp(np.minimum(log_rate - records.exponent * np.log(records.scale), 600))

    def misfit(self, values: Values) -> np.ndarray:
        """Lange's eq. 3.9: how far the moments are out of the distribution's reach."""
        return np.asarray(misfit(self.name, *_shape(values)))

    def as_dict(self) -> dict[str, Any]:
        """Plain data for `from_dict`."""
        surfaces = {name: surface.as_dict() for name, surface in self.surfaces.items()}
        return {**vars(self), "surfaces": surfaces, "uncertainty": self.uncertainty.as_dict()}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "LoadModel":
        """The model of `as_dict`."""
        surfaces = {name: Surface.from_dict(surface) for name, surface in stored["surfaces"].items()}
        return cls(
            stored["name"], surfaces, stored["threshold"], uncertainty_from_dict(stored["uncertainty"])
        )


def _shape(values: Values) -> tuple[Any, Any, Any]:
    """Given surfaces may lack the moments that their models do not use."""
    return values["cov"], values.get("skewness", np.nan), values.get("kurtosis", np.nan)
