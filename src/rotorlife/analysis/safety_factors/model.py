"""From a `safety_factors` section to the model that is calibrated, and its variations."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from rotorlife.analysis.budget import MINER_SUM, WIND_SPEED, Entry, Settled, settle, spread
from rotorlife.analysis.safety_factors.material import MaterialTests, build_material, fit_miner_tests
from rotorlife.config.quantity import build
from rotorlife.config.safety_factors import SafetyFactorsConfig
from rotorlife.config.uncertainty import STATISTICS, UncertaintyConfig
from rotorlife.distributions import Distribution, Gumbel, Lognormal, Normal, Weibull
from rotorlife.fatigue.budget import WindSensitivity
from rotorlife.fatigue.counted.spectrum import Spectrum
from rotorlife.fatigue.iec.design_equation import FatigueModel, size
from rotorlife.fatigue.mean_stress import GoodmanLine, Means, MeanStress, decide
from rotorlife.flags import Flag
from rotorlife.flags.assumptions import DEFAULTS_DROPPED, UNCERTAINTY_LEFT_OUT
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
_REFERENCE = "the reference model"
_STEEL_MINER_SUM = Entry(Lognormal(1.0, 0.3), "the JCSS model code, for welded steel")


@dataclass(frozen=True)
class Loading:
    """The cycles that a calibration runs on, and what a campaign knows about them."""

    spectrum_for: Callable[[Material], Spectrum]  # on the face that governs, as that material takes them
    goodman: GoodmanLine | None = None
    bootstrap_cov: float | None = None  # of the equivalent load
    wind: WindSensitivity | None = None

    def mean_stress(self, material: Material) -> MeanStress:
        """What happens to the means under this material."""
        return decide(self.goodman, material.kind)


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


def settle_budget(
    config: SafetyFactorsConfig, tests: MaterialTests, loading: Loading, uncertainty: UncertaintyConfig | None
) -> Settled:
    """The section's own Miner sum and load uncertainties, over the budget's, over the reference model's."""
    key, given = "safety_factors.load_uncertainties", config.load_uncertainties
    own = {name: Entry(build(value), f"{key}.{name}") for name, value in (given or {}).items()}
    if tests.miner:
        own[MINER_SUM] = Entry(tests.miner.distribution, "safety_factors.miner_tests")
    if config.miner_sum is not None:
        own[MINER_SUM] = Entry(build(config.miner_sum), "safety_factors.miner_sum")
    reference = {name: Entry(Lognormal(1.0, std), _REFERENCE) for name, std in REFERENCE_SPREADS.items()}
    stated = {*own, *(uncertainty.load if uncertainty else ())}
    defaults = {name: entry for name, entry in reference.items() if given is None or name in stated - {*own}}
    defaults[MINER_SUM] = _STEEL_MINER_SUM if config.sn_curve else Entry(REFERENCE_MINER_SUM, _REFERENCE)
    if (cov := loading.bootstrap_cov) is not None and STATISTICS not in own:
        defaults[STATISTICS] = Entry(Lognormal(1.0, cov) if cov > 1e-9 else 1.0, "the bootstrap")
    no_model = "only a campaign's load model tells its effect. State that effect under uncertainty.load."
    settled = settle(uncertainty, own, defaults, {} if loading.wind else {WIND_SPEED: no_model})
    flags = list(settled.flags)
    if dropped := [
        f"{name} ({std:g})" for name, std in REFERENCE_SPREADS.items() if name not in settled.entries
    ]:
        flags.append(
            DEFAULTS_DROPPED(
                f"{key} replaces the reference model's, so these standard deviations are dropped: "
                f"{', '.join(dropped)}. To keep them, move your entries to uncertainty.load."
            )
        )
    exposure = spread(settled.budget.load.get("exposure", 1.0))
    if loading.wind and loading.wind.site_spread > exposure + 0.005:
        flags.append(
            UNCERTAINTY_LEFT_OUT(
                f"The site's uncertain parameters give the load a COV of {loading.wind.site_spread:.3f}. "
                f"Here `exposure` stands for them, and has only {exposure:g}; raise it."
            )
        )
    return replace(settled, flags=tuple(flags))


def build_model(material: Material, loading: Loading, settled: Settled, life_years: float) -> FatigueModel:
    """The model that is calibrated. The stress goes as a power of the anemometer's error."""
    budget = settled.budget
    loads, powers = dict(budget.load), {}
    if budget.wind_speed is not None:
        loads[WIND_SPEED] = budget.wind_speed
        if loading.wind and WIND_SPEED not in settled.own:  # the section's own are all factors on stress
            powers[WIND_SPEED] = loading.wind.power
    return FatigueModel(material, loading.spectrum_for(material), budget.miner_sum, loads, life_years, powers)


def mean_stress_flags(config: SafetyFactorsConfig, loading: Loading, model: FatigueModel) -> list[Flag]:
    """A flag if the design's damage is done at means that its S-N curves do not cover."""
    if config.sn_curve and config.sn_curve.welded:
        return []
    treatment, material, design = loading.mean_stress(model.material), model.material, model.design
    remedy = {
        "channel": "Use the curve at R = -1, or a constant life diagram.",
        "diagram": "Use `diagram: piecewise_linear` with all the R values, or add coupons at these means.",
    }.get(
        treatment.rule,
        "Use `diagram: piecewise_linear` with coupons at several R values (without use_r_values), or "
        "`diagram: goodman` with both static strengths. A curve for welded steel needs neither.",
    )
    # One curve makes the two faces alike, so neither was chosen.
    for face in (1, -1) if config.face == "both" and treatment.rule == "ignored" else (1,):
        means = Means(face * design.spectrum.means, design.spectrum.ranges / 2, design.damage)
        if flags := treatment.flags(means, remedy, list(material.curves) if config.coupons else ()):
            return flags
    return []


def variations(
    config: SafetyFactorsConfig,
    tests: MaterialTests,
    loading: Loading,
    model: FatigueModel,
    importance: Mapping[str, float],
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
        varied = replace(model, life_years=change.life_years or model.life_years)
        if change.diagram:
            material = build_material(config, tests.coupons, change.diagram)
            miner = fit_miner_tests(config, tests.coupons, change.diagram)
            miner_sum = miner.distribution if miner else model.miner_sum
            varied = replace(
                varied, material=material, spectrum=loading.spectrum_for(material), miner_sum=miner_sum
            )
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
