"""`rotorlife sn`: S-N curves, static strengths and the constant life diagram from a coupon table."""

import argparse

from rotorlife.cli.output import print_json, print_table, sentences, warn
from rotorlife.errors import InputError

_ROLES = ("max_stress", "min_stress", "amplitude", "range", "mean", "r_value", "cycles", "runout")
_CURVE_COLUMNS = [
    "r_value",
    "failures",
    "runouts",
    "sn_exponent",
    "sn_exponent_std",
    "log10_k",
    "scatter",
    "level_std",
    "characteristic_log10_k",
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("coupons", help="a table of tests: stresses, cycles, and perhaps R and run-outs")
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="ROLE=NAME",
        help=f"name a column that is not recognised; the roles are {', '.join(_ROLES)}",
    )
    parser.add_argument(
        "--r-value", type=float, metavar="R", help="R of the tests for which the table gives none"
    )
    parser.add_argument("--use-r-values", type=float, nargs="+", metavar="R", help="fit only these R values")
    parser.add_argument(
        "--min-cycles",
        type=float,
        default=0.0,
        metavar="N",
        help="leave out stress levels with a shorter life",
    )
    parser.add_argument("--survival", type=float, default=0.95, help="of the characteristic curve (0.95)")
    parser.add_argument("--confidence", type=float, default=0.95, help="in that survival (0.95)")
    parser.add_argument(
        "--miner-tests", metavar="FILE", help="variable-amplitude tests, to fit the Miner sum to"
    )
    parser.add_argument("--miner-spectrum", metavar="FILE", help="the spectrum that those tests repeated")
    parser.add_argument("--plot", metavar="FILE", help="draw the curves and the diagram (.png, .svg, .pdf)")


def run(args: argparse.Namespace) -> None:
    from rotorlife.analysis.safety_factors.material import MaterialTests
    from rotorlife.config.coupons import CouponsConfig
    from rotorlife.config.loader import Document, validate
    from rotorlife.materials.miner_tests import read_miner_tests

    if bad := [pair for pair in args.column if pair.partition("=")[0] not in _ROLES or "=" not in pair]:
        raise InputError(f"--column {bad[0]}: write ROLE=NAME, where ROLE is one of {', '.join(_ROLES)}")
    if args.miner_spectrum and not args.miner_tests:
        raise InputError("--miner-spectrum needs the tests that repeated it; add --miner-tests FILE")
    options = {
        key: getattr(args, key) for key in ("r_value", "use_r_values", "min_cycles", "survival", "confidence")
    }
    options |= {"file": args.coupons, "columns": dict(pair.split("=", 1) for pair in args.column)}
    fit = validate(Document("the command line", options), CouponsConfig).build()
    miner = (
        read_miner_tests(args.miner_tests, args.miner_spectrum, fit.mean_diagram())
        if args.miner_tests
        else None
    )
    tests = MaterialTests(fit, miner)
    tables = tests.tables()
    if args.plot:
        from rotorlife.report.plots.export import save
        from rotorlife.report.plots.sn import overview

        save(overview(tables["sn_curves"], tables["coupons"], tables["constant_life"]), args.plot)
    if args.json:
        print_json({"curves": tables.pop("sn_curves"), **tables, "warnings": sentences(tests.flags)})
    else:
        unit = f" in {fit.coupons.unit}" if fit.coupons.unit else ""
        title = (
            f"log10 N = log10_k - sn_exponent x log10 S, with S the stress amplitude{unit}. Scatter is in "
            f"log10 N.\nThe characteristic curve has {100 * fit.survival:g} % survival at "
            f"{100 * fit.confidence:g} % confidence."
        )
        print(title)
        print_table(tables["sn_curves"], _CURVE_COLUMNS)
        if len(tables["static_strengths"]):
            print()
            print_table(tables["static_strengths"], title=f"Static strength{unit}")
        if miner:
            print()
            print_table(
                tables["miner_sum"].drop(columns=["warnings", "flags"]),
                title="Miner sum at failure, lognormal",
            )
    warn(*sentences(tests.flags))
