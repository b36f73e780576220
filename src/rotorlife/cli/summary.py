"""What a run prints when it ends: the verdict, the factors, the lifetime loads, and what needs action.

It imports no numerical library, so that a run with nothing new is quick.
"""

import contextlib
import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rotorlife.cli.output import print_json, print_table, warn, wrapped
from rotorlife.flags import NO_FACTORS, NO_REMEDY, NOT_DESIGN_VALUES, RIVALS, catalogue, kinds_in
from rotorlife.flags.reliability import UNFIT_FOR_DESIGN
from rotorlife.report.wording import abridged, short
from rotorlife.state_names import PRODUCTION_ONLY
from rotorlife.tables.spreadsheet import from_text

_TEXT = ("channel", "model", "warnings", "verdict", "mean_stress", "leaves_out", "text", "flag", "subject")
_FACTORS = {
    "target_pf": "target_pf",
    "beta": "beta",
    "gamma_load": "gamma_L",
    "phi_resistance": "phi_R",
    "gamma_load_stress": "gamma_L stress",
    "phi_resistance_stress": "phi_R stress",
}
_MOST_FACTOR_ROWS = 12  # beyond that, only one target is printed
_MOST_LINES = 42  # so 45 with the demo's first line, and a short run's progress in a log

Row = dict[str, Any]


def print_results(results: Path, as_json: bool) -> None:
    """Print a results folder's summary; or as JSON every model's factors, with every warning."""
    factors, warnings = _read(results / "factors.csv"), _read(results / "warnings.csv")
    if as_json:
        warn(*(f"{row['channel']}: {row['text']}".removeprefix(": ") for row in warnings))
        print_json(factors)
        return
    with contextlib.redirect_stdout(io.StringIO()) as head:
        _print_figures(results, [row for row in factors if row["selected"]], warnings)
    print(head.getvalue())
    last = wrapped(f"Results are in {results}: open report.html.")
    gravest = kinds_in(*(row["warnings"] for row in factors if row["selected"]))
    _print_warnings(warnings, gravest, _MOST_LINES - head.getvalue().count("\n") - 2 - last.count("\n"))
    print(last)


def print_factors(rows: Sequence[Mapping[str, Any]], subject: str, labels: Sequence[str]) -> None:
    """Print rows of `factors.csv` under short headings, led by the columns `labels`."""
    if not rows:
        print("No factors could be calibrated; the warnings say why.")
        return
    headings = {name: name for name in labels} | _FACTORS
    shown = [{heading: row[name] for name, heading in headings.items()} for row in rows]
    print_table(shown, title=f"Load and resistance factors {subject}, in cycles and in stress")
    print_assumptions(rows)


def print_assumptions(rows: Sequence[Mapping[str, Any]]) -> None:
    """Print what these rows do with mean stress and what they leave out, by channel where that differs."""
    for column, lead in (("mean_stress", "Mean stress"), ("leaves_out", "Not covered by the factors")):
        texts = dict.fromkeys((row.get("channel"), row[column]) for row in rows if row.get(column))
        alike = len({row.get(column) for row in rows}) == 1
        for line in dict.fromkeys(f"{lead}{'' if alike else f', {name}'}: {text}." for name, text in texts):
            print(wrapped(line))


