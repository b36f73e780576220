"""What a run prints when it ends: the factors, the warnings, and where the results are."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rotorlife.cli.output import print_json, print_table, printable, warn
from rotorlife.tables.spreadsheet import from_text

_TEXT = ("channel", "model", "warnings", "verdict", "mean_stress", "leaves_out", "text", "flag", "subject")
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
    rows = list(rows)
    shown = [{heading: row[name] for name, heading in _HEADINGS.items()} for row in rows]
    if not shown:
        print("No factors could be calibrated; the warnings say why.")
        return
    print_table(shown, title=f"Load and resistance factors {subject}, in cycles and in stress")
    print_assumptions(rows)


def print_assumptions(rows: Sequence[Mapping[str, Any]]) -> None:
    """Print what these rows do with mean stress and what they leave out, by channel where that differs."""
    for column, lead in (("mean_stress", "Mean stress"), ("leaves_out", "Not covered by the factors")):
        texts = dict.fromkeys((row.get("channel"), row[column]) for row in rows if row.get(column))
        alike = len({row.get(column) for row in rows}) == 1
        for line in dict.fromkeys(f"{lead}{'' if alike else f', {name}'}: {text}." for name, text in texts):
            print(printable(line))


def _read(path: Path) -> list[dict[str, Any]]:
    with path.open(encoding="utf-8", newline="") as file:
        return [{name: _value(name, cell) for name, cell in row.items()} for row in csv.DictReader(file)]


def _value(name: str, cell: str) -> Any:
    if name in _TEXT:
        return from_text(cell)
    return cell == "true" if cell in ("true", "false") else float(cell) if cell else None
