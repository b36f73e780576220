"""What a record's wind leads one to expect of it: a regression that outliers do not move."""

import numpy as np
import pandas as pd

_MAD = 1.4826  # a normal variable's standard deviation over its median absolute deviation
_BISQUARE = 4.685  # standard deviations at which Tukey's weight reaches zero
_PER_KNOT, _MOST_KNOTS = 15, 14


def wind_basis(wind_speed: np.ndarray, turbulence: np.ndarray) -> np.ndarray:
    """Columns for a broken line in ln V, plus ln I times a coarser one."""
    speed = np.log(wind_speed)
    gusts = np.log(np.clip(turbulence, 1e-3, None))
    knots = int(np.clip(speed.size // _PER_KNOT, 2, _MOST_KNOTS))
    slopes = _hats(speed, knots // 3) * (gusts - np.median(gusts))[:, None]
    return np.hstack([_hats(speed, knots), slopes])


def _hats(x: np.ndarray, count: int) -> np.ndarray:
    """Knots are half way between equal spacing and equal counts, so that rare strong winds get some."""
    shares = np.linspace(0, 1, max(count, 1))
    knots = np.unique((np.quantile(x, shares) + x.min() + shares * np.ptp(x)) / 2)
    return np.column_stack([np.interp(x, knots, row) for row in np.eye(knots.size)])


def scatter(residuals: np.ndarray) -> float:
    """A standard deviation that outliers do not move."""
    sizes, half = np.abs(residuals), residuals.size // 2
    if not (half and sizes.max() < np.inf):
        return _MAD * float(np.median(sizes))
    sizes.partition(half)  # np.median partitions at up to three places, which is slower
    return _MAD * float(sizes[half] if sizes.size % 2 else (sizes[:half].max() + sizes[half]) / 2)


def robust_fit(basis: np.ndarray, values: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The coefficients by Tukey's bisquare, from a first guess `start` at the values."""
    residuals, ridge = values - start, 1e-9 * np.eye(basis.shape[1])
    for _ in range(8):
        scale = _BISQUARE * max(scatter(residuals), 1e-12)
        # A little weight is left to outliers' first guesses, for the winds that have nothing else.
        weights = np.clip(1 - (residuals / scale) ** 2, 0, None) ** 2
        gram = basis.T @ (basis * (weights + 1e-3)[:, None])
        coefficients = np.linalg.solve(gram + ridge, basis.T @ (weights * values + 1e-3 * start))
        residuals = values - basis @ coefficients
    return coefficients


def expected(basis: np.ndarray, groups: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The robust fit to the values, started from the medians of their `groups` of like wind."""
    start = pd.Series(values).groupby(groups).transform("median").to_numpy()
    return basis @ robust_fit(basis, values, start)
