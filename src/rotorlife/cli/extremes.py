"""`rotorlife extremes CONFIG`: extreme design loads, from a given response or from a campaign."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from rotorlife.cli.output import print_json, print_table, sentences, warn
from rotorlife.errors import InputError, located

if TYPE_CHECKING:
    import pandas as pd

    from rotorlife.config.loader import Document

_SHOWN = (
    "return_years",
    "method",
    "load",
    "load_low",
    "load_high",
    "wind_speed",
    "wind_std",
    "beta",
    "fractile",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's options."""
    add = parser.add_argument
    add(
        "config", type=Path, metavar="CONFIG", help="a campaign, or a case whose channels have given_response"
    )
    add("--output", type=Path, metavar="DIR", help="write the loads, contours and curves there as CSV")
    add("--plot", type=Path, metavar="FILE", help="draw contours and loads, as .png, .svg or .pdf")


def run(args: argparse.Namespace) -> None:
    """Print the loads by every method, and then the warnings."""
    from rotorlife.config.loader import read_document

    document = read_document(args.config)
    is_campaign = document.key_of("records") in document.data
    tables, warnings = _from_campaign(args.config, document) if is_campaign else _from_case(document)
    loads = tables["extremes"]
    if loads.empty:
        raise InputError(f"{args.config}: {' '.join(warnings)} Add records, or see why they were rejected.")
    if args.output:
        from rotorlife.tables.csv_file import write_csv

        args.output.mkdir(parents=True, exist_ok=True)
        for name, table in tables.items():
            if name != "records":
                write_csv(table, args.output / f"{name}.csv")
    if args.plot:
        from rotorlife.report.plots.export import save
        from rotorlife.report.plots.extremes import overview

        save(
            overview(loads, tables["extremes_contours"], tables["extremes_curves"], tables.get("records")),
            args.plot,
        )
    if args.json:
        print_json(loads)
    else:
        _print(loads, tables.get("extremes_models"))
    warn(*warnings)


def _from_case(document: "Document") -> tuple[dict[str, "pd.DataFrame"], list[str]]:
    from rotorlife.config.extremes import ExtremesCaseConfig
    from rotorlife.config.loader import validate
    from rotorlife.config.unused import unused_settings

    case = validate(document, ExtremesCaseConfig)

    from rotorlife.analysis.extremes.study import given_extremes

    with located(document.name):
        result = given_extremes(case)
    return dict(result.tables), sentences([*unused_settings(case.model_dump(mode="json")), *result.flags])


def _from_campaign(path: Path, document: "Document") -> tuple[dict[str, "pd.DataFrame"], list[str]]:
    from rotorlife.analysis.extremes.study import SUBJECT
    from rotorlife.cli.run import current_results
    from rotorlife.pipeline.prepare import read_config

    key = document.key_of("extremes")
    absent: dict[str, object] = {key: {}} if document.data.get(key) is None else {}
    results = current_results(read_config(path, absent), path)
    names = ("extremes", "extremes_contours", "extremes_curves", "extremes_models", "records")
    flags = (flag for flag in results.flags if flag.subject == SUBJECT)
    return {name: results.tables[name] for name in names}, sentences(flags)


def _print(loads: "pd.DataFrame", models: "pd.DataFrame | None") -> None:
    from rotorlife.report.withheld import unsupported, withheld

    marks = (loads["warnings"] != "").map({True: "*", False: ""})
    loads = withheld(loads).assign(warning=marks.mask(unsupported(loads), loads["verdict"]))
    columns = [name for name in (*_SHOWN, "matching_fractile") if name == "load" or loads[name].notna().any()]
    columns += ["warning"] if loads["warning"].any() else []
    sites = list(loads["site"].unique())
    for (channel, side), rows in loads.groupby(["channel", "side"], sort=False):
        unit, model = rows["unit"].iloc[0], rows["model"].iloc[0]
        title = f"{channel}: ten-minute {'maximum' if side == 'max' else 'minimum'}" + (
            f", {unit}" if unit else ""
        )
        title += "" if model == "given" else f", {model} model"
        for site in sites:
            print_table(rows[rows["site"] == site], columns, title + (f", at {site}" if sites[1:] else ""))
            print()
        if sites[1:]:
            beside = rows[rows["site"] == sites[0]][["return_years", "method"]].reset_index(drop=True)
            for site in sites:
                beside[f"load at {site}"] = rows[rows["site"] == site]["load"].to_numpy()
            print_table(beside, title=f"{title}, by site")
            print()
    if models is not None:
        title = f"Models, cross-validated, with their loads at {models['return_years'].iloc[0]:g} years"
        shown = ("channel", "side", "model", "selected", "calibrated", "p_value", "score", "load", "observed")
        print_table(withheld(models), shown + ("verdict",) * bool(unsupported(models).any()), title)
        print()
    print("wind_speed and wind_std are the design point's, in m/s. `integration` is exact for the model.")
    if "warning" in columns:
        print("* The row has a warning. The main ones follow; --json gives each row's.")
