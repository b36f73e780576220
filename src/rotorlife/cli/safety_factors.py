"""`rotorlife safety-factors`: gamma_m and gamma_n, for a stated model or for a campaign."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from rotorlife.cli.output import print_json, print_table, printable, sentences, warn
from rotorlife.cli.summary import print_assumptions
from rotorlife.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_CHECKS = ["annual_pf", "annual_pf_sorm", "annual_pf_sampled", "annual_pf_std_error"]
_WORST = ["worst_annual_beta", "worst_annual_pf", "worst_annual_pf_sampled", "worst_year"]
_PRINTED = {
    "safety_factors": (
        "Partial safety factors on stress; probabilities by FORM, SORM and sampling, for the last year",
        ["component_class", "gamma_f", "gamma_n", "gamma_m", "method", *_CHECKS, "cumulative_pf"],
    ),
    "safety_factor_design": (
        "The design of the reference class; stresses are without factors",
        ["diagram", "face", "effective_exponent", "section_modulus", "min_stress", "max_stress"],
    ),
    "safety_factor_importance": (
        "Importance at the end of the life",
        ["variable", "distribution", "mean", "std", "design_point", "importance"],
    ),
    "safety_factor_years": (
        "Reliability of the reference class over the life",
        ["year", "annual_beta", *_CHECKS[:3], "cumulative_beta", "cumulative_pf", "cumulative_pf_sampled"],
    ),
    "safety_factor_variations": (
        "Variations of the stochastic model",
        ["variation", "gamma_m", "method", *_CHECKS],
    ),
    "safety_factor_achieved": (
        "What the given factors achieve: in the worst year, given survival until then; over the life; and "
        "in the last year",
        ["gamma_f", "gamma_n", "gamma_m", *_WORST, "cumulative_pf", "annual_pf", "annual_pf_sampled"],
    ),
    "safety_factor_comparison": (
        "Beside the LRFD factors, in stress units; each format refers to its own nominal values",
        ["format", "case", "lifetime_pf", "sn_exponent", "nominal_del", "load_factor", "resistance_factor"],
    ),
}
_IN_JSON = ("sn_curves", "static_strengths", "miner_sum", "uncertainty_budget")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", help="a YAML file with a `safety_factors` section, alone or in a campaign")
    parser.add_argument(
        "--plot", metavar="FILE", help="draw the reliability and importance (.png, .svg, .pdf)"
    )


def run(args: argparse.Namespace) -> None:
    from rotorlife.config.loader import read_document, validate

    document = read_document(args.config)
    if document.key_of("records") in document.data:
        if document.data.get(document.key_of("safety_factors")) is None:
            raise InputError(
                f"{args.config}: there is no `safety_factors` section; add one that gives the material"
            )
        tables, warnings = _campaign(args.config)
    else:
        from rotorlife.analysis.safety_factors.calibration import calibrate_case
        from rotorlife.config.safety_factors import SafetyFactorsCase

        case = validate(document, SafetyFactorsCase)
        result = calibrate_case(case.safety_factors, case.seed, case.uncertainty)
        tables, warnings = dict(result.tables), sentences(result.flags)
    if args.plot:
        from rotorlife.report.plots.export import save
        from rotorlife.report.plots.safety_factors import overview

        save(overview(tables["safety_factor_years"], tables["safety_factor_importance"]), args.plot)
    if args.json:
        print_json(_summary(tables, warnings))
    else:
        _print(tables)
    warn(*warnings)


def _campaign(config: str) -> tuple[dict[str, pd.DataFrame], list[str]]:
    from rotorlife.cli.run import current_results
    from rotorlife.pipeline.prepare import read_config

    results = current_results(read_config(config), config)
    tables = {name: results.tables[name] for name in (*_PRINTED, *_IN_JSON) if name in results.tables}
    warnings = sentences(results.flags)
    if "safety_factors" not in tables or tables["safety_factors"].empty:
        raise InputError(f"{config}: no channel gave a factor. {' '.join(warnings)}")
    return tables, warnings


def _summary(tables: dict[str, pd.DataFrame], warnings: list[str]) -> dict[str, Any]:
    """gamma_m and gamma_n, of the channel that needs the most if there are several, then every table."""

    def factors(rows: pd.DataFrame) -> dict[str, Any]:
        gamma_n = dict(zip(rows["component_class"], rows["gamma_n"], strict=True))
        return {"gamma_m": rows["gamma_m"].iloc[0], "gamma_n": gamma_n}

    table = tables["safety_factors"]
    if "channel" in table:
        channels = {name: factors(rows) for name, rows in table.groupby("channel", sort=False)}
        governing = max(channels, key=lambda name: channels[name]["gamma_m"])
        summary = {**channels[governing], "channel": governing, "channels": channels}
    else:
        summary = factors(table)
    shown = {
        name.removeprefix("safety_factor_"): tables[name] for name in (*_PRINTED, *_IN_JSON) if name in tables
    }
    return summary | {"classes": shown.pop("safety_factors"), **shown, "warnings": warnings}


def _print(tables: dict[str, pd.DataFrame]) -> None:
    # The factors come last, where they stay on the screen.
    for name in [*list(_PRINTED)[1:], "safety_factors"]:
        if name not in tables or tables[name].empty:
            continue
        table, (title, columns) = tables[name], _PRINTED[name]
        if name == "safety_factor_years":
            year = table["year"]
            table = table[(year == 1) | (year % (5 if year.max() > 10 else 1) == 0) | (year == year.max())]
        if name == "safety_factor_importance":
            table = table.round({"importance": 3})
        print_table(table, ["channel", *columns] if "channel" in table else columns, title)
        if name == "safety_factor_comparison":
            for row in table.drop_duplicates(["format", "nominal_resistance"]).itertuples():
                print(f"{row.format} load: {row.nominal_load}. Resistance: {row.nominal_resistance}.")
        if name != "safety_factors":
            print()
    rows = tables["safety_factors"].to_dict("records")
    print_assumptions(rows)
    for channel, note in {row.get("channel"): row.get("target_note") for row in rows}.items():
        if isinstance(note, str) and note:
            print(printable(f"{channel}: {note}" if channel else note))
