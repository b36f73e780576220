"""Fit the damage surface by local regression, for any weighting of the campaign's blocks of time.

At each knot of wind speed, a power law in V and I is fitted to the DELs of the records nearby. It is then
scaled to give their damage, which at a high exponent lies well above the damage of their typical DEL.
Records weigh as the root of the damage that their turbulence leads one to expect: the damage itself would
leave the fit to a handful of them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from rotorlife.load_model.damage_surface import EXPONENT_DOUBT, DamageSurface, interpolation, logarithms
from rotorlife.load_model.power_sums import RecordSums
from rotorlife.surfaces.smoother import pool

_KNOT_STEP = 0.05  # in ln V
_NARROWEST = 0.07  # standard deviation of the kernel in ln V: under 1 m/s at rated wind
_WILD = 0.5  # in ln DEL: a record further from the rest sets the level, but pulls no harder on a slope
_RIDGE = np.array([0.0, 0.02, 0.1])  # about two records' worth, toward the campaign's overall exponents
_STEEPEST = 2.0  # exponent of V beyond the data: that of the wind's pressure
_WINDY = 0.15  # in ln V: the records that tell that exponent reach at least this far below the strongest
_USUAL_SLOPE = 0.7  # exponent of I for a load that gusts drive, where the records cannot tell
_PASSES = 3  # of the scaling; the later ones restore what the kernel took from a peak
_FOLDS = 10


@dataclass(frozen=True)
class DamageFit:
    """The surface, and the sums by block of time and small cell of (V, I) from which it is refitted."""

    surface: DamageSurface
    records: RecordSums
    blocks: np.ndarray
    regression: "_Regression"
    observed: np.ndarray  # each record's ln DEL less growth ln V
    tamed: np.ndarray  # the same, with wild values drawn in

    def refit(self, weights: np.ndarray) -> np.ndarray:
        """The coefficients, end to end, for each row of weights of the blocks."""
        return self.regression.solve(weights, self.observed, self.tamed).reshape(len(weights), -1)

    def held_out(self) -> np.ndarray:
        """Each record's damage, as in `RecordSums`, by the surface fitted without its tenth of the blocks."""
        records, fold = self.records, np.arange(self.blocks.max() + 1) % _FOLDS
        refitted = self.regression.solve(fold != np.unique(fold)[:, None], self.observed, self.tamed)
        x, y = logarithms(records.wind_speed, records.turbulence)
        between, own = interpolation(self.surface.knots, x), (np.arange(len(x)), fold[self.blocks])
        at = [(between @ refitted[:, row].T)[own] for row in (0, 1)]
        relative = at[0] + at[1] * y + self.surface.growth * x - np.log(records.scale)
        return records.seconds * np.exp(np.minimum(records.exponent * relative, 600))

    def block_scatter(self) -> float:
        """How far ln DEL moves from block to block in the same wind, beyond the records' own noise."""
        fitted = self.surface.log_del(self.records.wind_speed, self.records.turbulence)
        x = logarithms(self.records.wind_speed, self.records.turbulence)[0]
        weight = np.exp(2 * (fitted - fitted.max()))
        residual = self.tamed + self.surface.growth * x - fitted
        residual -= np.average(residual, weights=weight)
        # Products of two different records of one block hold only what the two have in common.
        products, pairs = (
            np.sum(np.bincount(self.blocks, each) ** 2) - np.sum(each**2)
            for each in (weight * residual, weight)
        )
        return float(np.sqrt(max(products, 0.0) / pairs)) if pairs > 1e-9 else 0.0


