"""`rotorlife predict`: the selected load model's 1 Hz damage-equivalent range at given conditions."""

import argparse

from rotorlife.cli.output import print_json, print_table, sentences, warn
from rotorlife.cli.run import add_cores, current_results


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", help="the campaign's config; its results are brought up to date first")
    parser.add_argument(
        "conditions", help="a table with the columns wind_speed (m/s) and turbulence (a fraction)"
    )
    add_cores(parser)


def run(args: argparse.Namespace) -> None:
    from rotorlife.analysis.load_model.predict import checked_conditions, predict
    from rotorlife.pipeline.prepare import read_config
    from rotorlife.readers.tables import read_table

    config = read_config(args.config)
    conditions = checked_conditions(read_table(args.conditions), args.conditions)
    result = predict(current_results(config, args.config, args.cores).load_models, *conditions)
    warn(*sentences(result.flags))
    if args.json:
        print_json(result.predictions)
    else:
        print_table(
            result.predictions, title="1 Hz damage-equivalent ranges of each channel's selected load model"
        )
