"""A moment of the ranges, or their rate, as a function of wind speed and turbulence intensity."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from rotorlife.surfaces.basis import Basis, level_off
from rotorlife.surfaces.regression import inverse_link

MOMENTS = ("mean", "cov", "skewness", "kurtosis")
QUANTITIES = (*MOMENTS, "cycle_rate")

Surfaces = Mapping[str, "Surface"]
Values = dict[str, np.ndarray]


@dataclass(frozen=True)
class Surface:
    """`factor` times the inverse link of the basis's columns weighted by `coefficients`.

    Outside the basis's ranges the value is further multiplied by a power law with `outside_exponents`.
    A log-link surface levels off at no more than twice its `ceiling`, if it has one.
    """

    basis: Basis
    link: str
    coefficients: np.ndarray
    factor: float = 1.0
    outside_exponents: tuple[float, float] = (0.0, 0.0)
    ceiling: float | None = None

    @classmethod
    def power_law(cls, terms: Sequence[float], v_ref: float, i_ref: float) -> "Surface":
        """a0 (V / v_ref)^a1 (I / i_ref)^a2: eq. 4.14 of Lange (1996)."""
        a0, a1, a2 = terms
        return cls(Basis("power_law", v_ref, i_ref), "log", np.array([0.0, a1, a2]), factor=a0)

    @property
    def form(self) -> str:
        """The basis's form; `log_linear` is a0 + a1 ln(V / v_ref) + a2 ln(I / i_ref)."""
        return "log_linear" if (self.basis.form, self.link) == ("power_law", "identity") else self.basis.form

    def __call__(self, wind_speed: np.ndarray, turbulence: np.ndarray) -> np.ndarray:
        """The value at conditions that broadcast; V in m/s."""
        return evaluate({"": self}, wind_speed, turbulence)[""]

    def terms(self, coefficients: np.ndarray | None = None) -> np.ndarray:
        """a0, a1, ... as the equations have them, in the quantity's own unit."""
        terms = np.array(self.coefficients if coefficients is None else coefficients)
        if self.link != "log":
            return terms * self.factor
        terms[..., 0] = self.factor * inverse_link("log", terms[..., 0])
        return terms

    def as_dict(self) -> dict[str, Any]:
        """Plain data for `from_dict`."""
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Surface":
        """The surface of `as_dict`, also after a trip through JSON."""
        basis: dict[str, Any] = {
            key: tuple(item) if isinstance(item, list) else item for key, item in stored["basis"].items()
        }
        return cls(**{**stored, "basis": Basis(**basis), "coefficients": np.array(stored["coefficients"])})


def evaluate(surfaces: Surfaces, wind_speed: np.ndarray, turbulence: np.ndarray) -> Values:
    """Every surface at conditions that broadcast."""
    predictors: Values = {}
    for basis in {surface.basis for surface in surfaces.values()}:
        sharing = {name: surface.coefficients for name, surface in surfaces.items() if surface.basis == basis}
        sums = basis.sums(wind_speed, turbulence, np.transpose(list(sharing.values())))
        predictors |= {name: sums[..., k] for k, name in enumerate(sharing)}
    values = {}
    for name, surface in surfaces.items():
        value = inverse_link(surface.link, predictors[name])
        if any(surface.outside_exponents):
            x, y = surface.basis.beyond(wind_speed, turbulence)
            value = value * np.exp(surface.outside_exponents[0] * x + surface.outside_exponents[1] * y)
        if surface.ceiling is not None:
            top = np.log(surface.ceiling / surface.factor)
            value = np.exp(level_off(np.log(value), -np.inf, top, margin=np.log(2)))
        values[name] = surface.factor * value
    return values


def split(surfaces: Surfaces, coefficients: np.ndarray) -> Values:
    """Each surface's part of coefficients that lie end to end along the last axis."""
    ends = np.cumsum([surface.basis.size for surface in surfaces.values()])[:-1]
    return dict(zip(surfaces, np.split(coefficients, ends, axis=-1), strict=True))
