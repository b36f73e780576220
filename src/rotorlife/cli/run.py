"""`rotorlife run`: bring a campaign's results up to date."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rotorlife.cli.output import print_json, print_table, warn
from rotorlife.errors import InputError

if TYPE_CHECKING:
    from rotorlife.api.results import Results
    from rotorlife.config.campaign import CampaignConfig
    from rotorlife.pipeline.run import Run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", nargs="?", help="by default config.yaml, or else config/config.yaml")
    add_cores(parser)
    parser.add_argument("--profile", help="`slurm`, or the folder of a Snakemake profile")
    parser.add_argument("--dry-run", "-n", action="store_true", help="say what would run and why")
    parser.epilog = "Arguments after -- go to Snakemake."


def add_cores(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--cores", "-c", type=_cores, default="all", help="jobs at a time (default: all cores)"
    )


def run(args: argparse.Namespace) -> None:
    from rotorlife.cli.summary import print_results
    from rotorlife.pipeline.prepare import read_config

    config = read_config(args.config)
    if args.dry_run or {"-n", "--dry-run", "--dryrun"} & set(args.snakemake_args):
        _dry_run(config, args.json)
        return
    done = brought_up_to_date(config, args.cores, args.profile, args.snakemake_args)
    if args.snakemake_args and done.plan.pending():  # they chose a part of the work, or asked for information
        print(done.output, file=sys.stderr, end="")
    else:
        print_results(done.plan.run_paths.results, args.json)


def brought_up_to_date(
    config: CampaignConfig, cores: int | None = None, profile: str | None = None, extra: Sequence[str] = ()
) -> Run:
    """Run the pending jobs under a progress bar."""
    from rotorlife.cli.progress import progress_bar
    from rotorlife.pipeline.run import update

    done = update(config, cores or _cores("all"), progress_bar, profile, extra)
    if done.output is None:
        print("Nothing to do: the results are up to date.", file=sys.stderr)
    warn(*(flag.text for flag in done.flags))
    return done


def current_results(config: CampaignConfig, cores: int | None = None) -> Results:
    """A campaign's results, after whatever is out of date has run."""
    from rotorlife.api.results import open_results

    return open_results(brought_up_to_date(config, cores).plan.run_paths.results)


def _dry_run(config: CampaignConfig, as_json: bool) -> None:
    from rotorlife.pipeline.demo import DEMO_FILES
    from rotorlife.pipeline.explain import reasons
    from rotorlife.pipeline.graph import plan_campaign

    if config.records.files == DEMO_FILES and not Path(DEMO_FILES).parent.exists():
        raise InputError("the demo's records are not made yet, so everything would run. Leave out --dry-run.")
    plan = plan_campaign(config)
    pending = plan.pending()
    rows = [{"job": task.name, "why": why} for task, why in zip(pending, reasons(plan, pending), strict=True)]
    if as_json:
        print_json(rows)
    elif rows:
        print_table(rows, title=f"{len(rows)} of {len(plan.tasks)} jobs would run:")
    else:
        print("Nothing to do: the results are up to date.")


def _cores(text: str) -> int:
    if text == "all":
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"give a whole number from 1, or `all`, not {text!r}")
    return int(text)
