"""`rotorlife farow CASE.IN`: fatigue reliability from a FAROW input file, or the same case in YAML."""

import argparse
import dataclasses
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rotorlife.cli.output import print_json, printable, warn
from rotorlife.errors import InputError

if TYPE_CHECKING:
    from rotorlife.fatigue.farow import Analysis, Case
    from rotorlife.reliability import SimulationResult


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "case", type=Path, metavar="CASE", help="a FAROW 1.1 input (.IN may be left off), or .yaml"
    )
    parser.add_argument(
        "--as-printed", action="store_true", help="leave out (2/ALPHAS)!, as the 1994 program's printouts do"
    )
    parser.add_argument(
        "--output", type=Path, metavar="DIR", help="write .OUT and .LOG here, not beside the input"
    )
    parser.add_argument("--title", help="a line for the head of the output")
    parser.add_argument(
        "--max-simulations", type=int, metavar="N", help="stop NSIM's simulation here (default: 5000000)"
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the results, as .png, .svg or .pdf")


def run(args: argparse.Namespace) -> None:
    from rotorlife.fatigue.farow.analysis import MAX_SIMULATIONS, analyse
    from rotorlife.report import farow_text

    if args.max_simulations is not None and args.max_simulations < 100:
        raise InputError("--max-simulations must be at least 100.")
    path = _find(args.case)
    case = _read(path)
    if args.title is not None:
        case = dataclasses.replace(case, title=args.title)
    result = analyse(case, args.as_printed, args.max_simulations or MAX_SIMULATIONS)
    note = _write(
        path, args.output, {".OUT": farow_text.out_text(result), ".LOG": farow_text.log_text(result)}
    )
    if args.plot:
        from rotorlife.report.plots.export import save
        from rotorlife.report.plots.farow import overview

        save(overview(result), args.plot)
    if args.json:
        print_json(_as_json(result))
    else:
        print(farow_text.summary(result), end="")
    warn(*result.warnings)
    print(printable(note), file=sys.stderr)


def _find(path: Path) -> Path:
    """The 1994 program took the name without its extension."""
    candidates = [path, Path(f"{path}.IN"), Path(f"{path}.in")]
    return next((candidate for candidate in candidates if candidate.is_file()), path)


def _read(path: Path) -> "Case":
    if path.suffix.lower() in (".yaml", ".yml"):
        from rotorlife.config.farow import load_case

        return load_case(path)
    from rotorlife.fatigue.farow import read_case

    return read_case(path)


def _write(source: Path, output: Path | None, texts: dict[str, str]) -> str:
    """Write the files, and say what happened. A read-only input folder costs the files, not the answer."""
    folder = output or source.parent
    files = {folder / (source.stem + suffix): text for suffix, text in texts.items()}
    if any(file.exists() and file.samefile(source) for file in files):
        raise InputError(f"{source}: the output would replace this input. Give it a name that ends in .IN.")
    names = " and ".join(map(str, files))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file, text in files.items():
            file.write_text(text, encoding="utf-8")
    except OSError as error:
        problem = f"{names} could not be written ({error.strerror}): is {folder} read-only?"
        remedy = "Give --output a folder that you can write to."
        if output:
            raise InputError(f"{problem} {remedy}") from None
        return f"warning: {problem} {remedy}"
    return f"Wrote {names}"


def _as_json(result: "Analysis") -> dict[str, Any]:
    from rotorlife.report.farow_text import improvement_factor

    check = result.target.check
    certain = {"beta": None, "pf": result.target.certain_pf}
    other = result.median_life if result.other_median_life is None else result.other_median_life
    return {
        "median_life_years": result.median_life,
        "form": {"beta": check.form.beta, "pf": check.form_pf, "converged": check.form.converged}
        if check
        else certain,
        "sorm": {"beta": check.sorm.beta, "pf": check.sorm_pf} if check else certain,
        "sampling": _sampled(check.sampled) if check else None,
        "simulation": _sampled(result.simulation) if result.simulation else None,
        "improvement_factor": improvement_factor(check) if check else None,
        "importance": result.importance,
        "design_point": check.form.point if check else None,
        "target_life_years": result.target.years,
        "as_printed": result.as_printed,
        "median_life_years_by_equation": other if result.as_printed else result.median_life,
        "median_life_years_as_printed": result.median_life if result.as_printed else other,
        "most_damaging_wind": result.most_damaging_wind,
        "most_damaging_wind_at_design_point": result.most_damaging_wind_at_design,
        "lifetimes": [point.row() for point in result.curve],
        "sensitivities": [{**vars(row), "normalised": row.normalised} for row in result.sensitivities],
        "warnings": result.warnings,
    }


def _sampled(run: "SimulationResult") -> dict[str, Any]:
    return {
        key: getattr(run, key) for key in ("pf", "std_error", "method", "samples", "failures", "converged")
    }
