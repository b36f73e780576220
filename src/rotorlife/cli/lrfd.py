"""`rotorlife lrfd`: load and resistance factors from given surfaces."""

import argparse

from rotorlife.cli.output import print_json, print_table, sentences, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", help="a YAML file with `channels` that have `given_surfaces`, and a `site`")


def run(args: argparse.Namespace) -> None:
    from rotorlife.analysis.given_surfaces import given_models
    from rotorlife.analysis.lrfd import calibrate_factors
    from rotorlife.cli.summary import print_factors
    from rotorlife.config.loader import load
    from rotorlife.config.lrfd import LrfdConfig
    from rotorlife.config.steps.lrfd import CalibrateSettings
    from rotorlife.config.unused import unused_settings

    config = load(args.config, LrfdConfig)
    site, factors, same_design, budget = config.site.build(), [], [], []
    warn(*site.warnings, *sentences(unused_settings(config.model_dump(mode="json"))))
    for name in config.channels:
        result = calibrate_factors(given_models(config, name), site, CalibrateSettings.of(config, name))
        warn(*sentences(result.flags))
        factors += result.factors.to_dict("records")
        same_design += result.same_design.drop(columns=["selected", "mean_stress", "leaves_out"]).to_dict(
            "records"
        )
        if "uncertainty_budget" in result.tables:
            budget += result.uncertainty_budget.drop(columns="analysis").round(4).to_dict("records")
    if args.json:
        print_json(factors)
        return
    print_factors(factors, "from the given surfaces", ["channel", "model"])
    checks = ["channel", "model", "target_pf", "pf_sorm", "pf_sampled", "pf_sampled_std", "warnings"]
    print()
    print_table(factors, checks, "The same designs by SORM and by sampling")
    print()
    print_table(same_design, title="One design under each load model")
    print()
    print_table(budget, title="The uncertainty budget, by the last load model")
