"""The manual's generated pages: `python -m rotorlife.cli.manual docs/reference`."""

import argparse
import sys
from importlib import import_module
from pathlib import Path

from rotorlife.cli import COMMANDS
from rotorlife.config.reference import reference
from rotorlife.flags import by_module

_FLAGS = """# Flags

A flag stands beside each number that it concerns: in a table's `warnings` column, or in `flags` where
`warnings` holds sentences. `warnings.csv` has a sentence on each case. With a flag marked *, the `verdict`
in `factors.csv` is `not design values`. `make docs` writes this page from `src/rotorlife/flags`.
"""

_COMMANDS = """# Commands

Every command takes `--help`, and `--json` to print only JSON on standard output. The exit status is 0,
2 for bad input, or 1 for a failure. `make docs` writes this page from `src/rotorlife/cli`.
"""


def pages() -> dict[str, str]:
    """Markdown by file name."""
    return {"config.md": reference(), "flags.md": _flags(), "commands.md": _commands()}


def _flags() -> str:
    parts = [_FLAGS]
    for title, kinds in by_module().items():
        rows = (f"| `{kind.name}`{' *' * kind.unfit} | {kind.meaning} | {kind.remedy} |\n" for kind in kinds)
        parts.append(f"## {title}\n\n| Flag | Meaning | What to do |\n|---|---|---|\n{''.join(rows)}")
    return "\n".join(parts)


def _commands() -> str:
    """Tables in place of argparse's own text, whose layout differs between releases of Python."""
    parts = [_COMMANDS]
    for name, summary in COMMANDS.items():
        parser = argparse.ArgumentParser(add_help=False)
        import_module(f"rotorlife.cli.{name.replace('-', '_')}").add_arguments(parser)
        lead = f"{summary[0].upper()}{summary[1:]}. {parser.epilog or ''}".strip()
        rows = "".join(map(_argument, parser._actions))
        parts.append(f"## rotorlife {name}\n\n{lead}\n\n| Argument | Meaning |\n|---|---|\n{rows}")
    return "\n".join(parts)


def _argument(action: argparse.Action) -> str:
    choices = "{" + ",".join(map(str, action.choices)) + "}" if action.choices else ""
    value = str(action.metavar or choices or action.dest.upper()).replace("|", " or ")
    forms: dict[object, str] = {0: "", "?": f"[{value}]", "+": f"{value}...", "*": f"[{value}...]"}
    usage = f"{', '.join(action.option_strings)} {forms.get(action.nargs, value)}".strip()
    required = " (required)" if action.required and action.option_strings else ""
    return f"| `{usage}` | {(action.help or '') % vars(action)}{required} |\n"


if __name__ == "__main__":
    for name, page in pages().items():
        Path(sys.argv[1], name).write_text(page, encoding="utf-8", newline="\n")
