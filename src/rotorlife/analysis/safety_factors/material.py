"""From a `safety_factors` section to its material: the fitted tests, and the curves and diagram."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rotorlife.config.quantity import build, mean_of
from rotorlife.config.safety_factors import SafetyFactorsConfig
from rotorlife.distributions import Normal
from rotorlife.errors import InputError
from rotorlife.flags import Flag
from rotorlife.flags.safety_factors import MATERIAL_TESTS
from rotorlife.materials import CouponFit, Diagram, Material, MinerFit, SnCurve, StatedCurve, Strength
from rotorlife.materials.material import DiagramKind, FittedCurve
from rotorlife.materials.miner_tests import read_miner_tests
from rotorlife.materials.steel import BLUR

_FULLY_REVERSED = -1.0
_SURVIVAL = 0.95  # of a stated strength's characteristic value, where there are no coupons to set it


@dataclass(frozen=True)
class MaterialTests:
    """What the section's test tables give."""

    coupons: CouponFit | None
    miner: MinerFit | None

    @property
    def flags(self) -> list[Flag]:
        texts = [text for fit in (self.coupons, self.miner) if fit for text in fit.warnings]
        return [MATERIAL_TESTS(f"{text[0].upper()}{text[1:]}.") for text in texts]

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables to publish, by name."""
        tables = {}
        if self.coupons:
            tables["sn_curves"] = self.coupons.curve_table()
            tables["coupons"] = self.coupons.point_table()
            tables["static_strengths"] = self.coupons.strength_table()
            tables["constant_life"] = self.coupons.diagram_table()
        if self.miner:
            row = {"failures": self.miner.failures, "runouts": self.miner.runouts}
            moments = {"mean": self.miner.distribution.mean, "std": self.miner.distribution.std}
            tables["miner_sum"] = pd.DataFrame([row | moments | {"warnings": "; ".join(self.miner.warnings)}])
        for table in tables.values():
            if "warnings" in table:
                table["flags"] = np.where(table["warnings"] != "", MATERIAL_TESTS.name, "")
        return tables


def read_tests(config: SafetyFactorsConfig) -> MaterialTests:
    """Read and fit the coupons and the variable-amplitude tests, where the section names them."""
    coupons = config.coupons.build() if config.coupons else None
    return MaterialTests(coupons, fit_miner_tests(config, coupons))


def fit_miner_tests(
    config: SafetyFactorsConfig, coupons: CouponFit | None, kind: DiagramKind | None = None
) -> MinerFit | None:
    """Delta from the section's tests. Their Miner sums are taken on the diagram that Delta will serve."""
    if (tests := config.miner_tests) is None:
        return None
    diagram: Diagram | None = None
    if tests.spectrum:
        material = build_material(config, coupons, kind)
        diagram = material.at(
            {name: getattr(value, "mean", value) for name, value in material.variables.items()}
        )
    return read_miner_tests(tests.file, tests.spectrum, diagram)


def build_material(
    config: SafetyFactorsConfig, coupons: CouponFit | None, kind: DiagramKind | None = None
) -> Material:
    """The section's material, on its own kind of diagram or on `kind`."""
    curves: Mapping[float, StatedCurve | FittedCurve]
    curves = coupons.curves() if coupons else {_FULLY_REVERSED: _stated_curve(config)}
    strengths: list[Strength | None] = [coupons.tensile, coupons.compressive] if coupons else [None, None]
    stated = (config.tensile_strength, config.compressive_strength)
    for side, quantity in enumerate(stated):
        if quantity is not None:
            strengths[side] = Strength.stated(build(quantity), coupons.survival if coupons else _SURVIVAL)
    usual: DiagramKind = "goodman" if stated != (None, None) else "single_curve"
    kind = kind or config.diagram or ("piecewise_linear" if len(curves) > 1 else usual)
    if kind != "single_curve" and not all(s and s.characteristic > 0 for s in strengths):
        raise InputError(
            f"safety_factors: a {kind} diagram needs positive static strengths. Give tensile_strength and "
            "compressive_strength, or three static coupons in each direction; or set `diagram: single_curve`"
        )
    if kind == "piecewise_linear":
        if config.second_slope or np.isnan(list(curves)).any():
            raise InputError(
                "safety_factors: a piecewise_linear diagram needs curves of one slope at known R values; "
                "remove second_slope or give the coupons' r_value, or choose another `diagram`"
            )
    elif len(curves) > 1 or kind == "goodman":
        curves = {r: curve for r, curve in curves.items() if np.isclose(r, _FULLY_REVERSED, atol=0.03)}
        if len(curves) != 1:
            remedy = (
                "choose its R with coupons.use_r_values"
                if kind == "single_curve"
                else "use `diagram: piecewise_linear`"
            )
            raise InputError(
                f"safety_factors: a {kind} diagram takes the curve at R = -1, and there is none; {remedy}"
            )
    knee = (config.second_slope.knee_cycles, config.second_slope.sn_exponent) if config.second_slope else None
    longest = float(coupons.coupons.cycles[coupons.fitted].max()) if coupons else None
    return Material(kind, curves, strengths[0], strengths[1], knee, longest)


def _stated_curve(config: SafetyFactorsConfig) -> StatedCurve:
    if steel := config.sn_curve:
        design, std = replace(steel.build(), blur=BLUR), steel.log10_k_std
        return StatedCurve(Normal(design.log10_k + 2 * std, std) if std else float(design.log10_k), design)
    assert config.log10_k is not None  # the section has one of these, or coupons
    log10_k = build(config.log10_k)
    characteristic = config.characteristic_log10_k
    if characteristic is None:
        characteristic = mean_of(config.log10_k) - 2 * getattr(log10_k, "std", 0.0)
    return StatedCurve(log10_k, SnCurve(config.sn_exponent, characteristic))
