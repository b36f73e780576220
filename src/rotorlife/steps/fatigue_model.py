"""From a `safety_factors` section to the model that is calibrated, and its variations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rotorlife.config.quantity import build, mean_of
from rotorlife.config.safety_factors import STATISTICS, SafetyFactorsConfig
from rotorlife.distributions import Distribution, Gumbel, Lognormal, Normal, Weibull
from rotorlife.errors import InputError
from rotorlife.fatigue.design_equation import FatigueModel, size
from rotorlife.fatigue.spectrum import Spectrum
from rotorlife.materials import CouponFit, Diagram, Material, MinerFit, SnCurve, StatedCurve, Strength
from rotorlife.materials.material import DiagramKind, FittedCurve
from rotorlife.materials.miner_tests import read_miner_tests

# The reference stochastic model of the published calibration; see docs/safety-factors.md.
REFERENCE_MINER_SUM = Lognormal(0.33, 0.21)
REFERENCE_SPREADS = {
    "exposure": 0.05,
    "aerodynamics": 0.10,
    "dynamics": 0.05,
    "stress": 0.05,
    STATISTICS: 0.02,
}

_FULLY_REVERSED = -1.0
_SURVIVAL = 0.95  # of a stated strength's characteristic value, where there are no coupons to set it


@dataclass(frozen=True)
class MaterialTests:
    """What the section's test tables give."""

    coupons: CouponFit | None
    miner: MinerFit | None

    @property
    def warnings(self) -> list[str]:
        texts = [text for fit in (self.coupons, self.miner) if fit for text in fit.warnings]
        return [f"{text[0].upper()}{text[1:]}." for text in texts]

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
        return tables


def read_tests(config: SafetyFactorsConfig) -> MaterialTests:
    """Read and fit the coupons and the variable-amplitude tests, where the section names them."""
    coupons = config.coupons.build() if config.coupons else None
    if (tests := config.miner_tests) is None:
        return MaterialTests(coupons, None)
    diagram: Diagram | None = coupons.mean_diagram() if coupons else None
    if tests.spectrum and coupons is None:
        material = build_material(config, None)
        diagram = material.at(
            {name: getattr(value, "mean", value) for name, value in material.variables.items()}
        )
    return MaterialTests(coupons, read_miner_tests(tests.file, tests.spectrum, diagram))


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


def governing_face(
    config: SafetyFactorsConfig, material: Material, spectrum: Spectrum, life_years: float
) -> int:
    """+1 if a positive load gives tension on the face that governs the design, else -1."""
    if config.face != "both":
        return 1 if config.face == "positive" else -1
    positive, negative = (
        size(material.characteristic, s, life_years) for s in (spectrum, spectrum.mirrored())
    )
    return -1 if negative.stress_per_load < positive.stress_per_load * (1 - 1e-9) else 1


def build_model(
    config: SafetyFactorsConfig,
    tests: MaterialTests,
    spectrum: Spectrum,
    life_years: float,
    bootstrap_cov: float | None = None,
) -> FatigueModel:
    """The reference model. `bootstrap_cov` is the statistical uncertainty of a campaign's load."""
    loads: dict[str, Distribution | float] = {
        name: Lognormal(1.0, std) for name, std in REFERENCE_SPREADS.items()
    }
    if config.load_uncertainties is not None:
        loads = {name: build(quantity) for name, quantity in config.load_uncertainties.items()}
    if bootstrap_cov is not None and STATISTICS not in (config.load_uncertainties or {}):
        loads[STATISTICS] = Lognormal(1.0, bootstrap_cov) if bootstrap_cov > 1e-9 else 1.0
    miner_sum = tests.miner.distribution if tests.miner else REFERENCE_MINER_SUM
    stated = miner_sum if config.miner_sum is None else build(config.miner_sum)
    return FatigueModel(build_material(config, tests.coupons), spectrum, stated, loads, life_years)


def variations(
    config: SafetyFactorsConfig, tests: MaterialTests, model: FatigueModel, importance: Mapping[str, float]
) -> Iterator[tuple[str, FatigueModel]]:
    """The section's variations; or, if it lists none, other spreads of the most important variables."""
    if config.variations is None:
        stated = {"miner_sum", "log10_k", *model.load_uncertainties}
        scalable = {
            name: value
            for name, value in model.variables.items()
            if name in stated and isinstance(value, Normal | Lognormal | Weibull | Gumbel)
        }
        for name in sorted(scalable, key=lambda name: -importance[name])[:3]:
            for factor in (0.5, 1.5):
                value = replace(scalable[name], std=factor * scalable[name].std)
                yield f"{name} std {value.std:.3g}", _with(model, {name: value})
        return
    for label, change in config.variations.items():
        given = {"miner_sum": change.miner_sum, "log10_k": change.log10_k, **change.load_uncertainties}
        material = build_material(config, tests.coupons, change.diagram)
        varied = replace(model, material=material, life_years=change.life_years or model.life_years)
        if (
            change.diagram
            and config.face == "both"
            and governing_face(config, material, model.spectrum, model.life_years) < 0
        ):
            varied = replace(varied, spectrum=model.spectrum.mirrored())
        yield label, _with(varied, {name: build(value) for name, value in given.items() if value is not None})


def _with(model: FatigueModel, changes: dict[str, Distribution | float]) -> FatigueModel:
    """The model with some variables replaced; names that are not the material's are load uncertainties."""
    material = model.material
    if "log10_k" in changes:
        log10_k = changes.pop("log10_k")
        curves = {r: StatedCurve(log10_k, curve.characteristic) for r, curve in material.curves.items()}
        material = replace(material, curves=curves)
    miner_sum = changes.pop("miner_sum", model.miner_sum)
    loads = {**model.load_uncertainties, **changes}
    return replace(model, material=material, miner_sum=miner_sum, load_uncertainties=loads)


def _stated_curve(config: SafetyFactorsConfig) -> StatedCurve:
    assert config.log10_k is not None  # the section has either this or coupons
    log10_k = build(config.log10_k)
    characteristic = config.characteristic_log10_k
    if characteristic is None:
        characteristic = mean_of(config.log10_k) - 2 * getattr(log10_k, "std", 0.0)
    return StatedCurve(log10_k, SnCurve(config.sn_exponent, characteristic))
