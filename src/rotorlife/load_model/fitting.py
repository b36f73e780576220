"""Fit the five surfaces to a campaign, and refit them to resamples of its records.

By default each moment is fitted to the records themselves, as a moment about the surfaces below it.
The scatter between records is then part of the COV, but the spread of wind speed within a bin is not.
Lange (1996, section 4.3.2) fits the moments of the bins instead; that is the case when `bins` is given.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rotorlife.distributions.sample_moments import from_power_sums
from rotorlife.flags import Flag
from rotorlife.flags.load_model import FIT_NOT_CONVERGED, OTHER_FORM
from rotorlife.load_model.pooling import PooledRecords
from rotorlife.load_model.power_sums import RecordSums
from rotorlife.surfaces import regression
from rotorlife.surfaces.basis import FORMS, Basis
from rotorlife.surfaces.identifiability import keeps_its_sign, usable_variables
from rotorlife.surfaces.regression import Family, inverse_link
from rotorlife.surfaces.smoother import exponent_prior
from rotorlife.surfaces.surface import MOMENTS, QUANTITIES, Surface, Values

_SMALLEST_COV = 1e-3
_ENOUGH = 1e-4  # tolerance in the predictor of a trial or a resample; those scatter a hundred times as much
MIN_CYCLES = 20  # fewer say nothing of a third and a fourth moment


@dataclass(frozen=True)
class _Rule:
    """How one quantity is fitted. `variance` and `power` are those of its `Family`."""

    links: tuple[str, str, str]  # for each of FORMS
    variance: int
    prior: float  # of `exponent_prior`
    power: int = 1
    sets_size: bool = False  # it goes on as a power law outside the data, where a shape is held
    capped: bool = False  # it levels off above the largest that was seen
    signed: bool = False
    least: float = -np.inf  # of its typical value


_POSITIVE = ("log", "log", "positive")
_RULES = {
    "mean": _Rule(_POSITIVE, variance=2, prior=3.0, sets_size=True),
    "cov": _Rule(_POSITIVE, variance=2, prior=1.0, power=2, least=_SMALLEST_COV),
    "skewness": _Rule(("log", "identity", "identity"), variance=0, prior=1.0, signed=True),
    "kurtosis": _Rule(_POSITIVE, variance=2, prior=1.0),
    "cycle_rate": _Rule(("log", "log", "log"), variance=1, prior=10.0, sets_size=True, capped=True),
}


@dataclass(frozen=True)
class SurfaceSpec:
    """How to fit. `hold_outside_data` holds the shape of the distribution there, and caps the rate."""

    form: str
    v_ref: float
    i_ref: float
    hold_outside_data: bool = True
    tolerance: float = regression.TOLERANCE

    @property
    def on_trial(self) -> "SurfaceSpec":
        """The same for a fit that is only scored, and so needs fewer digits."""
        return replace(self, tolerance=_ENOUGH)


@dataclass(frozen=True)
class Equation:
    """One surface with what a refit needs. The observations are divided by `typical`."""

    surface: Surface
    family: Family
    penalty: np.ndarray
    typical: float

    def observed(self, values: np.ndarray) -> np.ndarray:
        """Observations as the regression takes them."""
        relative = values / self.typical**self.family.power
        in_logs = self.surface.link == "log" and self.family.link == "identity"
        return np.log(np.maximum(relative, 1e-2)) if in_logs else relative


@dataclass(frozen=True)
class Fit:
    """Surfaces fitted to a campaign, and flags on where the fit departs from what was asked."""

    cells: PooledRecords
    binned: bool
    equations: dict[str, Equation]
    notes: tuple[Flag, ...]

    @property
    def surfaces(self) -> dict[str, Surface]:
        """The surfaces by quantity; the mean is of the excess over the threshold, in the load's unit."""
        return {name: equation.surface for name, equation in self.equations.items()}

    def refit(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Coefficients, end to end, for each row of record weights; and whether each row converged."""
        fitted: Values = {}
        parts, converged = [], np.ones(len(weights), dtype=bool)
        for name, values, weight in _observations(self.cells, weights, self.binned, fitted):
            equation = self.equations[name]
            surface = equation.surface
            terms = self.cells.terms(surface.basis)
            coefficients, solved = regression.solve(
                terms,
                equation.observed(values),
                weight,
                equation.family,
                equation.penalty,
                surface.coefficients,
                _ENOUGH,
            )
            fitted[name] = equation.typical * inverse_link(surface.link, coefficients @ terms.T)
            parts.append(coefficients)
            converged &= solved
        return np.hstack(parts), converged


def can_fit(records: RecordSums, bins: np.ndarray | None = None) -> bool:
    """Whether enough cycles lie above the threshold, and in bins that have moments."""
    if bins is None:
        return bool(records.sums[:, 0].sum() >= MIN_CYCLES)
    if not np.any(bins >= 0):
        return False
    weights = [weight for _, _, weight in _observations(PooledRecords.of(records, bins), None, True, {})]
    return min(weight.sum() for weight in weights) >= MIN_CYCLES


def fit_surfaces(records: RecordSums, spec: SurfaceSpec, bins: np.ndarray | None = None) -> Fit:
    """Fit the mean, COV, skewness and kurtosis of the excess ranges, and their rate per second."""
    cells = PooledRecords.of(records, bins)
    fitted: Values = {}
    equations, notes = {}, []
    for name, (values,), (weight,) in _observations(cells, None, bins is not None, fitted):
        equations[name], said = _fit_one(name, cells, values, weight, spec, bins is not None)
        surface = equations[name].surface
        terms = cells.terms(surface.basis)
        fitted[name] = equations[name].typical * inverse_link(surface.link, terms @ surface.coefficients)
        notes += said
    return Fit(cells, bins is not None, equations, tuple(dict.fromkeys(notes)))


def _observations(
    cells: PooledRecords, weights: np.ndarray | None, binned: bool, fitted: Values
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each quantity's values and weights in the cells. The caller adds each fit to `fitted` in turn."""
    sums, seconds = cells.totals(weights)
    cycles = sums[..., 0]
    if binned:
        for name, values in zip(MOMENTS, np.moveaxis(bin_moments(sums), -1, 0), strict=True):
            yield name, np.nan_to_num(values, nan=1.0), np.where(np.isnan(values), 0.0, cycles)
    else:
        raw = np.moveaxis(sums / np.maximum(cycles, 1e-300)[..., None], -1, 0)
        yield "mean", raw[1], cycles
        z1, z2, z3, z4 = (raw[k] / np.maximum(fitted["mean"], 1e-30) ** k for k in (1, 2, 3, 4))
        # The shape is made to fit best where the ranges are large, since the damage is there.
        weight = cycles * (fitted["mean"] + cells.records.threshold / cells.records.scale) ** 2
        weight *= cycles.sum(-1, keepdims=True) / np.maximum(weight.sum(-1, keepdims=True), 1e-300)
        yield "cov", np.maximum(z2 - 2 * z1 + 1, _SMALLEST_COV**2), weight  # its square
        cov = np.maximum(fitted["cov"], _SMALLEST_COV)
        yield "skewness", (z3 - 3 * z2 + 3 * z1 - 1) / cov**3, weight
        yield "kurtosis", np.maximum((z4 - 4 * z3 + 6 * z2 - 4 * z1 + 1) / cov**4, 1e-2), weight
    yield QUANTITIES[-1], cycles / np.maximum(seconds, 1e-300), seconds


def bin_moments(sums: np.ndarray) -> np.ndarray:
    """Mean, COV, skewness and kurtosis along the last axis, by Lange's eq. A.1-A.4; NaN where too few."""
    with np.errstate(invalid="ignore", divide="ignore"):
        moments = from_power_sums(sums)
        return np.stack([moments.mean, moments.std / moments.mean, moments.skewness, moments.kurtosis], -1)


def _fit_one(
    name: str, cells: PooledRecords, values: np.ndarray, weight: np.ndarray, spec: SurfaceSpec, binned: bool
) -> tuple[Equation, list[Flag]]:
    rule, used = _RULES[name], weight > 0
    conditions = cells.wind_speed[used], cells.turbulence[used]
    in_used_cell = (cells.index >= 0) & used[cells.index]
    use_wind, use_turbulence, notes = usable_variables(*conditions, int(in_used_cell.sum()))
    hold = spec.hold_outside_data and not rule.sets_size
    basis = Basis.spanning(
        spec.form,
        *conditions,
        spec.v_ref,
        spec.i_ref,
        use_wind=use_wind,
        use_turbulence=use_turbulence,
        hold=hold,
    )
    link = rule.links[FORMS.index(spec.form)]
    if link == "log" and rule.signed and not keeps_its_sign(*conditions, values[used], weight[used]):
        link = "identity"
        notes.append(
            OTHER_FORM(
                "The skewness changes sign or is near zero, which a power law cannot follow, so it is "
                "fitted as a0 + a1 ln(V / v_ref) + a2 ln(I / i_ref)."
            )
        )
    of_bins = binned and name in MOMENTS  # Lange's plain least squares
    family = (
        Family("identity", 0) if of_bins or link == "identity" else Family(link, rule.variance, rule.power)
    )
    average = max(float(np.average(values, weights=weight)), rule.least**family.power)
    typical = 1.0 if link == "identity" else average ** (1 / family.power)
    start = np.eye(basis.size)[0] * (link == "positive")
    factor = typical * (cells.records.scale if name == "mean" else 1.0)
    equation = Equation(Surface(basis, link, start, factor), family, np.zeros(basis.size), typical)

    prior = exponent_prior(basis, np.inf if of_bins else rule.prior)
    terms = cells.terms(basis)
    penalty, coefficients, converged = regression.tune(
        terms, equation.observed(values), weight, family, prior, basis.penalised, start, spec.tolerance
    )
    if not converged:
        notes.append(
            FIT_NOT_CONVERGED(f"The fit of the {name} surface did not converge; try another `surfaces.form`.")
        )
    surface = replace(equation.surface, coefficients=coefficients)
    if spec.form == "polynomial" and rule.sets_size:  # a parabola diverges outside the data
        trend = _fit_one(name, cells, values, weight, replace(spec, form="power_law"), binned)[0].surface
        surface = replace(surface, outside_exponents=tuple(trend.coefficients[1:].tolist()))
    if rule.capped and spec.hold_outside_data:
        surface = replace(surface, ceiling=float(values.max()))
    return replace(equation, surface=surface, penalty=penalty), notes


def fit_std_surfaces(bins: PooledRecords, std: np.ndarray, spec: SurfaceSpec) -> dict[str, Surface]:
    """Power laws through the standard deviations (bins, 4) of the moments that have any: Lange's D[mu_i]."""
    cycles = bins.totals()[0][0, :, 0]
    surfaces = {}
    for name, values in zip(MOMENTS, std.T, strict=True):
        used = np.nan_to_num(values) > 0
        if not used.any():
            continue
        conditions = bins.wind_speed[used], bins.turbulence[used]
        use_wind, use_turbulence, _ = usable_variables(
            *conditions, int(np.isin(bins.index, np.flatnonzero(used)).sum())
        )
        switches: dict[str, Any] = {
            "use_wind": use_wind,
            "use_turbulence": use_turbulence,
            "hold": spec.hold_outside_data and name != "mean",
        }
        basis = Basis.spanning("power_law", *conditions, spec.v_ref, spec.i_ref, **switches)
        root = np.sqrt(cycles[used])
        coefficients = np.linalg.lstsq(
            basis.matrix(*conditions) * root[:, None], np.log(values[used]) * root
        )[0]
        surfaces[name] = Surface(basis, "log", coefficients)
    return surfaces
