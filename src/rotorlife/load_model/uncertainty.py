"""What limited data leave uncertain in the surfaces, as a function of standard normal variables."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from rotorlife.load_model.spread import DamageUncertainty
from rotorlife.surfaces.surface import MOMENTS, Surface, Surfaces, Values, evaluate


@dataclass(frozen=True)
class MomentUncertainty:
    """mu_i = E[mu_i] + D[mu_i] U_i, with one U_i for all conditions: eq. 4.17 of Lange (1996)."""

    std: Surfaces  # D, by quantity
    matrix: np.ndarray  # the correlation of the U_i, in the same order

    @classmethod
    def from_resamples(cls, std: Surfaces, moments: np.ndarray) -> "MomentUncertainty":
        """Correlated as the standardised errors of `moments` (resamples, bins, 4), pooled over bins."""
        chosen = moments[..., [MOMENTS.index(name) for name in std]]
        whole = chosen[:, np.isfinite(chosen).all(axis=(0, 2))]
        whole = whole[:, (whole.std(axis=0) > 0).all(axis=1)]
        if not whole.size:
            return cls(std, np.eye(len(std)))
        errors = ((whole - whole.mean(axis=0)) / whole.std(axis=0)).reshape(-1, len(std))
        return cls(std, errors.T @ errors / len(errors))

    @property
    def names(self) -> list[str]:
        """The variables."""
        return [f"load_{name}" for name in self.std]

    @property
    def correlation(self) -> dict[tuple[str, str], float]:
        """Between the variables."""
        pairs = combinations(enumerate(self.names), 2)
        return {(first, second): float(self.matrix[i, j]) for (i, first), (j, second) in pairs}

    def values(
        self, surfaces: Surfaces, wind_speed: np.ndarray, turbulence: np.ndarray, u: np.ndarray
    ) -> Values:
        """The surfaces at the conditions; the last axis of u is the variables, and the others broadcast."""
        values = evaluate(surfaces, wind_speed, turbulence)
        for k, (name, std) in enumerate(
            evaluate(self.std, wind_speed, turbulence).items() if self.std else ()
        ):
            values[name] = values[name] + std * u[..., k]
        return values

    def as_dict(self) -> dict[str, Any]:
        """Plain data for `uncertainty_from_dict`."""
        return {"std": {name: surface.as_dict() for name, surface in self.std.items()}, "matrix": self.matrix}


Uncertainty = DamageUncertainty | MomentUncertainty
CERTAIN = MomentUncertainty({}, np.eye(0))


def uncertainty_from_dict(stored: Mapping[str, Any]) -> Uncertainty:
    """The uncertainty of `as_dict`."""
    if "season" in stored:
        directions = np.reshape(stored["directions"], stored["shape"])
        return DamageUncertainty(directions, stored["season"], stored["rival"])
    if "directions" in stored:  # of the moments' coefficients, in format 1; predictions do not use them
        return CERTAIN
    std = {name: Surface.from_dict(surface) for name, surface in stored["std"].items()}
    return MomentUncertainty(std, np.array(stored["matrix"]))
