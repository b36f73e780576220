"""The probability of fatigue failure against service life, from a measured load model.

This is FAROW's limit state (Veers et al. 1994, SAND94-2460, eq. 2.2-2.5) with the measured load model in
place of its closed form. With W the section modulus, and S half as large for a curve in amplitudes:

    S = SCF range / W / (1 - SCF |mean stress| / ultimate strength)
    life = Miner sum K / (availability x the sum of S^m per second)

SCF here is the stress concentration times the budget's factors on the load. On a channel's own
curve, a `ScaledSpectrum` takes the place of K and m.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rotorlife.distributions import Distribution
from rotorlife.fatigue.budget import log_load_factor, log_rates
from rotorlife.fatigue.life_margin import LifeReliability, certain, cliffs, designs_by_life, life_margin
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.fatigue.scaled_spectrum import ScaledSpectrum
from rotorlife.reliability import FormResult, Problem, SimulationResult, cross_check
from rotorlife.reliability.conditional import sample_failure
from rotorlife.reliability.samplers import Mixture
from rotorlife.units import SECONDS_PER_YEAR

_DETAILS_A_LOAD = 16
_FACTORS_ON_LIFE = ("sn_coefficient", "miner_sum")
_POOR_COV = 0.1
_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Detail:
    """A loaded part. `variables` are by the keys of the config's service_life section."""

    variables: Mapping[str, Distribution | float]
    amplitudes: bool  # Whether the S-N curve is in amplitudes, not ranges.
    correlation: Mapping[tuple[str, str], float] = field(default_factory=dict)
    load_factors: tuple[str, ...] = ()  # The names of further variables, which multiply the load.
    to_zero_mean: float = 1.0  # Multiplies ranges that are referred to a mean load.
    spectrum: ScaledSpectrum | None = None  # With it, the variable sn_log10_k is a shift from its curve.

    @property
    def logarithmic(self) -> bool:
        """Whether the limit state is ln(life / target) itself."""
        return not cliffs(self.variables, _FACTORS_ON_LIFE)

    def log_life(self, log_rate: np.ndarray, x: Mapping[str, np.ndarray]) -> np.ndarray:
        """ln of the life in years, given ln of the sum of range^m per second.

        A sample with no strength has no life, -inf; otherwise one that is never stressed has +inf.
        """
        modulus = x["section_modulus"] / self.to_zero_mean
        concentration = x["stress_concentration"] * np.exp(log_load_factor(self.load_factors, x))
        ultimate, coefficient = x.get("ultimate_strength", np.inf), x.get("sn_coefficient", 1.0)
        with np.errstate(all="ignore"):
            goodman = 1 - concentration * np.abs(x["mean_stress"]) / ultimate
            log_k = np.log(coefficient) + np.log(10) * x.get("sn_log10_k", 0.0)
            log_stress = np.log((0.5 if self.amplitudes else 1.0) * concentration / modulus / goodman)
            if self.spectrum:
                log_damage = self.spectrum.log_annual_damage(log_rate, log_stress)
            else:
                log_damage = x["sn_exponent"] * log_stress + log_rate + np.log(SECONDS_PER_YEAR)
            result = log_k + np.log(x["miner_sum"]) - log_damage - np.log(x["availability"])
        strengths = (modulus, ultimate, coefficient, goodman, x["miner_sum"], x["sn_exponent"])
        broken = np.min(np.broadcast_arrays(*strengths), axis=0) <= 0
        return np.where(
            broken, -np.inf, np.where(np.minimum(concentration, x["availability"]) <= 0, np.inf, result)
        )

    def margin(self, years: float) -> Callable[..., np.ndarray]:
        """The limit state, of `log_rate` and the variables by keyword."""
        return life_margin(
            lambda log_rate, **x: self.log_life(log_rate, x) - np.log(years),
            self.variables,
            _FACTORS_ON_LIFE,
        )


def log_rates_at(load: LifetimeLoad, x: Mapping[str, np.ndarray]) -> np.ndarray:
    """The `log_rate` of a detail's limit state, at each point's own S-N exponent."""
    return log_rates(load, x, np.clip(x["sn_exponent"], 0.1, 100.0))


class ServiceLife:
    """A detail under a lifetime load."""

    def __init__(self, load: LifetimeLoad, detail: Detail) -> None:
        self.load, self.detail = load.economical(), detail

    @property
    def median_life(self) -> float:
        """In years, with every variable at its median."""
        problem = self.problem(1.0)
        x = problem.to_physical(np.zeros((1, problem.dimension)))
        with np.errstate(over="ignore"):
            return float(np.exp(self.detail.log_life(log_rates_at(self.load, x), x))[0])

    def problem(self, years: float, load: LifetimeLoad | None = None) -> Problem:
        """Failure within this life. The variables that the load's integral depends on come first."""
        chosen, margin = load or self.load, self.detail.margin(years)
        variables = {
            **chosen.variables,
            "sn_exponent": self.detail.variables["sn_exponent"],
            **self.detail.variables,
        }
        return Problem(
            lambda **x: margin(log_rate=log_rates_at(chosen, x), **x),
            variables,
            {**chosen.correlation, **self.detail.correlation},
        )

    def curve(self, lives: Sequence[float], samples: int = 2000, seed: int = 1) -> list[LifeReliability]:
        """FORM, SORM and sampling for each life, in years."""
        problems = {years: self.problem(years) for years in lives}
        found = designs_by_life(problems, _TOLERANCE, search_last=True)
        designs = {years: design for years, design in found.items() if design}
        sampled = self._sample(designs, samples, np.random.default_rng(seed)) if designs else {}
        checks = {
            years: cross_check(problems[years], designs[years], sampled=sampled[years]) for years in designs
        }
        return [
            LifeReliability(years, checks[years], warnings=checks[years].warnings)
            if years in checks
            else certain(problem, years)
            for years, problem in problems.items()
        ]

    def _sample(
        self, designs: Mapping[float, FormResult], count: int, rng: np.random.Generator
    ) -> dict[float, SimulationResult]:
        """Importance sampling in two stages: the lives share the costly loads, and each adds details."""
        whole = self.problem(1.0)
        costly = sum(name in self.load.variables or name == "sn_exponent" for name in whole.random)
        centres = {
            years: np.array([point.u for point in each.design_points]) for years, each in designs.items()
        }
        mostly_fails = np.array([design.beta < 0 for design in designs.values()])

        def rarer(loads: np.ndarray) -> np.ndarray:
            u = np.pad(loads, ((0, 0), (0, whole.dimension - costly)))
            log_rate = log_rates_at(self.load, whole.to_physical(u))
            shares = np.zeros((len(u), len(centres)))
            for column, (years, points) in enumerate(centres.items()):
                inner, margin = Mixture(points[:, costly:], np.ones(len(points))), self.detail.margin(years)
                for _ in range(_DETAILS_A_LOAD):
                    u[:, costly:] = inner.draw(len(u), rng)
                    with np.errstate(all="ignore"):
                        failed = ~(margin(log_rate=log_rate, **whole.to_physical(u)) >= 0)
                    weights = np.exp(inner.log_weights(u[:, costly:]))
                    shares[:, column] += (failed != mostly_fails[column]) * weights
            return shares / _DETAILS_A_LOAD

        everywhere = np.vstack(list(centres.values()))[:, :costly]
        found = sample_failure(
            rarer, mostly_fails, everywhere, rng, batch=count, most=count, target_cov=_POOR_COV
        )
        return {
            years: each if each.converged else replace(each, warnings=(*each.warnings, "Raise `samples`."))
            for years, each in zip(designs, found, strict=True)
        }
