"""A channel's load and resistance factors, for each load model and target."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.config.analysis import DesignConfig
from rotorlife.config.quantity import build
from rotorlife.fatigue.coverage import DamageProfile, damage_profile
from rotorlife.fatigue.lifetime import LifetimeLoad
from rotorlife.fatigue.lrfd import Design, LimitState
from rotorlife.reliability import ConvergenceWarning
from rotorlife.site import Site
from rotorlife.steps.job import Job
from rotorlife.steps.models import ChannelModels, load_models
from rotorlife.steps.site import load_site

_PROBABILITIES = ["pf_sorm", "pf_sampled", "pf_sampled_std"]
COLUMNS = {
    "factors": [
        "channel", "model", "selected", "target_pf", "beta", "gamma_load", "phi_resistance",
        "gamma_load_stress", "phi_resistance_stress", "most_damaging_wind", "damage_outside_data",
        *_PROBABILITIES, "log10_nominal_load", "gamma_load_alternative", "warnings",
    ],
    "importance": ["channel", "model", "selected", "target_pf", "variable", "importance", "design_point"],
    "same_design": ["channel", "model", "selected", "design", "beta", "pf_form", *_PROBABILITIES, "warnings"],
}  # fmt: skip
_QUADRATURE_ERROR = 0.05


def run(job: Job) -> None:
    """Write `factors.csv`, `importance.csv` and `same_design.csv`."""
    channel, models = job.settings["channel"], load_models(job.input("models"))
    design, site = job.section("design", DesignConfig), load_site(job.input("site"))
    calibration = Calibration(channel, design, lambda text: job.warn(text, channel))
    if models is not None:
        calibration.run(models, site, job.settings["section_modulus"], job.settings["seed"])
    for name in COLUMNS:
        job.table(name, calibration.table(name))


@dataclass
class Calibration:
    """The rows of one channel's tables. `warn` is given a sentence for each kind of trouble."""

    channel: str
    design: DesignConfig
    warn: Callable[[str], None]
    rows: dict[str, list[dict[str, Any]]] = field(default_factory=lambda: {name: [] for name in COLUMNS})

    def run(self, models: ChannelModels, site: Site, section_modulus: float | None, seed: int) -> None:
        """Calibrate every model, and find each one's pf for the selected model's design (section 4.5)."""
        targets = self.design.target_pf
        middle = targets.index(sorted(targets)[len(targets) // 2])
        levels = {} if section_modulus is None else {"given": -models.exponent * np.log(section_modulus)}
        found = {}
        for model in sorted(models.each(), key=lambda each: each.name != models.selected.name):
            load = LifetimeLoad(model, site, models.exponent)
            state = LimitState(load, build(self.design.resistance), build(self.design.life_years))
            if not state.problem.dimension:
                self.warn(
                    "Nothing is uncertain, so there are no factors. Make design.resistance a distribution."
                )
                return
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # flagged in the rows
                designs = state.designs(targets, list(levels.values()), seed)
            if model.name == models.selected.name:
                levels[f"sized for pf {targets[middle]:g} on {model.name}"] = designs[middle].level
            found[model.name] = state, designs
        for name, flags in models.flags.items():
            own = {"channel": self.channel, "model": name, "selected": name == models.selected.name}
            state, designs = found[name]
            self._add_factors(own, flags, state, designs[: len(targets)], models.hull)
            by_level = {design.level: design for design in designs}
            for label, level in levels.items():
                row, raised = _same_design(state, level, by_level.get(level), models.hull)
                self.rows["same_design"].append(
                    own | row | {"design": label, "warnings": "; ".join(flags + raised)}
                )

    def table(self, name: str) -> pd.DataFrame:
        """One of the tables of COLUMNS."""
        return pd.DataFrame(self.rows[name], columns=COLUMNS[name])

    def _add_factors(
        self,
        own: dict[str, Any],
        flags: list[str],
        state: LimitState,
        designs: list[Design],
        hull: np.ndarray | None,
    ) -> None:
        root = 1 / state.load.exponent
        alternative = state.log_nominal_load - state.log_alternative_nominal_load(
            self.design.alternative_nominal_wind
        )
        first: dict[str, tuple[float, Design, DamageProfile]] = {}
        for target, design in zip(self.design.target_pf, designs, strict=True):
            point = design.check.form.point
            profile = damage_profile(state.load, point, hull)
            found = _flags(state, design, profile)
            first = dict.fromkeys(found, (target, design, profile)) | first
            self.rows["factors"].append(
                own
                | _probabilities(design)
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
                    "warnings": "; ".join(flags + found),
                }
            )
            self.rows["importance"] += [
                own
                | {
                    "target_pf": target,
                    "variable": name,
                    "importance": share,
                    "design_point": point.get(name),
                }
                for name, share in design.importance.items()
                if name in state.problem.random or name not in point
            ]
        for flag, (target, design, profile) in first.items():
            if own["selected"] or hull is None or flag == "not converged":
                self.warn(f"{own['model']}, at pf {target:g}: {_sentence(flag, design, profile)}")


def _same_design(
    state: LimitState, level: float, design: Design | None, hull: np.ndarray | None
) -> tuple[dict[str, float], list[str]]:
    if design is None:
        return {"pf_form": float(state.fails_at_medians(level))}, ["no design point"]
    row = {"beta": design.check.form.beta, "pf_form": design.check.form_pf} | _probabilities(design)
    return row, _flags(state, design, damage_profile(state.load, design.check.form.point, hull))


def _probabilities(design: Design) -> dict[str, float]:
    check = design.check
    return dict(zip(_PROBABILITIES, (check.sorm_pf, check.sampled_pf, check.sampled_std_error), strict=True))


def _flags(state: LimitState, design: Design, profile: DamageProfile) -> list[str]:
    check = design.check
    point = {name: np.array([check.form.point[name]]) for name in state.load.variables}
    found = {
        "not converged": not check.form.converged,
        "integral inexact": abs(profile.log_damage_rate - state.load.log_damage_rate(**point)[0])
        > _QUADRATURE_ERROR,
        "sampling disagrees": not check.agree,
        "sampling imprecise": check.agree and check.sampled.cov > 0.2,
    }
    return profile.flags + [flag for flag, raised in found.items() if raised]


def _sentence(flag: str, design: Design, profile: DamageProfile) -> str:
    return {
        "not converged": "FORM did not converge, so these factors may be wrong. Go by pf_sampled.",
        "extrapolated": f"{profile.outside:.0%} of the damage comes from outside the measured wind speed and "
        f"turbulence (most at {profile.most_damaging_wind:.1f} m/s), so the factors rest on extrapolation. "
        "data_needs.csv says what to measure.",
        "out of reach": f"{profile.out_of_reach:.0%} of the damage comes from moments that this model "
        "cannot hold, where the nearest model stands in.",
        "integral inexact": "the damage lies so far in the tails of the site's wind that a finer integration "
        "changes it by over 5 %. The surfaces are not to be trusted there; try `surfaces.form: auto`.",
    }.get(flag, " ".join(design.check.warnings) or "sampling saw no failure, so it does not confirm FORM.")
