"""`rotorlife fit`: fit moment-based models to one column of a file."""

import argparse
from typing import TYPE_CHECKING, Any

from rotorlife.cli.column import add_read_options
from rotorlife.cli.output import print_json, print_table, warn
from rotorlife.errors import InputError

if TYPE_CHECKING:
    from rotorlife.analysis.sample import Sample
    from rotorlife.distributions.fitting import SampleFit

_MODELS_HELP = (
    "one or more of exponential, rayleigh, lognormal, weibull, normal, gumbel, quadratic_weibull, "
    "generalized_weibull, generalized_gumbel, generalized_gaussian, hermite, hermite_exact and "
    "maximum_entropy; or all"
)
_FRACTILES = (0.5, 0.9, 0.99, 0.999)
_RETURN_PERIODS = (2.0, 10.0, 50.0, 100.0, 1000.0)
_MOMENTS = ("mean", "std", "skewness", "kurtosis")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's options."""
    add = parser.add_argument
    add("file", metavar="FILE", help="a record or table in any format that rotorlife reads")
    add("--column", required=True, metavar="NAME", help="the column's name, or its number counted from 1")
    add("--model", required=True, nargs="+", action="extend", metavar="MODEL", help=_MODELS_HELP)
    source = parser.add_mutually_exclusive_group().add_argument
    source("--ranges", action="store_true", help="fit the column's rainflow ranges, not its values")
    source("--maxima", metavar="annual|ROWS", help="fit the maxima of calendar years, or of blocks of rows")
    add(
        "--time", metavar="NAME", help="the column of dates or years for --maxima annual (default: the first)"
    )
    add(
        "--threshold", "--min-range", type=float, metavar="X", help="fit only the excess of what lies above X"
    )
    add("--unbiased", action="store_true", help="remove the small-sample bias of the moments by simulation")
    add("--fractiles", type=float, nargs="+", metavar="P", help="probabilities of not being exceeded")
    add("--return-periods", type=float, nargs="+", metavar="T", help="the same as fractiles 1 - 1/T")
    add(
        "--sn-exponent", type=float, nargs="+", default=[], metavar="M", help="compare E[S^M] with the data's"
    )
    add_read_options(parser)
    add("--plot", metavar="FILE", help="draw data and models on probability scale, as .png, .svg or .pdf")


def run(args: argparse.Namespace) -> None:
    """Print the sample's moments, and each model's moments, misfit and fractiles."""
    from rotorlife.cli.fit_sample import read_sample

    probabilities = _probabilities(args)
    if not all(1 <= exponent <= 40 for exponent in args.sn_exponent):
        raise InputError("--sn-exponent takes slopes of the S-N curve from 1 to 40.")
    models = _models(args.model)
    sample = read_sample(args)
    fits, warnings = _fit(models, sample, args)
    if args.plot:
        from rotorlife.report.plots.export import save
        from rotorlife.report.plots.fit import probability_plot

        save(probability_plot(sample.values, sample.weights, fits, sample.label, sample.threshold), args.plot)
    result: dict[str, Any] = {
        "sample": sample.label,
        "count": fits[0].size,
        "threshold": sample.threshold,
        "data": {
            **fits[0].sample._asdict(),
            "fractiles": [{"probability": p, "value": sample.fractile(p)} for p in probabilities],
        },
        "fits": [_described(fit, sample, probabilities, args.sn_exponent) for fit in fits],
        "warnings": warnings,
    }
    if args.json:
        print_json(result)
    else:
        _print(result, args)
    warn(*warnings)


def _probabilities(args: argparse.Namespace) -> list[float]:
    if not all(0 < p < 1 for p in args.fractiles or ()):
        raise InputError("--fractiles takes probabilities between 0 and 1: write 0.99, not 99.")
    if not all(1 < period <= 1e15 for period in args.return_periods or ()):
        raise InputError("--return-periods takes numbers of years or blocks above 1, and up to 1e15.")
    chosen = [*(args.fractiles or ()), *(1 - 1 / period for period in args.return_periods or ())]
    return sorted(
        set(chosen or ([1 - 1 / period for period in _RETURN_PERIODS] if args.maxima else _FRACTILES))
    )


