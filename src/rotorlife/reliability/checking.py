"""FORM with SORM and sampling beside it, and a warning when they disagree."""

from rotorlife.flags import Flag
from rotorlife.flags.reliability import (
    APPROXIMATION_IN_DOUBT,
    DISAGREEMENT,
    NOT_CONVERGED,
    SAMPLING_DISAGREES,
)
from rotorlife.reliability.first_order import solve_form
from rotorlife.reliability.problem import Problem
from rotorlife.reliability.results import CrossCheck, FormResult, SimulationResult
from rotorlife.reliability.second_order import sorm
from rotorlife.reliability.simulation import MAX_SAMPLES, Seed, run_simulation


def cross_check(
    problem: Problem,
    design: FormResult | None = None,
    seed: Seed = 1,
    *,
    target_cov: float = 0.05,
    max_samples: int = MAX_SAMPLES,
    factor: float = DISAGREEMENT,
    sampled: SimulationResult | None = None,
) -> CrossCheck:
    """The probability of failure by FORM, SORM and sampling.

    `design` is a result of form or inverse_form; the second makes failure g < value. Two estimates
    disagree when their ratio is beyond `factor`, after allowing sampling two standard errors.
    For a costly g, a `max_samples` of 4,000 usually reaches the target, in about 2,000 evaluations;
    or give `sampled`, an estimate of your own, to use in place of any sampling here.
    """
    design = design or solve_form(problem)
    second = sorm(problem, design)
    sampled = sampled or run_simulation(problem, seed, design, target_cov=target_cov, max_samples=max_samples)
    disputes = _disputes(design.pf, second.pf, sampled, factor)
    notes = dict.fromkeys([*disputes, *design.warnings, *second.warnings, *sampled.warnings])
    agree = not disputes and sampled.failures > 0
    return CrossCheck(design, second, sampled, agree, tuple(notes))


def flags_of(check: CrossCheck) -> list[Flag]:
    """The check's warnings, under the gravest kind of trouble that it has."""
    kind = APPROXIMATION_IN_DOUBT if check.agree else SAMPLING_DISAGREES
    return list(map(kind if check.form.converged else NOT_CONVERGED, check.warnings))


def disagrees(pf: float, sampled: float, std_error: float, factor: float = DISAGREEMENT) -> bool:
    """Whether pf and a sampled one differ by over `factor` times, after allowing two standard errors."""
    return pf * factor < sampled - 2 * std_error or pf > (sampled + 2 * std_error) * factor


def _disputes(form_pf: float, sorm_pf: float, sampled: SimulationResult, factor: float) -> list[str]:
    both = {"FORM": form_pf, "SORM": sorm_pf}
    wrong = {name: pf for name, pf in both.items() if disagrees(pf, sampled.pf, sampled.std_error, factor)}
    if wrong:
        figures = " and ".join(f"{name} (pf {pf:.3g})" for name, pf in wrong.items())
        unsafe = [name for name, pf in wrong.items() if pf < sampled.pf]
        risk = (
            f"; {' and '.join(unsafe)} {'err' if len(unsafe) > 1 else 'errs'} on the unsafe side"
            if unsafe
            else ""
        )
        return [
            f"Sampling (pf {sampled.pf:.3g}, standard error {sampled.std_error:.2g}) disagrees with "
            f"{figures}{risk}. Rely on sampling."
        ]
    if disagrees(form_pf, sorm_pf, 0.0, factor):
        return [
            f"FORM (pf {form_pf:.3g}) and SORM (pf {sorm_pf:.3g}) disagree; sampling gives {sampled.pf:.3g}."
        ]
    return []
