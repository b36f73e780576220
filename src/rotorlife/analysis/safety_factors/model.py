"""From a `safety_factors` section to the model that is calibrated, and its variations."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from rotorlife.analysis.safety_factors.material import MaterialTests, build_material
from rotorlife.config.quantity import build
from rotorlife.config.safety_factors import STATISTICS, SafetyFactorsConfig
from rotorlife.distributions import Distribution, Gumbel, Lognormal, Normal, Weibull
from rotorlife.fatigue.counted.spectrum import Spectrum
from rotorlife.fatigue.iec.design_equation import FatigueModel, size
from rotorlife.materials import Material, StatedCurve

# The reference stochastic model of the published calibration; see docs/guide/safety-factors.md.
REFERENCE_MINER_SUM = Lognormal(0.33, 0.21)
REFERENCE_SPREADS = {
    "exposure": 0.05,
    "aerodynamics": 0.10,
    "dynamics": 0.05,
    "stress": 0.05,
    STATISTICS: 0.02,
}


def governing_face(
    config: SafetyFactorsConfig, material: Material, spectrum: Spectrum, life_years: float
) -> int:
    """+1 if a positive load gives tension on the face that governs the design, else -1."""
    if config.face != "both":
        return 1 if config.face == "positive" else -1
    positive, negative = (
        size(material.characteristic, spectrum.on_face(face), life_years) for face in (1, -1)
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
        if change.diagram and config.face == "both":
            face = governing_face(config, material, model.spectrum, model.life_years)
            varied = replace(varied, spectrum=model.spectrum.on_face(face))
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
