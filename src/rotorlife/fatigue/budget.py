"""The uncertainty budget as the limit states take it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rotorlife.distributions import Distribution
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.reliability import Problem

Variable = Distribution | float

_LEAST_FACTOR = 1e-6  # keeps the logarithm of a normal factor finite
_WIND_STEP = 0.02
_BATCH = 32  # Points at a time when each has its own exponent; LifetimeLoad must not split them further.


@dataclass(frozen=True)
class Budget:
    """Named factors on every load, the true wind speed over the measured one, and the Miner sum."""

    load: Mapping[str, Variable] = field(default_factory=dict)
    wind_speed: Variable | None = None
    miner_sum: Variable = 1.0

    def on(self, load: LifetimeLoad) -> LifetimeLoad:
        """The lifetime load with the anemometer's error among its variables."""
        if self.wind_speed is None:
            return load
        return replace(load, site=load.site.with_anemometer(self.wind_speed))


@dataclass(frozen=True)
class WindSensitivity:
    """How the equivalent load S of a load model answers to errors in the wind."""

    power: float  # d ln S / d ln(true wind speed over the measured one); negative where loads rise with wind
    site_spread: float  # the standard deviation of ln S from the site's uncertain parameters


def log_load_factor(names: Iterable[str], values: Mapping[str, np.ndarray]) -> np.ndarray:
    """ln of the product of the named factors."""
    return sum((np.log(np.maximum(values[name], _LEAST_FACTOR)) for name in names), np.zeros(1))


def log_rates(
    load: LifetimeLoad, values: Mapping[str, np.ndarray], exponents: np.ndarray | None = None
) -> np.ndarray:
    """`load.log_damage_rate` at each point, which may have its own S-N exponent.

    Points that differ only in other variables, as most of a gradient's do, share one integral.
    """
    names, count = list(load.variables), len(next(iter(values.values())))
    own = np.full(count, load.exponent) if exponents is None else exponents
    points, places = np.unique(
        np.column_stack([*(values[name] for name in names), own]), axis=0, return_inverse=True
    )
    step = len(points) if np.ptp(own) == 0 else _BATCH if names else 1
    rates = []
    for start in range(0, len(points), step):
        *columns, each = points[start : start + step].T
        asked = load if exponents is None else _with_exponent(load, each)
        rates.append(asked.log_damage_rate(**dict(zip(names, columns, strict=True))))
    return np.concatenate(rates)[places.ravel()]


def _with_exponent(load: LifetimeLoad, exponents: Any) -> LifetimeLoad:
    return replace(load, exponent=exponents[0] if np.ptp(exponents) == 0 else exponents[:, None, None])


def wind_sensitivity(load: LifetimeLoad) -> WindSensitivity:
    """By central differences about the means, of one standard deviation for the site's variables."""
    ratios = np.exp([_WIND_STEP, -_WIND_STEP])
    higher, lower = Budget(wind_speed=1.0).on(load).log_damage_rate(wind_speed=ratios)
    site = Problem(load.log_damage_rate, load.site.variables, load.site.correlation)
    steps = np.eye(site.dimension)
    slopes = (site.evaluate(steps) - site.evaluate(-steps)) / 2 if site.dimension else np.zeros(1)
    return WindSensitivity(
        float((higher - lower) / (2 * _WIND_STEP * load.exponent)),
        float(np.linalg.norm(slopes) / load.exponent),
    )
