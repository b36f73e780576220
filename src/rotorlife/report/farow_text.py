"""The text of FAROW's .OUT and .LOG files, and the summary that the screen shows."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from rotorlife import __version__
from rotorlife.distributions import Distribution, Weibull
from rotorlife.fatigue.farow import Analysis
from rotorlife.fatigue.farow.case import KEYWORDS, Parameter
from rotorlife.reliability import CrossCheck

_CONVENTIONS = {False: "by the manual's eq. 2.6", True: "as printed in 1994, without (2/ALPHAS)!"}


def summary(result: Analysis) -> str:
    """Lives, probabilities and the design point."""
    return _join([*_lives(result), *_probabilities(result), *_design_point(result)])


def out_text(result: Analysis) -> str:
    """The input echo, and every result of the user's manual's chapter 4."""
    results = [*_lives(result), *_probabilities(result), *_design_point(result)]
    return _join(
        [
            *_heading(result),
            *_warnings(result),
            *_inputs(result),
            *results,
            *_curve(result),
            *_sensitivities(result),
        ]
    )


def log_text(result: Analysis) -> str:
    """The screen's messages, FORM's iterations and the details of SORM."""
    lines = [*_heading(result), *_warnings(result), *_lives(result), *_probabilities(result)]
    if check := result.target.check:
        form, sorm = check.form, check.sorm
        rows = [(step, gap, *u) for step, (u, gap) in enumerate(form.path)]
        lines += _section(
            "FORM ITERATIONS", "FU is the distance left to the limit state; the rest are Gaussian values."
        )
        lines += _table(("step", "FU", *result.importance), rows)
        lines += [
            f"Converged: {'yes' if form.converged else 'no'}, in {form.evaluations} evaluations in all."
        ]
        lines += _section("DESIGN POINTS")
        lines += _table(
            ("beta", *result.importance), [(point.beta, *point.u) for point in form.design_points]
        )
        lines += _section(
            "SORM", "Principal curvatures: " + (" ".join(map(_cell, sorm.curvatures)) or "none")
        )
        formulas = {"Breitung": sorm.breitung, "Hohenbichler": sorm.hohenbichler, "Tvedt": sorm.tvedt}
        lines += _table(("formula", "pf"), formulas.items())
    return _join(lines)


def _heading(result: Analysis) -> list[str]:
    title = [f"Title: {result.case.title}"] if result.case.title else []
    return [
        f"rotorlife {__version__}: FAROW fatigue reliability",
        f"Input: {result.case.source}",
        *title,
        "Stresses are amplitudes, cycle rates are in Hz, and a year has 365 days.",
    ]


def _warnings(result: Analysis) -> list[str]:
    return _section("WARNINGS", *(f"- {text}" for text in result.warnings)) if result.warnings else []


def _inputs(result: Analysis) -> list[str]:
    case = result.case
    given = [
        (
            keyword,
            KEYWORDS[keyword],
            parameter.family if parameter.code is None else f"{parameter.code} {parameter.family}",
            ", ".join(f"{name} {value:.12g}" for name, value in parameter.coefficients.items()),
        )
        for keyword, parameter in case.parameters.items()
    ]
    lines = _section("INPUT PARAMETERS") + _table(
        ("keyword", "meaning", "distribution", "coefficients"), given
    )
    internal = [(keyword, *_internal(parameter)) for keyword, parameter in case.parameters.items()]
    lines += _section("INTERNAL PARAMETERS") + _table(("keyword", "mean", "std", "median", ""), internal)
    problem = case.problem()
    if problem.cholesky is None:
        lines += _section("CORRELATED VARIABLES", "None.")
    else:
        normal, place = problem.cholesky @ problem.cholesky.T, list(problem.random).index
        pairs = [
            (pair.first, pair.second, pair.value, normal[place(pair.first), place(pair.second)])
            for pair in case.correlations
            if pair.value and pair.first != pair.second
        ]
        lines += _section("CORRELATED VARIABLES") + _table(("between", "and", "physical", "Gaussian"), pairs)
    return [*lines, "", f"RELAX = {case.relax:g}, NSIM = {case.nsim}, SEED = {case.seed}"]


def _internal(parameter: Parameter) -> tuple[float, float, float, str]:
    x = parameter.variable
    if not isinstance(x, Distribution):
        return x, 0.0, x, "constant"
    note = (
        f"scale (BETA) {x.scale:.4g}, shape {x.shape:.4g}, 1/shape (ALPHA) {1 / x.shape:.4g}"
        if isinstance(x, Weibull)
        else ""
    )
    return float(x.mean), float(x.std), parameter.median, note


def _lives(result: Analysis) -> list[str]:
    lines = _section("LIFE", f"Life at the medians: {_years(result.median_life)}")
    if result.other_median_life is not None:
        lines[-1] += f", {_CONVENTIONS[result.as_printed]} (used below)"
        lines += [f"{'':21}{_years(result.other_median_life)}, {_CONVENTIONS[not result.as_printed]}"]
    uncertain = isinstance(result.case.parameters["TARLIF"].variable, Distribution)
    lines += [f"Target life: {_years(result.target.years)}{' (its median)' if uncertain else ''}"]
    lines += [f"Most damaging wind speed: {_cell(result.most_damaging_wind)} at the medians"]
    if result.target.check:
        lines[-1] += f", {_cell(result.most_damaging_wind_at_design)} at the design point"
    return lines


def _probabilities(result: Analysis) -> list[str]:
    check, lines = result.target.check, _section("PROBABILITY OF FAILURE BEFORE THE TARGET LIFE")
    rows: list[tuple[Any, ...]] = []
    if check is None:
        lines += result.target.warnings
    else:
        rows += [
            ("FORM", check.form.beta, check.form_pf, None, ""),
            ("SORM", check.sorm.beta, check.sorm_pf, None, ""),
        ]
        sampled = check.sampled
        how = f"{sampled.method.replace('_', ' ')}, {sampled.samples} samples"
        rows += [("Sampling", sampled.beta, sampled.pf, sampled.std_error, how)]
    if run := result.simulation:
        rows += [
            ("NSIM", run.beta, run.pf, run.std_error, f"{run.failures} failures in {run.samples} simulations")
        ]
    if rows:
        lines += _table(("method", "beta", "pf", "std error", ""), rows)
    if check:
        lines += [f"Improvement factor (SORM pf / FORM pf): {_cell(improvement_factor(check))}"]
    return lines


def improvement_factor(check: CrossCheck) -> float:
    return check.sorm_pf / check.form_pf if check.form_pf else np.nan


def _design_point(result: Analysis) -> list[str]:
    if result.target.check is None:
        return []
    form = result.target.check.form
    rows = [
        (
            keyword,
            form.point[keyword],
            round(u, 4),
            round(-cosine, 3),
            round(share, 3),
            "*" * round(20 * share),
        )
        for (keyword, share), u, cosine in zip(result.importance.items(), form.u, form.alpha, strict=True)
    ]
    lines = _section("DESIGN POINT")
    lines += _table(("keyword", "physical value", "Gaussian value", "importance factor", "share", ""), rows)
    if any(pair.value for pair in result.case.correlations):
        lines += ["Of correlated keywords, the first listed takes the common part: add their shares."]
    return lines


def _curve(result: Analysis) -> list[str]:
    if not result.curve:
        return []
    names = ("years", "FORM beta", "FORM pf", "SORM pf", "sampled pf", "std error", "warnings")
    return _section("PROBABILITY OF FAILURE AGAINST TARGET LIFE") + _table(
        names, [tuple(point.row().values()) for point in result.curve]
    )


def _sensitivities(result: Analysis) -> list[str]:
    if not result.sensitivities:
        return []
    rows = [(row.keyword, row.of, row.value, row.derivative, row.normalised) for row in result.sensitivities]
    lines = _section("SENSITIVITIES OF FORM'S BETA", "A mean moves with its std or its cov held, as given.")
    return lines + _table(("keyword", "of", "value", "d beta / d value", "normalised"), rows)


def _section(title: str, *lines: str) -> list[str]:
    return ["", title, *lines]


def _years(life: float) -> str:
    return f"{_cell(life)} years" if np.isfinite(life) else "over 1e308 years"


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None or not np.isfinite(value):
        return "-"
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e6 else f"{value + 0.0:.4g}"


def _table(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> list[str]:
    """Text to the left of its column, and numbers to the right."""
    body = list(rows)
    columns = []
    for index, name in enumerate(names):
        cells = [name, *(_cell(row[index]) for row in body)]
        width = max(map(len, cells))
        is_text = all(isinstance(row[index], str) for row in body)
        columns.append([cell.ljust(width) if is_text else cell.rjust(width) for cell in cells])
    return ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]


def _join(lines: Iterable[str]) -> str:
    """One text, without the control characters that a title or a file's name could bring."""
    return "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines).strip() + "\n"
