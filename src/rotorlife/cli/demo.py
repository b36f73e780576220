"""`rotorlife demo`: make a synthetic campaign and run it."""

import argparse
import contextlib
import shutil
import sys
from pathlib import Path

from rotorlife.cli.output import wrapped
from rotorlife.cli.run import add_cores, brought_up_to_date
from rotorlife.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", nargs="?", default="rotorlife-demo", help="where to put it (default: %(default)s)"
    )
    add_cores(parser)


def run(args: argparse.Namespace) -> None:
    from rotorlife.cli.summary import print_results
    from rotorlife.config.loader import CONFIG_PLACES
    from rotorlife.pipeline.demo import is_demo
    from rotorlife.pipeline.paths import DEMO_CONFIG
    from rotorlife.pipeline.prepare import read_config

    folder = Path(args.folder)
    folder.mkdir(parents=True, exist_ok=True)
    path = next((folder / name for name in CONFIG_PLACES if (folder / name).exists()), None)
    if path is None and not (folder / "results").exists():
        path = Path(shutil.copyfile(DEMO_CONFIG, folder / CONFIG_PLACES[0]))
    config = read_config(path) if path else None
    if config is None or not is_demo(config):
        raise InputError(f"{folder} holds another campaign's config or results. Give the demo a new folder.")
    print(wrapped(f"Running the demo. Its records are synthetic, and its config is {path}."), file=sys.stderr)
    name = str(Path(str(path)).relative_to(folder))
    with contextlib.chdir(folder):
        results = brought_up_to_date(config, name, args.cores).results
    assert results
    print_results(folder / results, args.json)
