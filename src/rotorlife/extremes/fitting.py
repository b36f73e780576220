"""Models of the ten-minute maximum, fitted to a campaign's records.

``hermite``            the paper's: a process with the records' moments and crossing rate
``local``              the observed maxima, by lines through the records near each wind speed (local.py)
``hermite_adjusted``   the paper's, with the crossing rate scaled to centre it on the observed maxima
``gumbel``             the observed maxima's mean and scatter, with a Gumbel's shape
``generalized_gumbel`` the same, with the skewness and kurtosis that the maxima show
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rotorlife.distributions import Distribution, Gumbel
from rotorlife.distributions.generalized import Generalized
from rotorlife.distributions.sample_moments import from_sample
from rotorlife.extremes.local import LocalResponse, fit_local
from rotorlife.extremes.records import Records
from rotorlife.extremes.response import HermiteMaximum, ScaledMaximum
from rotorlife.surfaces.regression import Family
from rotorlife.surfaces.smoother import Kind, Smoothed, Tuning
from rotorlife.surfaces.surface import Surface, evaluate

# In the order preferred when they predict equally well: the first have a tail that theory supports.
MODELS = ("hermite", "local", "hermite_adjusted", "gumbel", "generalized_gumbel")

_LEVEL, _SIZE, _SPREAD = Family("identity", 0), Family("log", 2), Family("log", 2, power=2)
_KINDS = {
    "mean": Kind(_LEVEL),
    "std": Kind(_SPREAD, grows=True),
    "crossings": Kind(_SIZE),
    "skewness": Kind(_LEVEL, noisy=True, use_turbulence=False),
    "excess_kurtosis": Kind(_LEVEL, noisy=True, use_turbulence=False),
    "excursion": Kind(_SIZE, grows=True),
    "scatter": Kind(_SPREAD, noisy=True),
}
_GUMBEL_SCALE = np.sqrt(6) / np.pi  # over its standard deviation
_LARGEST_ADJUSTMENT = 20.0


@dataclass(frozen=True)
class HermiteResponse:
    """Surfaces of a process's moments and crossings. Skewness and kurtosis depend on the wind speed alone."""

    surfaces: Mapping[str, Surface]
    crossing_factor: float = 1.0

    def at(self, wind_speed: np.ndarray, turbulence: np.ndarray) -> HermiteMaximum:
        size = {name: self.surfaces[name] for name in ("mean", "std", "crossings")}
        shape = {name: self.surfaces[name] for name in ("skewness", "excess_kurtosis")}
        mean, std, crossings = evaluate(size, wind_speed, turbulence).values()
        skewness, excess = evaluate(shape, wind_speed, np.array(0.1)).values()
        process = Generalized.fit("gaussian", 0.0, 1.0, skewness, 3 + excess)
        return HermiteMaximum(mean, std, self.crossing_factor * crossings, process)


@dataclass(frozen=True)
class GumbelResponse:
    """The maximum is the mean load plus an excursion, whose scatter is a share of its size."""

    surfaces: Mapping[str, Surface]
    shape: Distribution

    def at(self, wind_speed: np.ndarray, turbulence: np.ndarray) -> ScaledMaximum:
        values = evaluate(self.surfaces, wind_speed, turbulence)
        excursion = values["excursion"]
        return ScaledMaximum(values["mean"] + excursion, excursion * values["scatter"], self.shape)


