"""Smooth surfaces through one statistic of each record, for any weighting of the records."""

from dataclasses import dataclass, replace

import numpy as np

from rotorlife.surfaces import regression
from rotorlife.surfaces.basis import Basis
from rotorlife.surfaces.identifiability import usable_variables
from rotorlife.surfaces.regression import Family, inverse_link
from rotorlife.surfaces.surface import Surface

_CELL = (0.03, 0.06)  # in ln V and ln I: so fine that pooling loses nothing, yet a year makes only 2000 cells


def pool(wind_speed: np.ndarray, turbulence: np.ndarray) -> np.ndarray:
    """Each record's cell among those that hold any. A regression needs only the cells' sums."""
    grid = np.floor(np.log(np.maximum(np.column_stack([wind_speed, turbulence]), 1e-4)) / _CELL)
    return np.unique(grid @ [1e4, 1], return_inverse=True)[1]


def exponent_prior(basis: Basis, std: float = 3.0) -> np.ndarray:
    """The precision of a weak prior, with this standard deviation, on the exponents of V and I.

    It keeps a handful of records from giving an exponent of a hundred, and moves one with a standard error
    of 0.1 by a hundredth at most.
    """
    return np.isin(np.arange(basis.size), (1, 2)) * (basis.form != "polynomial") / std**2


@dataclass(frozen=True)
class Kind:
    """How a statistic is fitted.

    One that `grows` goes on as a power law outside the data; the others level off. One that is `noisy` is
    drawn towards a constant, not towards a power law, unless the records show otherwise.
    """

    family: Family
    grows: bool = False
    noisy: bool = False
    use_turbulence: bool = True


@dataclass(frozen=True)
class Tuning:
    """What the fit to all the records settled, so that a resample need not search for it again."""

    penalty: np.ndarray
    coefficients: np.ndarray
    typical: float


@dataclass(frozen=True)
class Smoothed:
    """A surface, its values at the records, and the number of free coefficients that it amounts to."""

    surface: Surface
    values: np.ndarray
    freedom: float
    tuning: Tuning
    converged: bool


class Smoother:
    """The wind conditions of a set of records, ready for many regressions."""

    def __init__(self, wind_speed: np.ndarray, turbulence: np.ndarray) -> None:
        use_wind, use_turbulence, notes = usable_variables(wind_speed, turbulence, len(wind_speed), "records")
        self.notes, self.uses = tuple(notes), (use_wind, use_turbulence)
        self._records = wind_speed, np.maximum(turbulence, 1e-4)
        logs = np.log(self._records)
        reference = np.exp(logs.mean(axis=1)).tolist()
        self._basis = Basis.spanning(
            "smooth", *self._records, *reference, use_wind=use_wind, use_turbulence=use_turbulence
        )
        self._cell = pool(*self._records)
        self._centres = [np.exp(np.bincount(self._cell, row) / np.bincount(self._cell)) for row in logs]
        self._matrices: dict[Basis, tuple[np.ndarray, np.ndarray]] = {}

    def fit(self, kind: Kind, observed: np.ndarray, weights: np.ndarray, tuning: Tuning | None) -> Smoothed:
        """Regress on the records, each counted `weights` times; without a `tuning`, choose the smoothness."""
        basis = replace(
            self._basis,
            hold=not kind.grows,
            use_turbulence=self._basis.use_turbulence and kind.use_turbulence,
        )
        if basis not in self._matrices:
            self._matrices[basis] = basis.matrix(*self._centres), basis.matrix(*self._records)
        terms, record_terms = self._matrices[basis]
        family, weight = kind.family, np.bincount(self._cell, weights)
        typical = tuning.typical if tuning else _typical(family, observed, weights)
        means = (
            np.bincount(self._cell, weights * observed) / np.maximum(weight, 1e-300) / typical**family.power
        )
        if tuning:
            penalty = tuning.penalty
            (coefficients,), (converged,) = regression.solve(
                terms, means[None], weight[None], family, penalty, tuning.coefficients
            )
        else:
            prior = exponent_prior(basis) * (family.link == "log")
            rough = np.arange(basis.size) > 0 if kind.noisy else basis.penalised
            penalty, coefficients, converged = regression.tune(
                terms, means, weight, family, prior, rough, np.zeros(basis.size)
            )
        information = (terms.T * weight * family.power**2) @ terms
        freedom = np.trace(np.linalg.lstsq(information + np.diag(penalty), information)[0])
        return Smoothed(
            Surface(basis, family.link, coefficients, typical),
            typical * inverse_link(family.link, record_terms @ coefficients),
            float(freedom),
            Tuning(penalty, coefficients, typical),
            bool(converged),
        )


def _typical(family: Family, observed: np.ndarray, weights: np.ndarray) -> float:
    """The unit in which the regression works, so that it is the same in any of the load's."""
    average = np.average(observed, weights=weights)
    if family.link == "log":
        return float(average ** (1 / family.power))
    return float(np.sqrt(np.average((observed - average) ** 2, weights=weights))) or 1.0