def _print_figures(results: Path, selected: list[Row], warnings: list[Row]) -> None:
    _print_verdicts(selected, warnings)
    usable = [row for row in selected if row.get("verdict") != NOT_DESIGN_VALUES]
    targets = sorted({row["target_pf"] for row in usable})
    subject = "of the selected load models"
    if len(usable) > _MOST_FACTOR_ROWS and len(targets) > 1:
        usable = [row for row in usable if row["target_pf"] == targets[len(targets) // 2]]
        subject += " at one of the targets"
    if usable:
        print()
        print_factors(usable, subject, ["channel"])
    config = _config(results)
    if selected and config and not config.get("states"):
        print(wrapped(PRODUCTION_ONLY))
    units = {name: each.get("unit") or "" for name, each in config.get("channels", {}).items()}
    _print_lifetime([row for row in _read(results / "lifetime.csv") if row["selected"]], units)
    remaining = _read(results / "remaining_life_summary.csv")
    if remaining:
        print()
    for row in remaining:
        supported = any(each["channel"] == row["channel"] for each in usable)
        text = _remaining(row) if supported else "not given, as its loads are not design values"
        print(wrapped(f"Remaining life of {row['channel']}: {text}."))


def _print_verdicts(selected: list[Row], warnings: list[Row]) -> None:
    """Factors that the data cannot support are not printed. What to measure stands in their place."""
    unfit = {row["channel"]: row["text"] for row in warnings if row.get("flag") == UNFIT_FOR_DESIGN.name}
    verdicts: dict[str, list[str]] = {}
    for channel in dict.fromkeys(row["channel"] for row in (*selected, *warnings) if row["channel"]):
        rows = [row for row in selected if row["channel"] == channel]
        verdict = rows[0].get("verdict", "") if rows else NO_FACTORS
        flags = ", ".join(kinds_in(*(row["warnings"] for row in rows)))
        text = f"{verdict} ({flags})." if flags else f"{verdict}."
        verdicts.setdefault(unfit.get(channel, text), []).append(channel)
    for text, channels in verdicts.items():
        print(wrapped(f"{', '.join(channels)}: {text}"))
    if not selected:
        print("No factors could be calibrated; the warnings say why.")


def _print_lifetime(rows: list[Row], units: Mapping[str, str]) -> None:
    if not rows:
        return
    life, cycles, level = (rows[0][name] for name in ("life_years", "equivalent_cycles", "confidence"))
    shown = [
        {"channel": row["channel"], "m": row["sn_exponent"], "DEL": row["del"]}
        | {"low": row["del_low"], "high": row["del_high"]}
        | ({"unit": units.get(row["channel"], "")} if any(units.values()) else {})
        | {"damage outside the data, %": round(100 * (row["damage_outside_data"] or 0))}
        for row in rows
    ]
    print()
    print_table(
        shown,
        title=f"Equivalent ranges over {life:g} years at {short(cycles)} cycles, with a {level:.0%} interval",
    )


def _remaining(row: Row) -> str:
    left, beta = row["years_left"], row["annual_beta"]
    target = f"the annual beta {'is' if left == 0 else 'falls'} below {row['target_beta']:g}"
    if left is None:
        text = f"over {row['horizon_years']:.0f} years, before {target}"
    elif left == 0:
        text = f"none, as {target}"
    else:
        date = row["date_below_target"]
        text = f"{left:.1f} years, until {target}{f' in {date[:4]}' if date else ''}"
    if beta is not None:
        text += f". At the present age of {row['age_years']:.1f} years, that beta is {beta:.2f}"
    flags = ", ".join(kinds_in(row["warnings"]))
    return f"{text}. It is flagged ({flags})" if flags else text


def _print_warnings(warnings: list[Row], on_factors: Sequence[str], room: int) -> None:
    """One case of each kind that needs action, with the remedy; the gravest first, in so many lines."""
    kinds, cases = catalogue(), dict[str, list[Row]]()
    for row in warnings:
        kind = kinds.get(row.get("flag", ""))
        if (
            row.get("subject") != RIVALS
            and kind != UNFIT_FOR_DESIGN
            and (not kind or kind.remedy != NO_REMEDY)
        ):
            cases.setdefault(kind.name if kind else row["text"], []).append(row)
    names = sorted(
        cases, key=lambda name: (name not in kinds or not kinds[name].unfit, name not in on_factors)
    )
    texts = [_case(cases[name], kinds[name].remedy if name in kinds else "") for name in names]
    for count in range(len(names), 0, -1):
        rest = [f"See warnings.csv for the rest: {', '.join(names[count:])}."] * (count < len(names))
        shown = [*texts[:count], *rest]
        if count == 1 or sum(wrapped(f"warning: {text}").count("\n") + 1 for text in shown) <= room:
            warn(*shown, wrap=True)
            break


def _case(rows: list[Row], remedy: str) -> str:
    first, others = rows[0], _others(row["channel"] for row in rows)
    more = sum(row["channel"] == first["channel"] for row in rows) - 1
    text = f"{first['channel']}{others}: {abridged(first['text'], more)}".removeprefix(": ")
    return text if not remedy or remedy in text else f"{text} Remedy: {remedy}"


def _others(channels: Iterable[str]) -> str:
    rest = [name for name in dict.fromkeys(channels) if name][1:]
    return f" (likewise {', '.join(rest)})" if rest else ""


def _config(results: Path) -> dict[str, Any]:
    path = results / "provenance.json"
    return dict(json.loads(path.read_text(encoding="utf-8"))["config"]) if path.exists() else {}


def _read(path: Path) -> list[Row]:
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return [{name: _value(name, cell) for name, cell in row.items()} for row in csv.DictReader(file)]


def _value(name: str, cell: str) -> Any:
    if name in _TEXT:
        return from_text(cell)
    try:
        return cell == "true" if cell in ("true", "false") else float(cell) if cell else None
    except ValueError:
        return from_text(cell)
