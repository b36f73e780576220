"""`rotorlife run`: bring a campaign's results up to date."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from rotorlife.cli.output import print_json, print_table, warn
from rotorlife.errors import InputError, RunFailed

if TYPE_CHECKING:
    from rotorlife.api.results import Results
    from rotorlife.config.campaign import CampaignConfig
    from rotorlife.config.loader import Document
    from rotorlife.pipeline.run import Run, Runner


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
    from rotorlife.config.loader import default_config, read_document

    document = read_document(args.config or default_config())
    extra = [*args.snakemake_args, *["--dry-run"] * args.dry_run]
    if extra and set(extra) <= {"-n", "--dry-run", "--dryrun"}:
        _dry_run(_settings(document), document.name, args.json)
        return
    if extra:
        try:
            done = _runner(args.cores, args.profile).pass_on(document, extra)
        except (InputError, RunFailed):
            _settings(document)  # Snakemake checks the config too, but cannot say in which line a mistake is
            raise
    else:
        done = brought_up_to_date(_settings(document), document.name, args.cores, args.profile)
    if done.results and done.complete:
        from rotorlife.cli.summary import print_results

        print_results(done.results, args.json)
    elif done.results:
        print(f"That part is done. The other results in {done.results} are not up to date.", file=sys.stderr)
    else:
        print(done.messages, file=sys.stderr, end="")
        print(done.output, end="")


def brought_up_to_date(
    config: CampaignConfig, config_file: str | None, cores: int | None = None, profile: str | None = None
) -> Run:
    """Run the pending jobs under a progress bar."""
    done = _runner(cores, profile).update(config, config_file)
    if not done.ran:
        print("Nothing to do: the results are up to date.", file=sys.stderr)
    return done


def current_results(config: CampaignConfig, config_file: str | Path, cores: int | None = None) -> Results:
    """A campaign's results, after whatever is out of date has run."""
    results = brought_up_to_date(config, str(config_file), cores).results
    from rotorlife.api.results import open_results

    assert results
    return open_results(results)


def _settings(document: Document) -> CampaignConfig:
    from rotorlife.pipeline.prepare import settings_of

    return settings_of(document)


def _runner(cores: int | None, profile: str | None) -> Runner:
    from rotorlife.cli.progress import progress_bar
    from rotorlife.pipeline.run import Runner

    return Runner(cores or _cores("all"), progress_bar, warn, profile)


def _dry_run(config: CampaignConfig, config_file: str, as_json: bool) -> None:
    from rotorlife.pipeline.demo import lacks_demo_files
    from rotorlife.pipeline.explain import reasons
    from rotorlife.pipeline.prepare import preview

    if lacks_demo_files(config):
        raise InputError("the demo's records are not made yet, so everything would run. Leave out --dry-run.")
    plan = preview(config, config_file)
    warn(*plan.notes)
    pending = plan.pending()
    rows = [{"job": task.name, "why": why} for task, why in zip(pending, reasons(plan), strict=True)]
    if as_json:
        print_json(rows)
    elif rows:
        print_table(rows, title=f"{len(rows)} of {len(pending) + len(plan.finished)} jobs would run:")
    else:
        print("Nothing to do: the results are up to date.")


def _cores(text: str) -> int:
    if text == "all":
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"give a whole number from 1, or `all`, not {text!r}")
    return int(text)
