"""Linear regression with normal errors, where some values are known only to be exceeded."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from rotorlife.distributions.base import LOG_ROOT_TWO_PI
from rotorlife.errors import InputError


@dataclass(frozen=True)
class Regression:
    """Maximum-likelihood coefficients, with their covariance and the errors' standard deviation.

    The last two are scaled for the degrees of freedom, so that without run-outs all are those of
    least squares.
    """

    coefficients: np.ndarray
    covariance: np.ndarray
    std: float
    degrees_of_freedom: int


def regress(design: np.ndarray, values: np.ndarray, runout: np.ndarray) -> Regression:
    """Fit values = design @ coefficients + error. The failures alone must determine the coefficients."""
    failed = ~runout
    failures, terms = int(failed.sum()), design.shape[1]
    freedom = failures - terms
    coefficients = np.linalg.lstsq(design[failed], values[failed])[0]
    residuals = values - design @ coefficients
    std = float(np.sqrt(np.sum(np.where(runout, np.maximum(residuals, 0), residuals) ** 2) / failures))
    covariance = std**2 * np.linalg.inv(design[failed].T @ design[failed])
    if runout.any() and std > 1e-9:
        shift, std, covariance = _maximise(design, residuals, runout, std)
        coefficients = coefficients + shift
    correction = failures / freedom
    return Regression(coefficients, covariance * correction, std * correction**0.5, freedom)


def tolerance_factor(tests: float, degrees_of_freedom: int, survival: float, confidence: float) -> float:
    """k such that `survival` of a normal population exceeds mean - k std, with this `confidence`."""
    root = np.sqrt(tests)
    return float(special.nctdtrit(degrees_of_freedom, special.ndtri(survival) * root, confidence) / root)


def _maximise(
    design: np.ndarray, values: np.ndarray, runout: np.ndarray, std: float
) -> tuple[np.ndarray, float, np.ndarray]:
    """Newton's method in (coefficients / std, 1 / std), in which the log-likelihood is concave."""
    rows = np.column_stack([-design, values])
    failures = np.count_nonzero(~runout)

    def log_likelihood(point: np.ndarray) -> float:
        z = rows @ point
        total = np.where(runout, special.log_ndtr(-z), -0.5 * z**2).sum()
        return total + failures * np.log(point[-1]) if point[-1] > 0 else -np.inf

    point = np.append(np.zeros(design.shape[1]), 1 / std)
    for _ in range(200):
        z = rows @ point
        hazard = np.exp(-0.5 * z**2 - LOG_ROOT_TWO_PI - special.log_ndtr(-z))
        gradient = -rows.T @ np.where(runout, hazard, z)
        information = rows.T @ (rows * np.where(runout, hazard * (hazard - z), 1.0)[:, None])
        gradient[-1] += failures / point[-1]
        information[-1, -1] += failures / point[-1] ** 2
        step = np.linalg.solve(information, gradient)
        if gradient @ step < 1e-12:
            coefficients = point[:-1] / point[-1]
            jacobian = np.column_stack([np.eye(len(coefficients)), -coefficients]) / point[-1]
            return coefficients, 1 / point[-1], jacobian @ np.linalg.solve(information, jacobian.T)
        while log_likelihood(point + step) < log_likelihood(point) - 1e-9:
            step /= 2
        point = point + step
    raise InputError("the fit with run-outs did not converge; check the lives of the run-outs")