def fit_damage(records: RecordSums, blocks: np.ndarray) -> DamageFit:
    """The damage surface of the records. `blocks` numbers each one's block of time."""
    x, y = logarithms(records.wind_speed, records.turbulence)
    rate = records.damage / records.seconds
    log_del = np.log(np.maximum(rate ** (1 / records.exponent), 1e-6) * records.scale)
    # The strongest winds set one level together, since each may be a storm's own.
    strongest = np.sort(x)[-_neighbours(len(x)) // 2 :]
    growth, dip, slope = _growth(x, y, log_del, blocks, x >= min(strongest[0], strongest.mean() - _WINDY))
    span = max(strongest[0] - x.min(), _KNOT_STEP)
    knots = x.min() + np.linspace(0, span, int(span / _KNOT_STEP) + 2)

    regression = _Regression(records, blocks, knots, slope)
    observed, once = log_del - growth * x, np.ones((1, blocks.max() + 1))
    tamed, between = observed, interpolation(knots, x)
    for _ in range(4):
        level, slopes = regression.local_fit(once, tamed)[0] @ between.T
        tamed = np.clip(observed, level + slopes * y - _WILD, level + slopes * y + _WILD)
    coefficients = regression.solve(once, observed, tamed)[0]
    surface = DamageSurface(
        records.exponent, knots, coefficients, growth, regression.measured(), float(strongest.mean()), dip
    )
    return DamageFit(surface, records, blocks, regression, observed, tamed)


def _neighbours(records: int) -> int:
    """How many of the records lie within 1.5 standard deviations of a kernel, at least."""
    return min(max(round(records**0.7), 8), 500, records)


def _growth(
    x: np.ndarray, y: np.ndarray, log_del: np.ndarray, blocks: np.ndarray, windy: np.ndarray
) -> tuple[float, ...]:
    """The exponent of V beyond the data, its `dip`, and the overall exponent of I.

    Gusts grow in proportion to the wind speed, and so does a load that they drive, unless the `windy`
    records show that it grows faster. They are believed as far as their blocks agree, since one storm
    may have a shear of its own. A dip after rated wind is not taken to go on.
    """
    driven = np.clip(_exponents(x, 0 * y, log_del, (1.0, 0.0))[0], 0.0, 1.0)
    trend, slope = np.clip(_exponents(x, y, log_del, (driven, _USUAL_SLOPE * driven)), 0.0, _STEEPEST)
    plain = min(max(trend, slope), 1.0)
    x, y, log_del = (each[windy] - each[windy].mean() for each in (x, y, log_del))
    own, own_slope = _exponents(x, y, log_del, (plain, slope))
    pulls = np.bincount(blocks[windy], x * (log_del - own * x - own_slope * y))
    standard_error = np.linalg.norm(pulls) / (x @ x + _RIDGE[1])
    local = plain + (own - plain) / (1 + (standard_error / EXPONENT_DOUBT) ** 2)
    return float(np.clip(local, plain, _STEEPEST)), float(np.clip(plain - own, 0.0, 1.0)), float(slope)


def _exponents(x: np.ndarray, y: np.ndarray, log_del: np.ndarray, prior: ArrayLike) -> np.ndarray:
    """Of V and I in one power law; where the records hardly tell, those of `prior`."""
    centred = np.column_stack([x - x.mean(), y - y.mean()])
    return np.linalg.solve(
        centred.T @ centred + np.diag(_RIDGE[1:]), centred.T @ log_del + _RIDGE[1:] * prior
    )


class _Regression:
    """The kernels at the knots, over the records pooled in small cells."""

    def __init__(self, records: RecordSums, blocks: np.ndarray, knots: np.ndarray, slope: float) -> None:
        x, y = logarithms(records.wind_speed, records.turbulence)
        x = np.minimum(x, knots[-1])
        self._exponent, self._blocks, self._slope = records.exponent, blocks, slope
        self._cell = pool(np.exp(x), np.exp(y))
        count = np.bincount(self._cell)
        cell_x, self._cell_y = (np.bincount(self._cell, each) / count for each in (x, y))
        self._offset = cell_x - knots[:, None]
        order = np.argsort(np.abs(self._offset), axis=1, kind="stable")
        enough = (count[order].cumsum(axis=1) >= _neighbours(len(x))).argmax(axis=1)
        rows = np.arange(len(knots))
        self._width = np.maximum(np.abs(self._offset)[rows, order[rows, enough]] / 1.5, _NARROWEST)[:, None]
        self._kernel = np.exp(-0.5 * np.minimum((self._offset / self._width) ** 2, 200))
        self._between = interpolation(knots, cell_x).toarray()
        # A few records of wild turbulence must not take all the weight.
        emphasis = np.minimum(y, np.quantile(y, 0.95))
        self._weight = records.seconds * np.exp(records.exponent / 2 * slope * (emphasis - emphasis.max()))
        weight_nearby = self._kernel @ np.bincount(self._cell, self._weight)
        self._kernel *= (self._kernel @ count / weight_nearby)[:, None]

    def solve(self, weights: np.ndarray, observed: np.ndarray, tamed: np.ndarray) -> np.ndarray:
        """(fits, 2, knots): the local power laws, scaled to the damage of the records about each knot."""
        m = self._exponent
        centre = np.bincount(self._cell, observed) / np.bincount(self._cell)
        relative = np.exp(np.minimum(m * (observed - centre[self._cell]), 300))
        weight, values, scatter = self._sums(weights, tamed, relative)
        fitted, total = self._least_squares(weight, values), weight @ self._kernel.T + 1e-300
        for _ in range(_PASSES):
            at = fitted @ self._between.T
            missed = np.clip(m * (centre - at[:, 0] - at[:, 1] * self._cell_y), -300, 300)
            fitted[:, 0] += np.log(((scatter * np.exp(missed)) @ self._kernel.T + 1e-300) / total) / m
        return fitted

    def local_fit(self, weights: np.ndarray, values: np.ndarray) -> np.ndarray:
        """(fits, 2, knots): the level and slope of weighted least squares about each knot."""
        return self._least_squares(*self._sums(weights, values))

    def _least_squares(self, weight: np.ndarray, values: np.ndarray) -> np.ndarray:
        terms = np.array(np.broadcast_arrays(1.0, self._offset, self._cell_y))
        weighted = terms * self._kernel
        products = (weighted[:, None] * terms).reshape(-1, len(self._cell_y))
        normal = (weight @ products.T).reshape(len(weight), 3, 3, -1).transpose(0, 3, 1, 2)
        right = (weighted @ values.T).T + _RIDGE * [0.0, 0.0, self._slope]
        solved = np.linalg.solve(normal + np.diag(_RIDGE + 1e-300), right[..., None])
        return solved[..., [0, 2], 0].transpose(0, 2, 1)

    def measured(self) -> np.ndarray:
        """At each knot: the range of ln(I / i_ref) nearby, and the distance in ln V to the nearest record."""
        near = np.abs(self._offset) <= 1.5001 * self._width
        turbulence = np.where(near, self._cell_y, np.nan)
        gap = np.maximum(np.abs(self._offset).min(axis=1) - _KNOT_STEP, 0)
        return np.array([np.nanmin(turbulence, axis=1), np.nanmax(turbulence, axis=1), gap])

    def _sums(self, weights: np.ndarray, *values: np.ndarray) -> np.ndarray:
        """(1 + values, fits, cells): the weight and weighted values, each block taken `weights` times."""
        columns = self._weight[:, None] * np.column_stack([np.ones(len(self._cell)), *values])
        cells, width = self._cell.max() + 1, columns.shape[1]
        places = (self._cell[:, None] + cells * np.arange(width)).ravel(), self._blocks.repeat(width)
        sums = sparse.csc_array((columns.ravel(), places)) @ np.ascontiguousarray(weights.T).astype(float)
        return sums.reshape(width, cells, -1).transpose(0, 2, 1)