def _models(words: list[str]) -> list[str]:
    from difflib import get_close_matches

    from rotorlife.distributions.fitting import MODELS

    names = [name.strip().lower().replace("-", "_") for word in words for name in word.split(",") if name]
    if "all" in names:
        return [name for name in MODELS if name != "hermite_exact"]  # which is generalized_gaussian
    for name in names or [""]:
        if name not in MODELS:
            close = get_close_matches(name, MODELS, n=1)
            remedy = f"did you mean {close[0]}?" if close else f"use {_MODELS_HELP}."
            raise InputError(f"--model: there is no model '{name}'; {remedy}")
    return list(dict.fromkeys(names))


def _fit(
    models: list[str], sample: "Sample", args: argparse.Namespace
) -> tuple[list["SampleFit"], list[str]]:
    """A model that cannot be fitted is left out with a warning, unless none can."""
    from rotorlife.distributions.fitting import fit_sample

    fits, warnings, refusals = [], list(sample.warnings), []
    for model in models:
        try:
            fits.append(
                fit_sample(sample.values - sample.threshold, model, sample.weights, unbiased=args.unbiased)
            )
        except InputError as error:
            refusals.append(str(error))
            warnings.append(f"{model} was not fitted. {error}")
    if not fits:
        raise InputError(f"{args.file}, {sample.label}: {refusals[0]}")
    for text in dict.fromkeys(text for fit in fits for text in fit.warnings):
        warnings.append(f"{', '.join(fit.model for fit in fits if text in fit.warnings)}: {text}")
    return fits, warnings


def _described(
    fit: "SampleFit", sample: "Sample", probabilities: list[float], exponents: list[float]
) -> dict[str, Any]:
    from rotorlife.distributions.fitting import power_moment_ratio

    values = sample.threshold + fit.distribution.ppf(probabilities)
    ratios = [power_moment_ratio(fit, sample.values, sample.weights, m, sample.threshold) for m in exponents]
    return {
        "model": fit.model,
        "form": fit.form,
        **fit.moments._asdict(),
        "misfit": fit.misfit,
        "fractiles": [{"probability": p, "value": x} for p, x in zip(probabilities, values, strict=True)],
        "damage_ratios": [{"sn_exponent": m, "ratio": r} for m, r in zip(exponents, ratios, strict=True)],
        "warnings": fit.warnings,
    }


def _print(result: dict[str, Any], args: argparse.Namespace) -> None:
    fits = result["fits"]
    rows = [{"model": "data", **result["data"]}, *fits]
    title = f"{result['sample']}: {result['count']:,g} values"
    title += f"; moments are of the excess over {result['threshold']:g}" if result["threshold"] else ""
    title += "; the models' are free of small-sample bias, unless a warning says not" if args.unbiased else ""
    form = ["form"] if any(fit["form"] for fit in fits) else []
    print_table(rows, ("model", *form, *_MOMENTS, "misfit"), title)
    by_period = bool(args.maxima or args.return_periods) and not args.fractiles

    def heading(probability: float) -> str:
        return f"{1 / (1 - probability):.6g}" if by_period else f"{probability:.15g}"

    unit = "years" if str(args.maxima).lower() == "annual" else "blocks" if args.maxima else "values"
    table = [
        {"model": row["model"]} | {heading(f["probability"]): f["value"] for f in row["fractiles"]}
        for row in rows
    ]
    print()
    print_table(table, title=f"By return period, in {unit}" if by_period else "Fractiles")
    if args.sn_exponent:
        table = [
            {"model": fit["model"]} | {f"m = {r['sn_exponent']:g}": r["ratio"] for r in fit["damage_ratios"]}
            for fit in fits
        ]
        print()
        print_table(table, title="The model's E[S^m] over the data's, which is the ratio of their damage")
