"""Penalised quasi-likelihood regression, solved for many weightings of the same points at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

_MAX_ITERATIONS = 200
TOLERANCE = 1e-8  # in the predictor
_ROUGHLY = 1e-3  # the same, while the penalty is still being sought
_FLOOR = 0.01  # of a positive quantity, as a share of its typical value


def inverse_link(link: str, predictor: np.ndarray) -> np.ndarray:
    """A surface's value from its weighted sum of terms.

    ``positive`` is the identity, bent so that it never reaches zero; at a value of 1 they differ by 1e-4.
    """
    if link == "log":
        return np.exp(np.minimum(np.maximum(predictor, -200), 200))
    if link == "positive":
        return _FLOOR * np.exp(np.arcsinh(predictor / (2 * _FLOOR)))
    return predictor


@dataclass(frozen=True)
class Family:
    """The observations have mean inverse_link(terms)^`power`, and variance mean^`variance` / weight.

    `variance` is 0 for least squares, 1 for Poisson counts and 2 for a constant relative scatter.
    """

    link: str
    variance: int
    power: int = 1

    def working(
        self, predictor: np.ndarray, observed: np.ndarray, weight: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """Each point's score and information with respect to its predictor."""
        if self.link == "identity":
            return weight * (observed - predictor), weight
        mean = np.maximum(inverse_link(self.link, predictor), 1e-60) ** self.power
        log_slope = self.power * (1.0 if self.link == "log" else 1 / np.hypot(predictor, 2 * _FLOOR))
        scaled = weight * log_slope * mean ** (1 - self.variance)
        # Where the observation exceeds the fit, the expected information is too small and steps overshoot.
        curvature = np.maximum(mean, observed) if self.variance == 2 else mean
        return scaled * (observed - mean), scaled * log_slope * curvature


def solve(
    terms: np.ndarray,
    observed: np.ndarray,
    weight: np.ndarray,
    family: Family,
    penalty: np.ndarray,
    start: np.ndarray,
    tolerance: float = TOLERANCE,
) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients by Fisher scoring, and whether they converged.

    `terms` is (points, p); `observed` and `weight` are (fits, points); `penalty` and `start` are (p,).
    A direction that a fit's points do not determine stays at `start`.
    """
    hessians = _hessians(terms, len(observed))
    coefficients = np.tile(start, (len(observed), 1))
    active, used = np.arange(len(observed)), weight > 0
    converged, columns = np.ones(len(observed), dtype=bool), np.ascontiguousarray(terms.T)
    for iteration in range(_MAX_ITERATIONS):
        current = coefficients[active]
        score, information = family.working(current @ columns, observed, weight)
        hessian = _regularised(hessians(information), penalty)
        step = np.linalg.solve(hessian, (score @ terms - penalty * current)[..., None])[..., 0]
        change = np.abs((step @ columns) * used).max(axis=1)
        if family.link != "identity":
            limit = 1.0 if family.link == "log" else 0.25
            step *= np.minimum(1 if iteration < 30 else 0.5, limit / np.maximum(change, 1e-300))[:, None]
        coefficients[active] = current + step
        if (done := change < tolerance).all():
            return coefficients, converged
        if done.any():
            active, observed, weight, used = active[~done], observed[~done], weight[~done], used[~done]
    converged[active] = False
    return coefficients, converged


def tune(
    terms: np.ndarray,
    observed: np.ndarray,
    weight: np.ndarray,
    family: Family,
    prior: np.ndarray,
    rough: np.ndarray,
    start: np.ndarray,
    tolerance: float = TOLERANCE,
) -> tuple[np.ndarray, np.ndarray, bool]:
    """The penalty for one set of weights, the coefficients under it, and whether they converged.

    `prior` is each coefficient's prior precision, which matters only where the points say next to nothing.
    The columns marked `rough` share the penalty with the least leave-one-out error.
    """
    penalty, coefficients = prior + rough * weight.sum(), start
    for _ in range(3 if rough.any() else 1):
        (coefficients,), _ = solve(
            terms, observed[None], weight[None], family, penalty, coefficients, _ROUGHLY
        )
        score, information = family.working(terms @ coefficients, observed, weight)
        residual = np.divide(score, information, out=np.zeros_like(score), where=information > 0)
        spare = max(int(np.count_nonzero(weight) - np.count_nonzero(~rough)), 1)
        dispersion = max(float(score @ residual) / spare, 1e-6)
        penalty = dispersion * prior
        if rough.any():
            penalty = _least_left_out(terms, terms @ coefficients + residual, information, penalty, rough)
    (coefficients,), (converged,) = solve(
        terms, observed[None], weight[None], family, penalty, coefficients, tolerance
    )
    return penalty, coefficients, bool(converged)


def _hessians(terms: np.ndarray, fits: int) -> Callable[[np.ndarray], np.ndarray]:
    """A function from the points' information (fits, points) to the weighted products of the terms."""
    if fits == 1:
        return lambda information: ((terms.T * information) @ terms)[None]
    rows, columns = np.triu_indices(terms.shape[1])
    place = np.empty((terms.shape[1],) * 2, int)
    place[rows, columns] = place[columns, rows] = np.arange(len(rows))
    products = terms.T[rows] * terms.T[columns]
    return lambda information: (information @ products.T)[:, place]


def _least_left_out(
    terms: np.ndarray, response: np.ndarray, weight: np.ndarray, fixed: np.ndarray, rough: np.ndarray
) -> np.ndarray:
    """`fixed` plus the penalty on the `rough` columns that has the least leave-one-out error.

    One change of basis makes the smoother diagonal for every penalty (Demmler and Reinsch 1975).
    """
    levels = weight.sum() * 10.0 ** np.arange(2, -5.1, -0.5)
    middle = levels[len(levels) // 2]
    whitening = np.linalg.inv(
        np.linalg.cholesky(_regularised((terms.T * weight) @ terms, fixed + middle * rough))
    )
    roughness, axes = np.linalg.eigh((whitening * rough) @ whitening.T)
    columns = terms @ (whitening.T @ axes)
    kept = 1 / np.maximum(1 + np.maximum(roughness, 0)[:, None] * (levels - middle), 1e-12)
    leverage = weight[:, None] * (columns**2 @ kept)
    fitted = columns @ (kept * ((weight * response) @ columns)[:, None])
    errors = weight @ ((response[:, None] - fitted) / np.maximum(1 - leverage, 1e-6)) ** 2
    return fixed + levels[np.argmin(errors)] * rough


def _regularised(hessian: np.ndarray, penalty: np.ndarray) -> np.ndarray:
    """The same array, with the penalty and a little more on its diagonal."""
    diagonal = np.einsum("...ii->...i", hessian)
    diagonal += penalty + 1e-10 * diagonal + ~(diagonal > 0)
    return hessian
