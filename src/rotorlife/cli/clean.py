"""`rotorlife clean`: delete the stored counts that a config does not use."""

import argparse

from rotorlife.cli.output import print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", nargs="?", help="by default config.yaml, or else config/config.yaml")
    parser.add_argument(
        "--missing", action="store_true", help="also give up records that are gone and not archived"
    )
    parser.add_argument(
        "--lost", action="store_true", help="also give up archived records whose counts are damaged or lost"
    )
    parser.add_argument("--dry-run", "-n", action="store_true", help="say what would be deleted")


def run(args: argparse.Namespace) -> None:
    from rotorlife.pipeline.clean import clean
    from rotorlife.pipeline.prepare import read_config

    done = clean(read_config(args.config), args.missing, args.dry_run, args.lost)
    if args.json:
        print_json(vars(done))
        return
    was = "to delete" if args.dry_run else "deleted"
    print(f"Batches of counts {was}: {done.batches:,}, with {done.bytes / 1e6:,.1f} MB.")
    if done.given_up:
        print(f"Missing records {'to give' if args.dry_run else 'given'} up: {done.given_up:,}.")
    if done.kept_for_missing:
        print(f"Batches kept because they hold counts of files that are gone: {done.kept_for_missing:,}.")
