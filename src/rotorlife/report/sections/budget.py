"""The uncertainty budget of each analysis, and what each does with mean stress."""

from collections.abc import Iterable

import pandas as pd

from rotorlife.flags import kinds_in
from rotorlife.report.blocks import CHANNEL, Block, Column, Fold, Note, Section, table_of
from rotorlife.report.results import RunTables
from rotorlife.report.wording import GAMMA, PHI, listed, model_name, percent, short

# By the `analysis` of the budget's table: a title, and the table of its results.
_ANALYSES = {
    "factors": ("Load and resistance factors", "factors"),
    "service life": ("Service life", "service_life"),
    "safety factors": ("Partial safety factors", "safety_factors"),
}
_COLUMNS: list[Column] = [
    CHANNEL,
    ("variable", "Variable", str),
    ("distribution", "Distribution", model_name),
    ("mean", "Mean", lambda value: short(float(f"{value:.4g}"))),
    ("std", "Std", lambda value: short(float(f"{value:.3g}"))),
    ("load_spread", "As a COV of the load", lambda value: f"{value:.3f}"),
    ("source", "From", str),
    ("importance", "Share", percent),
]
_EARLIER_RELEASE = "Not covered: errors of the gauges, the anemometer, and all else that the config lacks."


def budget_sections(results: RunTables) -> list[Section]:
    """A table for each analysis; no section for results that have no budget."""
    budget = results.table("uncertainty_budget")
    if budget.empty:
        return []
    blocks: list[Block] = [
        Note(
            "A share is the variable's part of the uncertainty at FORM's design point. Beside it is the "
            "scatter of the load that would weigh as much. The config's uncertainty section is an "
            "assumption, which records cannot check: its factors on load and wind speed are part of "
            f"{GAMMA}L, and its Miner sum is part of {PHI}R. DELs and extreme loads do not include it."
        )
    ]
    for analysis, (title, table) in _ANALYSES.items():
        if len(rows := budget[budget["analysis"] == analysis]):
            cases = listed(dict.fromkeys(rows["case"]))
            largest = rows.groupby("variable")["importance"].max().dropna().nlargest(1)
            lead = "".join(
                f"{name} has the largest share, up to {percent(most)}" for name, most in largest.items()
            )
            blocks.append(Fold(f"{title}, at {cases}", lead))
            blocks += table_of("", rows, _COLUMNS, assumptions(results.table(table)))
    return [Section("budget", "Uncertainty budget", blocks)]


def assumptions(rows: pd.DataFrame) -> str:
    """What a table of results does with mean stress and what it leaves out, for the note under it."""
    if "leaves_out" not in rows:
        return _EARLIER_RELEASE if len(rows) else ""
    left_out = [listed(kinds_in(cell)) for cell in rows["leaves_out"]]
    sentences = [
        *_by_channel("Mean stress", rows["channel"], rows["mean_stress"]),
        *_by_channel("Not covered", rows["channel"], left_out),
    ]
    return " ".join(sentences)


def _by_channel(lead: str, channels: Iterable[str], texts: Iterable[str]) -> list[str]:
    groups: dict[str, dict[str, None]] = {}
    for channel, text in zip(channels, texts, strict=True):
        groups.setdefault(text, {})[channel] = None
    return [
        f"{lead}{f', for {listed(names)}' if len(groups) > 1 else ''}: {text}."
        for text, names in groups.items()
        if text
    ]
