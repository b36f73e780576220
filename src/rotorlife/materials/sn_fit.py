"""S-N curves from constant-amplitude tests, by maximum likelihood with run-outs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rotorlife.errors import InputError
from rotorlife.materials.censored import regress, tolerance_factor
from rotorlife.materials.sn_curve import SnCurve

MIN_FAILURES = 5
_FEW_FAILURES = 12
_ONE_LEVEL = 1.03  # amplitudes closer than this ratio are one stress level
_SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class SnFit:
    """log10 N = log10 K - m log10 S + scatter x (a standard normal variable), S being the amplitude.

    The statistical errors of the mean curve are those of its slope (`exponent_std`) and of its log10 N at
    the amplitude `centre` (`level_std`), where the two are uncorrelated.
    """

    curve: SnCurve
    scatter: float
    centre: float
    level_std: float
    exponent_std: float
    degrees_of_freedom: int
    failures: int
    runouts: int
    warnings: tuple[str, ...] = ()

    @property
    def log10_k_std(self) -> float:
        """The standard error of log10 K, which is the mean curve's log10 N at an amplitude of 1."""
        return float(np.hypot(self.level_std, self.exponent_std * np.log10(self.centre)))

    def tolerance_factor(self, survival: float = 0.95, confidence: float = 0.95) -> float:
        """Scatters between the mean curve and the characteristic one."""
        tests = (self.scatter / self.level_std) ** 2 if self.level_std > 0 else self.failures
        return tolerance_factor(tests, self.degrees_of_freedom, survival, confidence)

    def characteristic(self, survival: float = 0.95, confidence: float = 0.95) -> SnCurve:
        """The curve parallel to the mean one that has this survival and confidence at `centre`."""
        drop = self.tolerance_factor(survival, confidence) * self.scatter
        return SnCurve(self.curve.exponent, self.curve.log10_k - drop)


def fit_sn(amplitude: ArrayLike, cycles: ArrayLike, runout: ArrayLike = False) -> SnFit:
    """Fit log10 N = log10 K - m log10 S, with normal scatter in log10 N, by maximum likelihood.

    Args:
        amplitude: Each test's stress amplitude S (half its range), in any unit; all at one R value.
        cycles: Each test's life N, in cycles.
        runout: True for a test that was stopped before it failed. Its life counts as "at least N".

    Returns:
        The mean curve, with K in the amplitude's unit to the power m; the scatter; their statistical
        errors; and `warnings`.
    """
    amplitude, cycles = np.asarray(amplitude, dtype=float), np.asarray(cycles, dtype=float)
    if amplitude.shape != cycles.shape or not np.all(np.isfinite(amplitude * cycles)):
        raise InputError("give one finite amplitude and one finite life for each test")
    if np.any(amplitude <= 0) or np.any(cycles <= 0):
        raise InputError("amplitudes and lives must be positive")
    stopped = np.broadcast_to(np.asarray(runout, dtype=bool), amplitude.shape)
    failed = amplitude[~stopped]
    if len(failed) < MIN_FAILURES:
        raise InputError(
            f"too few coupons: {len(failed)} failed in fatigue, and a curve needs {MIN_FAILURES}. Add tests"
        )
    if failed.max() < _ONE_LEVEL * failed.min():
        raise InputError(
            f"every failure is at a single stress level (amplitude {np.median(failed):.4g}), which gives no "
            "slope. Add tests at another stress level"
        )
    origin = np.log10(failed).mean()
    x, y = np.log10(amplitude) - origin, np.log10(cycles)
    fit = regress(np.column_stack([np.ones_like(x), -x]), y, stopped)
    level, exponent = fit.coefficients
    if exponent < 1:
        raise InputError(
            f"life hardly falls as stress rises (the slope m is {exponent:.2g}). Check the columns of stress "
            "and cycles, which must not be logarithms, or test a wider span of stress"
        )
    (level_variance, covariance), (_, slope_variance) = fit.covariance
    offset = covariance / slope_variance if slope_variance > 0 else 0.0
    warnings = _curvature(x, y, stopped) or _lack_of_fit(x, y, stopped)
    if len(failed) < _FEW_FAILURES:
        warnings.append(f"only {len(failed)} failures, so the scatter is poorly known")
    if np.sqrt(slope_variance) > 0.2 * exponent:
        warnings.append(f"the slope is poorly known ({exponent:.1f} +- {np.sqrt(slope_variance):.1f})")
    if fit.std < 0.01:
        warnings.append("the lives have almost no scatter, unlike those of real coupons")
    return SnFit(
        curve=SnCurve(float(exponent), float(level + exponent * origin)),
        scatter=fit.std,
        centre=float(10 ** (origin + offset)),
        level_std=float(np.sqrt(level_variance - offset * covariance)),
        exponent_std=float(np.sqrt(slope_variance)),
        degrees_of_freedom=fit.degrees_of_freedom,
        failures=len(failed),
        runouts=int(stopped.sum()),
        warnings=tuple(warnings),
    )


def _curvature(x: np.ndarray, y: np.ndarray, runout: np.ndarray) -> list[str]:
    """A t test of a quadratic term, if there are three stress levels to give one."""
    failed, gap = x[~runout], np.log10(_ONE_LEVEL)
    if not np.any((failed > failed.min() + gap) & (failed < failed.max() - gap)):
        return []
    fit = regress(np.column_stack([np.ones_like(x), x, x**2]), y, runout)
    bend, error = fit.coefficients[2], np.sqrt(fit.covariance[2, 2])
    if abs(bend) <= special.stdtrit(fit.degrees_of_freedom, 1 - _SIGNIFICANCE / 2) * error + 1e-6:
        return []
    effect = "overstates" if bend < 0 else "understates"
    return [f"the tests curve away from a straight line, which probably {effect} life at low stress"]


def _lack_of_fit(x: np.ndarray, y: np.ndarray, runout: np.ndarray) -> list[str]:
    """An F test of the scatter about the line against the scatter within the stress levels."""
    order = np.argsort(x)
    level = np.append(0, np.cumsum(np.diff(x[order]) > np.log10(_ONE_LEVEL) / 4))
    # The failures at a level with run-outs are only its weakest coupons, and would look like misfit.
    whole = ~np.isin(level, level[runout[order]])
    x, y = x[order][whole], y[order][whole]
    used, level = np.unique(level[whole], return_inverse=True)
    levels = len(used)
    if levels < 3 or len(x) - levels < 3:
        return []
    residuals = y - np.polyval(np.polyfit(x, y, 1), x)
    level_means = (np.bincount(level, residuals) / np.bincount(level))[level]
    between = np.sum(level_means**2) / (levels - 2)
    within = np.sum((residuals - level_means) ** 2) / (len(x) - levels)
    if between <= special.fdtri(levels - 2, len(x) - levels, 1 - _SIGNIFICANCE) * within + 1e-12:
        return []
    return [
        "a straight line fits the stress levels poorly, so the scatter includes misfit (within a level it is "
        f"{np.sqrt(within):.2f})"
    ]
