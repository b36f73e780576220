"""What a run prints when it ends: the factors, the warnings, and where the results are."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from rotorlife.cli.output import print_json, print_table, printable, warn
from rotorlife.tables.spreadsheet import from_text

_TEXT = ("channel", "model", "warnings", "verdict", "text", "flag", "subject")
_HEADINGS = {
    "channel": "channel",
    "model": "model",
    "target_pf": "target_pf",
    "beta": "beta",
    "gamma_load": "gamma_L",
    "phi_resistance": "phi_R",
    "gamma_load_stress": "gamma_L stress",
    "phi_resistance_stress": "phi_R stress",
    "most_damaging_wind": "worst wind m/s",
    "damage_outside_data": "outside data",
    "warnings": "warnings",
}


def print_results(results: Path, as_json: bool) -> None:
    """Print the published factors. It imports no numerical library: a run with nothing new is quick."""
    factors = _read(results / "factors.csv")
    warn(*(f"{row['channel']}: {row['text']}".removeprefix(": ") for row in _read(results / "warnings.csv")))
    if as_json:
        print_json(factors)
        return
    print_factors([row for row in factors if row["selected"]], "for each channel's selected load model")
    print(f"\nResults are in {printable(str(results))}: open report.html. factors.csv has every load model.")


def print_factors(rows: Iterable[Mapping[str, Any]], subject: str) -> None:
    """Print rows of `factors.csv` under short headings."""
    shown = [{heading: row[name] for name, heading in _HEADINGS.items()} for row in rows]
    if not shown:
        print("No factors could be calibrated; the warnings say why.")
        return
    print_table(shown, title=f"Load and resistance factors {subject}, in cycles and in stress")


def _read(path: Path) -> list[dict[str, Any]]:
    with path.open(encoding="utf-8", newline="") as file:
        return [{name: _value(name, cell) for name, cell in row.items()} for row in csv.DictReader(file)]


def _value(name: str, cell: str) -> Any:
    if name in _TEXT:
        return from_text(cell)
    return cell == "true" if cell in ("true", "false") else float(cell) if cell else None
