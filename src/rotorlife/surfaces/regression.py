"""Penalised quasi-likelihood regression, solved for many weightings of the same points at once."""

from dataclasses import dataclass

import numpy as np

_MAX_ITERATIONS = 200
_TOLERANCE = 1e-8
_FLOOR = 0.01  # of a positive quantity, as a share of its typical value


def inverse_link(link: str, predictor: np.ndarray) -> np.ndarray:
    """A surface's value from its weighted sum of terms.

    ``positive`` is the identity, bent so that it never reaches zero; at a value of 1 they differ by 1e-4.
    """
    if link == "log":
        return np.exp(np.clip(predictor, -200, 200))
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
) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients by Fisher scoring, and whether they converged.

    `terms` is (points, p); `observed` and `weight` are (fits, points); `penalty` and `start` are (p,).
    A direction that a fit's points do not determine stays at `start`.
    """
    size = terms.shape[1]
    products = (terms[:, :, None] * terms[:, None, :]).reshape(len(terms), -1)
    coefficients = np.tile(start, (len(observed), 1))
    active = np.arange(len(observed))
    for iteration in range(_MAX_ITERATIONS):
        current = coefficients[active]
        score, information = family.working(current @ terms.T, observed[active], weight[active])
        hessian = _regularised((information @ products).reshape(-1, size, size), penalty)
        step = np.linalg.solve(hessian, (score @ terms - penalty * current)[..., None])[..., 0]
        change = np.abs((step @ terms.T) * (weight[active] > 0)).max(axis=1)
        if family.link != "identity":
            limit = 1.0 if family.link == "log" else 0.25
            step *= np.minimum(1 if iteration < 30 else 0.5, limit / np.maximum(change, 1e-300))[:, None]
        coefficients[active] += step
        active = active[~(change < _TOLERANCE)]
        if not len(active):
            break
    return coefficients, ~np.isin(np.arange(len(observed)), active)


def tune(
    terms: np.ndarray,
    observed: np.ndarray,
    weight: np.ndarray,
    family: Family,
    prior: np.ndarray,
    rough: np.ndarray,
    start: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, bool]:
    """The penalty for one set of weights, the coefficients under it, and whether they converged.

    `prior` is each coefficient's prior precision, which matters only where the points say next to nothing.
    The columns marked `rough` share the penalty with the least leave-one-out error.
    """
    penalty, coefficients = prior + rough * weight.sum(), start
    for _ in range(3 if rough.any() else 1):
        (coefficients,), _ = solve(terms, observed[None], weight[None], family, penalty, coefficients)
        score, information = family.working(terms @ coefficients, observed, weight)
        residual = np.divide(score, information, out=np.zeros_like(score), where=information > 0)
        spare = max(int(np.count_nonzero(weight) - np.count_nonzero(~rough)), 1)
        dispersion = max(float(score @ residual) / spare, 1e-6)
        levels = information.sum() * 10.0 ** np.arange(2, -5.1, -0.5) if rough.any() else [0.0]
        options = [dispersion * prior + level * rough for level in levels]
        response = terms @ coefficients + residual
        penalty = min(options, key=lambda option: _left_out_error(terms, response, information, option))
    (coefficients,), (converged,) = solve(terms, observed[None], weight[None], family, penalty, coefficients)
    return penalty, coefficients, bool(converged)


def _left_out_error(
    terms: np.ndarray, response: np.ndarray, weight: np.ndarray, penalty: np.ndarray
) -> float:
    weighted = terms.T * weight
    smoother = np.linalg.solve(_regularised(weighted @ terms, penalty), weighted)
    leverage = np.einsum("np,pn->n", terms, smoother)
    residual = (response - terms @ (smoother @ response)) / np.maximum(1 - leverage, 1e-6)
    return float(weight @ residual**2)


def _regularised(hessian: np.ndarray, penalty: np.ndarray) -> np.ndarray:
    diagonal = np.diagonal(hessian, axis1=-2, axis2=-1)
    ridge = penalty + 1e-10 * diagonal + np.where(diagonal > 0, 0.0, 1.0)
    return hessian + ridge[..., None] * np.eye(len(penalty))
