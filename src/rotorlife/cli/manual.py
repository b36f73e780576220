"""The manual's generated pages: `python -m rotorlife.cli.manual docs/reference`."""

import sys
from pathlib import Path

from rotorlife.config.reference import reference
from rotorlife.flags import by_module

_FLAGS = """# Flags

A flag stands beside each number that it concerns: in a table's `warnings` column, or in `flags` where
`warnings` holds sentences. `warnings.csv` has a sentence on each case. With a flag marked *, the `verdict`
in `factors.csv` is `not design values`. `make docs` writes this page from `src/rotorlife/flags`.
"""


def pages() -> dict[str, str]:
    """Markdown by file name."""
    return {"config.md": reference(), "flags.md": _flags()}


def _flags() -> str:
    parts = [_FLAGS]
    for title, kinds in by_module().items():
        rows = (f"| `{kind.name}`{' *' * kind.unfit} | {kind.meaning} | {kind.remedy} |\n" for kind in kinds)
        parts.append(f"## {title}\n\n| Flag | Meaning | What to do |\n|---|---|---|\n{''.join(rows)}")
    return "\n".join(parts)


if __name__ == "__main__":
    for name, page in pages().items():
        Path(sys.argv[1], name).write_text(page, encoding="utf-8", newline="\n")
