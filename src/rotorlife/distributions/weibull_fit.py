"""The Weibull shape by maximum likelihood."""

import numpy as np
import scipy  # it loads `optimize`, which is slow, on first use


def likeliest_shape(values: np.ndarray, weights: np.ndarray, limits: tuple[float, float]) -> float:
    """The shape for positive `values`, each counted `weights` times; the nearer limit if it lies beyond."""
    logs = np.log(values / values.max())  # relative to the largest, so that no power overflows
    mean_log = (weights * logs).sum() / weights.sum()

    def score(shape: float) -> float:
        tilted = weights * np.exp(shape * logs)
        return 1 / shape + mean_log - (tilted * logs).sum() / tilted.sum()

    low, high = limits
    if score(high) > 0:
        return high
    return low if score(low) < 0 else float(scipy.optimize.brentq(score, low, high))
