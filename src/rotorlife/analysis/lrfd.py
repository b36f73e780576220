"""A channel's load and resistance factors, for each load model and target.

`fatigue.lrfd.LimitState` computes gamma_L and phi_R; this module makes tables of them, and flags them.
"""

import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.analysis.budget import (
    TABLE,
    Settled,
    budget_table,
    counted_already,
    settle,
    sources_of,
    spread,
)
from rotorlife.analysis.load_model.fitted import ChannelFit, ChannelModels
from rotorlife.analysis.verdict import verdict_of, what_to_measure
from rotorlife.config.analysis import DesignConfig
from rotorlife.config.quantity import build
from rotorlife.config.steps.lrfd import CalibrateSettings
from rotorlife.fatigue.budget import WindSensitivity, wind_sensitivity
from rotorlife.fatigue.lifetime.damage_profile import DamageProfile, damage_profile
from rotorlife.fatigue.lrfd import DesignFactors, LimitState
from rotorlife.fatigue.mean_stress import decide
from rotorlife.flags import NOT_DESIGN_VALUES, RIVALS, Flag, about, cell, kinds_in
from rotorlife.flags.load_model import EXTRAPOLATED, INTEGRAL_INEXACT, OUT_OF_REACH
from rotorlife.flags.reliability import (
    NO_DESIGN_POINT,
    NOT_CONVERGED,
    NOTHING_UNCERTAIN,
    SAMPLING_DISAGREES,
    SAMPLING_IMPRECISE,
    UNFIT_FOR_DESIGN,
)
from rotorlife.reliability import ConvergenceWarning
from rotorlife.result import Result
from rotorlife.site import Site

_PROBABILITIES = ["pf_sorm", "pf_sampled", "pf_sampled_std"]
_COLUMNS = {
    "factors": [
        "channel", "model", "selected", "target_pf", "beta", "gamma_load", "phi_resistance",
        "gamma_load_stress", "phi_resistance_stress", "most_damaging_wind", "damage_outside_data",
        *_PROBABILITIES, "log10_nominal_load", "gamma_load_alternative", "warnings", "verdict",
        "mean_stress", "leaves_out",
    ],
    "importance": ["channel", "model", "selected", "target_pf", "variable", "importance", "design_point"],
    "same_design": [
        "channel", "model", "selected", "design", "beta", "pf_form", *_PROBABILITIES, "warnings",
        "mean_stress", "leaves_out",
    ],
}  # fmt: skip
_GIVEN = "given"
_MEAN_REMEDY = "Give the channel a `goodman`, unless design.resistance allows for these means."
Row = dict[str, Any]


@dataclass(frozen=True, repr=False, eq=False)
class Calibration(Result):
    """One channel's factors. `wind` lets the safety factors allow for the wind as its load model does."""

    channel: str
    wind: WindSensitivity | None = None