@dataclass(frozen=True)
class CampaignFit:
    """The models of one weighting of the records. Each surface is fitted when a model first needs it."""

    records: Records
    weights: np.ndarray
    given: Mapping[str, Tuning] = field(default_factory=dict)
    fitted: dict[str, Smoothed] = field(default_factory=dict)

    @classmethod
    def of(cls, records: Records) -> "CampaignFit":
        """Every record once."""
        return cls(records, np.ones(len(records)))

    def resampled(self, weights: np.ndarray) -> "CampaignFit":
        """The same surfaces, as smooth as they are here, for other counts of the records."""
        return CampaignFit(self.records, weights, {name: part.tuning for name, part in self.fitted.items()})

    @property
    def converged(self) -> bool:
        """Whether every regression so far did."""
        return all(part.converged for part in self.fitted.values())

    def response(self, model: str) -> HermiteResponse | GumbelResponse | LocalResponse:
        """One of MODELS."""
        if model == "hermite":
            return self._hermite
        if model == "local":
            return self.local
        if model == "hermite_adjusted":
            return replace(self._hermite, crossing_factor=self._crossing_factor())
        surfaces, residuals = self._gumbel
        if model == "gumbel":
            return GumbelResponse(surfaces, Gumbel(0.0, 1.0))
        skewness, kurtosis = np.nan_to_num(from_sample(residuals, self.weights)[2:])
        return GumbelResponse(surfaces, Generalized.fit("gumbel", 0.0, 1.0, skewness, kurtosis))

    @cached_property
    def local(self) -> LocalResponse:
        """The model that also says which records are the severe ones."""
        return fit_local(self.records, self.weights)

    def _smooth(self, name: str, observed: np.ndarray) -> np.ndarray:
        self.fitted[name] = self.records.smoother.fit(
            _KINDS[name], observed, self.weights, self.given.get(name)
        )
        return self.fitted[name].values

    def _surfaces(self, *names: str) -> dict[str, Surface]:
        return {name: self.fitted[name].surface for name in names}

    @cached_property
    def _mean(self) -> np.ndarray:
        return self._smooth("mean", self.records.mean)

    @cached_property
    def _hermite(self) -> HermiteResponse:
        """Moments are taken about the surfaces, so they hold the scatter between records too.

        A record's moments about its own mean and standard deviation leave that out, and have a kurtosis
        biased low, which the far tail magnifies.
        """
        records = self.records
        offset = records.mean - self._mean
        std = self._smooth("std", records.std**2 + offset**2)
        d, s = offset / std, records.std / std
        second = s**2 + d**2
        third = records.skewness * s**3 + 3 * s**2 * d + d**3
        fourth = records.kurtosis * s**4 + 4 * records.skewness * s**3 * d + 6 * s**2 * d**2 + d**4
        # Hermite polynomials have the same means as the powers, and far less noise.
        self._smooth("skewness", third - 3 * d)
        self._smooth("excess_kurtosis", fourth - 6 * second + 3)
        self._smooth("crossings", np.maximum(records.crossings, 0.5) / records.periods)
        return HermiteResponse(self._surfaces("mean", "std", "crossings", "skewness", "excess_kurtosis"))

    def _crossing_factor(self) -> float:
        """Peaks come in clusters, and sampling misses some, so the mean's crossings miscount the chances.

        The expected crossings of a record's own maximum are a unit exponential, whose log averages -0.577.
        """
        chosen = np.flatnonzero(self.weights)
        chosen = chosen[:: -(-len(chosen) // 5000)]  # enough to fix the factor within 2 %
        model = self._hermite.at(self.records.wind_speed[chosen], self.records.turbulence[chosen])
        level = np.clip(model.gaussian_level(self.records.maximum[chosen]), 0.0, 8.0)
        log_expected = np.log(model.crossings * self.records.periods[chosen]) - level**2 / 2
        factor = np.exp(-np.euler_gamma - np.average(log_expected, weights=self.weights[chosen]))
        return float(np.clip(factor, 1 / _LARGEST_ADJUSTMENT, _LARGEST_ADJUSTMENT))

    @cached_property
    def _gumbel(self) -> tuple[dict[str, Surface], np.ndarray]:
        """The surfaces, and each record's standardised residual."""
        records, mean = self.records, self._mean
        lengthening = _GUMBEL_SCALE * np.log(records.periods)  # of a Gumbel's mean, in standard deviations
        maximum, count = records.maximum, self.weights.sum()
        for _ in range(4 if np.abs(lengthening).max() > 0.01 else 1):
            excursion = self._smooth("excursion", np.maximum(maximum - records.mean, 0.01 * records.std))
            relative = (maximum - mean) / excursion - 1
            # Residuals are smaller than errors, by what the surfaces have absorbed.
            absorbed = min(max(self.fitted[name].freedom for name in ("mean", "excursion")) / count, 0.75)
            scatter = self._smooth("scatter", np.maximum(relative**2 / (1 - absorbed), 1e-12))
            maximum = records.maximum - excursion * scatter * lengthening
        return self._surfaces("mean", "excursion", "scatter"), relative / scatter
