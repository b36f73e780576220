"""The `rotorlife` command. A command's module is imported only when it is the one asked for."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from rotorlife import __version__
from rotorlife.errors import InputError, RunFailed

_GROUPS = {
    "a campaign of records": {
        "demo": "make a synthetic campaign and run it",
        "init": "look at records and write a commented config",
        "run": "run a campaign, from its records to factors and a report",
        "predict": "the fitted model's 1 Hz damage-equivalent load at given wind conditions",
        "clean": "delete the stored counts that a campaign does not use",
    },
    "a campaign, or a case without records": {
        "extremes": "extreme design loads by inverse FORM",
        "safety-factors": "IEC-format partial safety factors for fatigue",
    },
    "without records": {
        "lrfd": "load and resistance factors from given surfaces",
        "farow": "fatigue reliability from a FAROW input file",
    },
    "one file": {
        "count": "rainflow-count one column of a file",
        "fit": "fit a moment-based model to one column of a file",
        "sn": "S-N curves from a table of coupon tests",
    },
}
COMMANDS = {name: summary for group in _GROUPS.values() for name, summary in group.items()}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0, 2 for bad input, or 1 for a failure."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="rotorlife",
        description="Wind turbine fatigue reliability, from raw record to safety factor.",
        epilog="\n\n".join(
            "\n".join([f"{title}:", *(f"  {name:16}{summary}" for name, summary in group.items())])
            for title, group in _GROUPS.items()
        ),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"rotorlife {__version__}")
    commands = parser.add_subparsers(
        dest="command",
        metavar="COMMAND",
        required=True,
        help="one of those below; COMMAND --help explains it",
    )
    passed_on: list[str] = []
    if words[:1] == ["run"] and "--" in words:
        words, passed_on = words[: words.index("--")], words[words.index("--") + 1 :]
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, description=summary[0].upper() + summary[1:] + ".")
        if words[:1] == [name]:
            module = import_module(f"rotorlife.cli.{name.replace('-', '_')}")
            module.add_arguments(command)
            command.add_argument("--json", action="store_true", help="print only JSON on standard output")
            command.set_defaults(handler=module.run, snakemake_args=passed_on)
    args = parser.parse_args(words)
    for stream in (sys.stdout, sys.stderr):  # a legacy console may lack a letter of the user's names
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        return args.handler(args) or 0
    except (InputError, RunFailed) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        remedy = "Check the path, its permissions and the free disk space."
        print(f"error: {where}{error.strerror or error}. {remedy}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
