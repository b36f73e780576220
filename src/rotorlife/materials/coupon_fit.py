"""Every S-N curve and static strength that a coupon table gives, and the tables that show them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rotorlife.errors import InputError
from rotorlife.materials.coupons import Coupons
from rotorlife.materials.diagrams import PiecewiseLinear
from rotorlife.materials.material import FittedCurve
from rotorlife.materials.sn_curve import mean_per_amplitude
from rotorlife.materials.sn_fit import SnFit, fit_sn
from rotorlife.materials.strength import MIN_STATIC_TESTS, Strength

_LINES_OF_LIFE = 10.0 ** np.arange(3, 10)


@dataclass(frozen=True)
class CouponFit:
    """Curves by R value, from compression to tension. `fitted` marks the tests that they rest on."""

    coupons: Coupons
    fitted: np.ndarray
    fits: Mapping[float, SnFit]
    tensile: Strength | None
    compressive: Strength | None
    survival: float
    confidence: float
    warnings: tuple[str, ...]

    def curves(self) -> dict[float, FittedCurve]:
        """The random and the characteristic curve at each R value."""
        return {
            r: FittedCurve(fit, fit.characteristic(self.survival, self.confidence))
            for r, fit in self.fits.items()
        }

    def mean_diagram(self) -> PiecewiseLinear | None:
        """The constant life diagram through the mean curves, if the table allows one."""
        if self.tensile is None or self.compressive is None or np.isnan(list(self.fits)).any():
            return None
        curves = {r_value: fit.curve for r_value, fit in self.fits.items()}
        return PiecewiseLinear(curves, self.tensile.mean, self.compressive.mean)

    def curve_table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "r_value": r_value,
                "failures": fit.failures,
                "runouts": fit.runouts,
                "sn_exponent": fit.curve.exponent,
                "log10_k": fit.curve.log10_k,
                "scatter": fit.scatter,
                "sn_exponent_std": fit.exponent_std,
                "log10_k_std": fit.log10_k_std,
                "centre_amplitude": fit.centre,
                "level_std": fit.level_std,
                "tolerance_factor": fit.tolerance_factor(self.survival, self.confidence),
                "characteristic_log10_k": fit.characteristic(self.survival, self.confidence).log10_k,
                "survival": self.survival,
                "confidence": self.confidence,
                "unit": self.coupons.unit,
                "warnings": "; ".join(fit.warnings),
            }
            for r_value, fit in self.fits.items()
        )

    def point_table(self) -> pd.DataFrame:
        tests = self.coupons
        return pd.DataFrame(
            {
                "r_value": tests.r_value,
                "amplitude": tests.amplitude,
                "mean": tests.amplitude * mean_per_amplitude(tests.r_value),
                "cycles": tests.cycles,
                "runout": tests.runout,
                "fitted": self.fitted,
            }
        )

    def strength_table(self) -> pd.DataFrame:
        strengths = {"tension": self.tensile, "compression": self.compressive}
        rows = [
            (direction, s.tests, s.mean, getattr(s.value, "std", 0.0), s.characteristic)
            for direction, s in strengths.items()
            if s is not None
        ]
        return pd.DataFrame(rows, columns=["direction", "tests", "mean", "std", "characteristic"])

    def diagram_table(self) -> pd.DataFrame:
        """The corners of the mean and the characteristic diagram's lines of constant life."""
        rows = []
        if (mean := self.mean_diagram()) and self.tensile and self.compressive:
            curves = {r_value: curve.characteristic for r_value, curve in self.curves().items()}
            design = PiecewiseLinear(curves, self.tensile.characteristic, self.compressive.characteristic)
            rows = [
                (level, cycles, *corner)
                for level, diagram in (("mean", mean), ("characteristic", design))
                for cycles in _LINES_OF_LIFE
                for corner in zip([1.0, *curves, 1.0], *diagram.corners(cycles), strict=True)
            ]
        return pd.DataFrame(rows, columns=["level", "cycles", "r_value", "mean", "amplitude"])


def fit_coupons(
    coupons: Coupons,
    survival: float = 0.95,
    confidence: float = 0.95,
    r_values: Sequence[float] | None = None,
    min_cycles: float = 0.0,
) -> CouponFit:
    """Fit an S-N curve at each R value, as `fit_sn` does, and the static strengths.

    Args:
        coupons: From `read_coupons`.
        survival: The share of coupons that outlast a characteristic curve or strength.
        confidence: The confidence with which they do.
        r_values: The ratios of least to largest stress to fit; by default all that have enough tests.
        min_cycles: Leaves out the stress levels at which a straight line through all the tests gives a
            shorter life. Cutting by level, not by each test's own life, keeps the scatter unbiased.

    Returns:
        The `fits` by R value and the two strengths, in the table's unit of stress, and `warnings`.
    """
    groups = _groups(coupons.r_value, r_values)
    fits, fitted, refusals = {}, np.zeros(len(coupons.cycles), dtype=bool), []
    for r_value, rows in groups.items():
        try:
            fit = fit_sn(coupons.amplitude[rows], coupons.cycles[rows], coupons.runout[rows])
            if min_cycles > 0:
                rows = rows & (coupons.amplitude <= fit.curve.amplitude(min_cycles))
                fit = fit_sn(coupons.amplitude[rows], coupons.cycles[rows], coupons.runout[rows])
        except InputError as error:
            refusals.append(f"{_label(r_value)}{error}")
            continue
        fits[r_value] = fit
        fitted |= rows
    if not fits or (refusals and r_values):
        raise InputError(refusals[0] if refusals else "too few coupons: there are no fatigue tests. Add some")
    warnings = [*coupons.warnings, *(f"no curve at {refusal}" for refusal in refusals)]
    warnings += [f"{_label(r_value)}{text}" for r_value, fit in fits.items() for text in fit.warnings]
    strengths = [
        Strength.from_tests(tests, survival, confidence) if len(tests) >= MIN_STATIC_TESTS else None
        for tests in (coupons.tensile, coupons.compressive)
    ]
    return CouponFit(coupons, fitted, fits, strengths[0], strengths[1], survival, confidence, tuple(warnings))


def _groups(tested: np.ndarray, wanted: Sequence[float] | None) -> dict[float, np.ndarray]:
    present = sorted(np.unique(tested).tolist(), key=mean_per_amplitude)
    if wanted:
        for r_value in wanted:
            if not np.isclose(present, r_value, rtol=0.02, atol=0.005).any():
                listed = ", ".join(f"{r:g}" for r in present if not np.isnan(r)) or "no R values"
                raise InputError(f"there are no tests at R = {r_value:g}; the table has {listed}")
        present = [r for r in present if np.isclose(r, wanted, rtol=0.02, atol=0.005).any()]
    return {r: np.isnan(tested) if np.isnan(r) else tested == r for r in present}


def _label(r_value: float) -> str:
    return "" if np.isnan(r_value) else f"R = {r_value:g}: "
