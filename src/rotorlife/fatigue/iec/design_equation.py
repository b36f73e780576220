"""The design equation and the limit state behind IEC-format partial safety factors.

Design: with stresses times gamma_f gamma_n gamma_m, the Miner sum over the life on the characteristic
diagram is 1. Failure by time t: with stresses times the product of the load uncertainties, the Miner sum
on the random diagram exceeds its value at failure, Delta.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import optimize

from rotorlife.distributions import Distribution
from rotorlife.distributions.base import Values
from rotorlife.errors import InputError
from rotorlife.fatigue.counted.spectrum import Spectrum
from rotorlife.materials import Diagram, Material
from rotorlife.reliability import Problem

_NEGLIGIBLE_DAMAGE = 1e-5  # share that the cells left out may hold between them
_MOST_NUMBERS = 200_000  # in one array of points by cells
_LEAST_FACTOR = 1e-6


@dataclass(frozen=True)
class SizedSection:
    """A section sized so that its Miner sum is 1 when all the safety factors are 1."""

    spectrum: Spectrum
    stress_per_load: float
    damage: np.ndarray  # each cell's share
    exponent: float  # d ln(damage) / d ln(stress): the slope of the one curve that acts the same


def size(diagram: Diagram, spectrum: Spectrum, life_years: float) -> SizedSection:
    """Solve the design equation."""

    def log_miner_sum(log_scale: float) -> float:
        return float(np.log(life_years) + _log_annual_damage(diagram, spectrum, np.exp(log_scale)))

    unit = -np.log(spectrum.ranges.max())
    if log_miner_sum(unit - 100) * log_miner_sum(unit + 100) > 0:
        raise InputError("no section gives a Miner sum of 1; check the S-N curve's log10_k and sn_exponent")
    log_scale = optimize.brentq(log_miner_sum, unit - 100, unit + 100, xtol=1e-13)
    log_life = diagram.log_life(spectrum.ranges / 2, spectrum.means, np.exp(log_scale))
    exponent = (log_miner_sum(log_scale + 1e-4) - log_miner_sum(log_scale - 1e-4)) / 2e-4
    damage = life_years * spectrum.cycles * np.exp(-log_life)
    return SizedSection(spectrum, float(np.exp(log_scale)), damage, exponent)


@dataclass(frozen=True)
class FatigueModel:
    """A material under a spectrum, with the uncertainties of Miner's rule and of the stress.

    A load uncertainty multiplies the stress, after it is raised to its entry of `powers` if it has one.
    `measured` has the cycles with their means, where `spectrum` has their equivalents at zero mean.
    """

    material: Material
    spectrum: Spectrum
    miner_sum: Distribution | float
    load_uncertainties: Mapping[str, Distribution | float]
    life_years: float
    powers: Mapping[str, float] = field(default_factory=dict)
    measured: Spectrum | None = None

    @cached_property
    def design(self) -> SizedSection:
        """The design, on the cells that do damage; the rest would only slow the limit state."""
        whole = size(self.material.characteristic, self.spectrum, self.life_years)
        if self.material.has_cut_off:  # a higher load lifts harmless cells above it
            return whole
        damage = whole.damage
        order = np.argsort(damage, kind="stable")
        keep = np.sort(order[np.cumsum(damage[order]) > _NEGLIGIBLE_DAMAGE * damage.sum()])
        return size(self.material.characteristic, self.spectrum.subset(keep), self.life_years)

    @property
    def peak_stresses(self) -> tuple[float, float]:
        """The lowest and the highest stress of the whole spectrum, the safety factors included."""
        cycles = self.measured or self.spectrum
        half, mean, scale = cycles.ranges / 2, cycles.means, self.design.stress_per_load
        return scale * np.min(mean - half), scale * np.max(mean + half)

    @property
    def variables(self) -> dict[str, Distribution | float]:
        return {"miner_sum": self.miner_sum, **self.load_uncertainties, **self.material.variables}

    @property
    def negative_miner_sum(self) -> float:
        """The probability that Delta is below zero, so that the material fails without any load."""
        return float(self.miner_sum.cdf(0.0)) if isinstance(self.miner_sum, Distribution) else 0.0

    def log_annual_damage(self, total_factor: float, values: Mapping[str, np.ndarray]) -> np.ndarray:
        """ln of a year's Miner sum at each point, for a section designed with this product of factors."""
        count = len(values["miner_sum"])
        scale = np.full(count, self.design.stress_per_load / total_factor)
        for name in self.load_uncertainties:
            scale = scale * np.maximum(values[name], _LEAST_FACTOR) ** self.powers.get(name, 1)
        step = max(1, _MOST_NUMBERS // len(self.design.damage))
        parts = []
        for start in range(0, count, step):
            rows = slice(start, start + step)
            diagram = self.material.at({name: value[rows, None] for name, value in values.items()})
            parts.append(_log_annual_damage(diagram, self.design.spectrum, scale[rows, None]))
        return np.concatenate(parts) if parts else np.empty(0)

    def problem(self, total_factor: float, years: float) -> Problem:
        """Failure within so many years."""

        def margin(**values: np.ndarray) -> np.ndarray:
            # In logarithms it is nearly linear. A normal Delta can be negative, so the tangent takes over.
            delta = values["miner_sum"]
            held = np.maximum(delta, _LEAST_FACTOR)
            return np.log(held / years) + (delta - held) / held - self.log_annual_damage(total_factor, values)

        return Problem(margin, self.variables)


def _log_annual_damage(diagram: Diagram, spectrum: Spectrum, scale: Values) -> Values:
    terms = np.log(spectrum.cycles) - diagram.log_life(spectrum.ranges / 2, spectrum.means, scale)
    largest = terms.max(axis=-1)
    return largest + np.log(np.exp(terms - largest[..., None]).sum(axis=-1))
