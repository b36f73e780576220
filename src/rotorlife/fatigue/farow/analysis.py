"""Everything that FAROW reports for a case (Veers et al. 1994, SAND94-2460, chapter 4)."""

from dataclasses import dataclass

import numpy as np

from rotorlife.distributions import Distribution
from rotorlife.fatigue.farow.case import SIGNED, Case, Parameter
from rotorlife.fatigue.farow.life import damage_density, log_life, most_damaging_wind
from rotorlife.fatigue.life_margin import LifeReliability, assess
from rotorlife.reliability import FormResult, Problem, SimulationResult, sensitivities
from rotorlife.reliability.simulation import MAX_SAMPLES, run_simulation

MAX_SIMULATIONS = 5_000_000
_TARGET_COV = 0.01
_CURVE_SAMPLES = 40_000
_NO_LOAD = ("SCF", "RMSC", "VBAR", "VMAX", "AVAIL", "TARLIF")  # At zero or less, these mean survival.


@dataclass(frozen=True)
class Sensitivity:
    """d beta / d value of a mean, or of a spread: whichever of std and cov was given is the one held."""

    keyword: str
    of: str  # "mean", "std" or "cov".
    value: float
    derivative: float

    @property
    def normalised(self) -> float:
        return self.value * self.derivative + 0.0


@dataclass(frozen=True)
class Analysis:
    """Lives are in years, and wind speeds in the case's unit."""

    case: Case
    as_printed: bool
    median_life: float
    other_median_life: float | None  # By the other convention for (2/ALPHAS)!, where that matters.
    most_damaging_wind: float  # At the medians.
    most_damaging_wind_at_design: float
    target: LifeReliability
    importance: dict[str, float]  # Squared direction cosines, each given the keywords before it.
    curve: tuple[LifeReliability, ...]
    sensitivities: tuple[Sensitivity, ...]
    simulation: SimulationResult | None  # Crude Monte Carlo until NSIM failures.
    warnings: tuple[str, ...]


def analyse(case: Case, as_printed: bool = False, max_simulations: int = MAX_SIMULATIONS) -> Analysis:
    """The probability that the fatigue life is below its target (Veers et al. 1994, SAND94-2459).

    The life is that of eq. 27: C DELTA / (AVAIL E[F(V) S^B]), with F the cycle rate at the wind speed V,
    and S the Goodman-corrected stress amplitude. The limit state is life < TARLIF.

    Args:
        case: From `read_case`.
        as_printed: Reproduces the 1994 program, which left out (2/ALPHAS)!.
        max_simulations: The most samples that the crude Monte Carlo run asked for by NSIM may draw.

    Returns:
        The median life in years, the reliability at the target and at each life of the case's curve,
        the importance of each variable, the sensitivities, and `warnings`.
    """
    problem, medians = case.problem(as_printed), case.medians
    step = 5.0 - 4.5 * case.relax
    target = assess(
        problem, medians["TARLIF"], case.seed, max_samples=MAX_SAMPLES, target_cov=_TARGET_COV, max_step=step
    )
    design = target.check.form if target.check else None
    curve = tuple(
        assess(case.problem(as_printed, years), years, case.seed, max_samples=_CURVE_SAMPLES, max_step=step)
        for years in case.lives
    )
    simulation = None
    if case.nsim and problem.dimension:
        simulation = run_simulation(problem, case.seed, None, max_samples=max_simulations, failures=case.nsim)
    with np.errstate(over="ignore"):
        life, other = (float(np.exp(log_life(medians, printed))) for printed in (as_printed, not as_printed))
    warnings = [*case.warnings, *target.warnings, *_cautions(case, target), *_curve_warnings(curve)]
    if simulation:
        warnings += [f"NSIM: {warning}" for warning in simulation.warnings]
    return Analysis(
        case=case,
        as_printed=as_printed,
        median_life=life,
        other_median_life=None if case.parameters["ALPHAS"].variable == 2 else other,
        most_damaging_wind=most_damaging_wind(medians),
        most_damaging_wind_at_design=most_damaging_wind(design.point) if design else np.nan,
        target=target,
        importance=dict(zip(problem.random, (design.alpha**2).tolist(), strict=True)) if design else {},
        curve=curve,
        sensitivities=_sensitivities(case, problem, design) if design and case.sensitivity else (),
        simulation=simulation,
        warnings=tuple(warnings),
    )


def _sensitivities(case: Case, problem: Problem, design: FormResult) -> tuple[Sensitivity, ...]:
    slopes = sensitivities(problem, design)
    rows = [row for key, given in case.parameters.items() for row in _rows(key, given, slopes[key])]
    return tuple(sorted(rows, key=lambda row: row.of != "mean"))


def _rows(keyword: str, parameter: Parameter, slopes: dict[str, float]) -> list[Sensitivity]:
    variable, cov = parameter.variable, parameter.coefficients.get("cov")
    if not isinstance(variable, Distribution):
        return [Sensitivity(keyword, "mean", variable, slopes["value"])]
    mean, by_mean, by_std = float(variable.mean), slopes["mean"], slopes["std"]
    if cov is None:
        return [
            Sensitivity(keyword, "mean", mean, by_mean),
            Sensitivity(keyword, "std", float(variable.std), by_std),
        ]
    return [
        Sensitivity(keyword, "mean", mean, by_mean + by_std * cov * float(np.sign(mean))),
        Sensitivity(keyword, "cov", cov, by_std * abs(mean)),
    ]


def _cautions(case: Case, target: LifeReliability) -> list[str]:
    """Where the inputs reach values that mean nothing, often enough to matter."""
    notes = []
    check = target.check
    pf = max(check.form_pf, check.sampled_pf) if check else 1.0
    for keyword, parameter in case.parameters.items():
        if keyword in SIGNED or not isinstance(parameter.variable, Distribution):
            continue
        if (cov := parameter.coefficients.get("cov", 0.0)) >= 3:
            notes.append(f"{parameter.where}: {keyword} has a COV of {cov:g}, which is {100 * cov:g} %.")
        chance = float(parameter.variable.cdf(0.0))
        outcome, scale = ("survival", 1.0) if keyword in _NO_LOAD else ("failure", pf)
        if chance > 0.01 * scale:
            notes.append(
                f"{parameter.where}: {keyword} is zero or less with probability {chance:.2g}, which counts "
                f"as {outcome}. A lognormal or Weibull stays positive."
            )
    points = {"medians": case.medians, **({"design point": check.form.point} if check else {})}
    for place, values in points.items():
        wind, density = damage_density(values)
        if -density[density < 0].sum() > 0.001 * density[density > 0].sum():
            notes.append(
                f"At the {place}, the cycle rate is negative at wind speeds from {wind[density < 0][0]:.3g} "
                f"to {wind[density < 0][-1]:.3g}. The closed form subtracts that damage, so the life is too "
                "long. Check F0, F1, F2 and VMAX."
            )
            break
    return notes


def _curve_warnings(curve: tuple[LifeReliability, ...]) -> list[str]:
    flagged = [point for point in curve if point.warnings]
    if not flagged:
        return []
    return [
        f"{len(flagged)} of the {len(curve)} target lives have warnings in their rows. "
        f"At {flagged[0].years:g} years: {flagged[0].warnings[0]}"
    ]