def calibrate_factors(fit: ChannelFit, site: Site, settings: CalibrateSettings) -> Calibration:
    """Calibrate every model, and find each one's pf for the selected model's design (section 4.5)."""
    models, design = fit.load_models, settings.design
    if models is None:
        return _result(fit.channel, {}, [])
    targets = design.target_pf
    middle = targets.index(sorted(targets)[len(targets) // 2])
    modulus, mean_stress = settings.section_modulus, decide(settings.goodman)
    levels = {} if modulus is None else {_GIVEN: models.exponent * np.log(mean_stress.to_zero_mean / modulus)}
    settled = settle(settings.uncertainty, unused=counted_already(models.load(site)))
    resistance, found, like = build(design.resistance), {}, None
    for model in sorted(models.each(), key=lambda each: each.name != models.selected.name):
        load = models.load(site, model)
        state = LimitState(load, resistance, build(design.life_years), settled.budget)
        if not state.problem.dimension:
            text = "Nothing is uncertain, so there are no factors. Make design.resistance a distribution."
            return _result(fit.channel, {}, [NOTHING_UNCERTAIN(text)])
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # flagged in the rows
            designs = state.designs(targets, list(levels.values()), settings.seed, like)
        if model.name == models.selected.name:
            levels[f"sized for pf {targets[middle]:g} on {model.name}"] = designs[middle].level
            like = designs[0]
        found[model.name] = _Calibrated(model.name, models, state, designs)
    rows: dict[str, list[Row]] = {name: [] for name in _COLUMNS}
    of_means = mean_stress.flags(fit.means, _MEAN_REMEDY) if modulus else []
    flags = [*settled.flags, *(flag.led_by("The given design: ") for flag in of_means)]
    stated = {
        "mean_stress": mean_stress.statement(at_reference=True),
        "leaves_out": settled.leaves_out(*["scatter of the resistance"] * (spread(resistance) == 0)),
    }
    for name in models.flags:
        own = {"model": name, "selected": name == models.selected.name} | stated
        factors, raised = found[name].factors(design, what_to_measure(fit.tables.get("data_needs")))
        flags += raised
        rows["factors"] += [own | row for row in factors]
        rows["importance"] += [own | row for row in found[name].importance(targets)]
        for label, level in levels.items():
            row = found[name].same_design(level, of_means if label == _GIVEN else [])
            rows["same_design"].append(own | row | {"design": label, "mean_stress": mean_stress.statement()})
    result, selected = _result(fit.channel, rows, flags), found[models.selected.name]
    budget = selected.budget(fit.channel, settled, middle, targets[middle])
    return replace(
        result, tables={**result.tables, TABLE: budget}, wind=wind_sensitivity(selected.state.nominal)
    )


def _result(channel: str, rows: dict[str, list[Row]], flags: list[Flag]) -> Calibration:
    tables = {
        name: pd.DataFrame([row | {"channel": channel} for row in rows.get(name, [])], columns=columns)
        for name, columns in _COLUMNS.items()
    }
    return Calibration(channel, tables=tables, flags=about("factors", channel, flags))


@dataclass(frozen=True)
class _Calibrated:
    """One load model's designs: first one for each target, then those of given sizes."""

    name: str
    models: ChannelModels
    state: LimitState
    designs: list[DesignFactors]
    profiles: dict[tuple[float, ...], DamageProfile] = field(default_factory=dict)

    def factors(self, settings: DesignConfig, remedy: str) -> tuple[list[Row], list[Flag]]:
        """The rows of `factors`, and each kind of flag once, at the first target that has it."""
        state, root = self.state, 1 / self.state.load.exponent
        alternative = state.log_nominal_load - state.log_alternative_nominal_load(
            settings.alternative_nominal_wind
        )
        rows: list[Row] = []
        first: dict[str, Flag] = {}
        for target, design in zip(settings.target_pf, self.designs, strict=False):
            profile, raised = self._checked(design)
            first = {flag.kind: flag.led_by(f"{self.name}, at pf {target:g}: ") for flag in raised} | first
            rows.append(
                _probabilities(design)
                | {
                    "target_pf": target,
                    "beta": design.check.form.beta,
                    "gamma_load": design.gamma_load,
                    "phi_resistance": design.phi_resistance,
                    "gamma_load_stress": design.gamma_load**root,
                    "phi_resistance_stress": design.phi_resistance**root,
                    "most_damaging_wind": profile.most_damaging_wind,
                    "damage_outside_data": profile.outside,
                    "log10_nominal_load": state.log_nominal_load / np.log(10),
                    "gamma_load_alternative": design.gamma_load * np.exp(min(alternative, 700)),
                    "warnings": cell([*self.models.flags[self.name], *raised]),
                }
            )
        verdict = verdict_of(rows)
        rows, flags = [row | {"verdict": verdict} for row in rows], list(first.values())
        if self.name != self.models.selected.name and self.models.hull is not None:
            return rows, list(about(RIVALS, "", [flag for flag in flags if flag.kind == NOT_CONVERGED.name]))
        kinds = ", ".join(kinds_in(*(row["warnings"] for row in rows))) or "a factor is no number"
        unfit = UNFIT_FOR_DESIGN(
            f"The factors of the {self.name} model are not design values ({kinds}).{remedy}"
        )
        return rows, flags + [unfit] * (verdict == NOT_DESIGN_VALUES)

    def importance(self, targets: list[float]) -> list[Row]:
        """The rows of `importance`."""
        return [
            {
                "target_pf": target,
                "variable": name,
                "importance": share,
                "design_point": design.check.form.point.get(name),
            }
            for target, design in zip(targets, self.designs, strict=False)
            for name, share in design.check.form.importance.items()
            if name in self.state.problem.random
        ]

    def budget(self, channel: str, settled: Settled, place: int, target: float) -> pd.DataFrame:
        """The rows of `uncertainty_budget` for one of the targets."""
        state = self.state
        own = {"resistance": "design.resistance", "life_years": "design.life_years"}
        return budget_table(
            {"channel": channel, "analysis": "factors", "case": f"pf {target:g}"},
            self.designs[place].check.form,
            state.problem.variables,
            {name: own[name] for name in own if name in state.problem.random}
            | sources_of(state.load)
            | settled.sources,
            state.load.exponent,
        )

    def same_design(self, level: float, flags: list[Flag]) -> Row:
        """The row of `same_design` for the design of this size."""
        design = {each.level: each for each in self.designs}.get(level)
        own: list[Flag | str] = [*self.models.flags[self.name], *flags]
        if design is None:
            return {
                "pf_form": float(self.state.problem.at_medians() < level),
                "warnings": cell([*own, NO_DESIGN_POINT.name]),
            }
        row = {"beta": design.check.form.beta, "pf_form": design.check.form_pf} | _probabilities(design)
        return row | {"warnings": cell([*own, *self._checked(design)[1]])}

    def _checked(self, design: DesignFactors) -> tuple[DamageProfile, list[Flag]]:
        """Where the damage at the design point comes from, and the design's flags."""
        check, load = design.check, self.state.load
        point = {name: check.form.point[name] for name in load.shaping}
        if (key := tuple(point.values())) not in self.profiles:  # all share one if the site is certain
            rival = self.name != self.models.selected.name and self.models.hull is not None
            self.profiles[key] = damage_profile(load, point, self.models.hull, rival)
        profile = self.profiles[key]
        coarse = load.log_damage_rate(**{name: np.array([value]) for name, value in point.items()})[0]
        sampling = " ".join(check.warnings) or "sampling saw no failure, so it does not confirm FORM."
        raised = {
            EXTRAPOLATED(
                f"up to {profile.outside:.0%} of the damage comes from outside the measured wind speed and "
                "turbulence, so the factors rest on extrapolation."
            ): EXTRAPOLATED.name in profile.flags,
            OUT_OF_REACH(
                f"{profile.out_of_reach:.0%} of the damage comes from moments that this model cannot hold, "
                "where the nearest model stands in."
            ): OUT_OF_REACH.name in profile.flags,
            NOT_CONVERGED(
                "FORM did not converge, so these factors may be wrong. Go by pf_sampled."
            ): not check.form.converged,
            INTEGRAL_INEXACT(
                "the damage lies so far in the tails of the site's wind that a finer integration changes it "
                "by over 5 %. The surfaces are not to be trusted there; try `surfaces.form: auto`."
            ): abs(profile.log_damage_rate - coarse) > INTEGRAL_INEXACT.limit,
            SAMPLING_DISAGREES(sampling): not check.agree,
            SAMPLING_IMPRECISE(sampling): check.agree and check.sampled.cov > SAMPLING_IMPRECISE.limit,
        }
        return profile, [flag for flag, holds in raised.items() if holds]


def _probabilities(design: DesignFactors) -> Row:
    check = design.check
    return dict(zip(_PROBABILITIES, (check.sorm_pf, check.sampled_pf, check.sampled_std_error), strict=True))
