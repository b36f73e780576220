"""The two tables of the first screen: the selected models' factors, and the lifetime DELs."""

from typing import Any

from rotorlife.flags import NOT_DESIGN_VALUES, kinds_in
from rotorlife.flags.reliability import UNFIT_FOR_DESIGN
from rotorlife.report.blocks import Cell, Table
from rotorlife.report.results import Channel, RunTables
from rotorlife.report.sections.budget import assumptions
from rotorlife.report.wording import (
    GAMMA,
    MISSING,
    PHI,
    TIMES,
    load,
    model_name,
    number,
    probability,
    short,
    span,
)

_TARGETS_ACROSS = 4
_FACTORS = ("gamma_load", "phi_resistance")


def factor_tables(results: RunTables) -> list[Table]:
    """Two rows for each channel and two columns for each target; further tables if there are many."""
    targets = results.config["design"]["target_pf"]
    note = (
        f"A design passes if {GAMMA}L {TIMES} nominal load is at most {PHI}R {TIMES} nominal resistance. "
        "Factors in stress are the m-th roots of those in cycles. pf is over the whole life. "
        f"Shaded numbers have a flag. {assumptions(results.table('factors'))}"
    )
    tables = []
    for first in range(0, len(targets), _TARGETS_ACROSS):
        shown = targets[first : first + _TARGETS_ACROSS]
        body = [row for channel in results.channels for row in _factor_rows(channel, shown)]
        flagged = any(cell.flags for row in body for cell in row)
        head = [
            [
                Cell("Channel, model", "text brief", rows=2),
                Cell("In", "text", rows=2),
                *(Cell(f"pf {probability(target)}", "group", columns=2) for target in shown),
                Cell("Flags" * flagged, "text", rows=2),
            ],
            [Cell(f"{GAMMA}L", "opens"), Cell(f"{PHI}R")] * len(shown),
        ]
        if all(len(row) == 2 for row in body):  # no channel has factors to show
            return [Table("Load and resistance factors", [], body)]
        is_last = first + _TARGETS_ACROSS >= len(targets)
        tables.append(Table("" if first else "Load and resistance factors", head, body, note * is_last))
    return tables


def _factor_rows(channel: Channel, targets: list[float]) -> list[list[Cell]]:
    name = Cell(channel.name, "text name")
    found = channel.table("factors", selected=True).to_dict("records")
    if not found:
        return [[name, Cell("No factors: see the warnings.", "text flagged", columns=2 * len(targets) + 2)]]
    if found[0].get("verdict") == NOT_DESIGN_VALUES:
        said = channel.row("warnings", flag=UNFIT_FOR_DESIGN.name).get("text", "These are not design values.")
        return [[name, Cell(said, "text flagged", columns=2 * len(targets) + 2)]]
    rows = [_nearest(found, target) for target in targets]

    def factors(suffix: str, style: str) -> list[Cell]:
        return [
            Cell(number(row[factor + suffix]), style + " flagged" * bool(row["warnings"]) + rule)
            for row in rows
            for factor, rule in zip(_FACTORS, (" opens", ""), strict=True)
        ]

    flags = Cell(style="text", flags=kinds_in(*(row["warnings"] for row in rows)), rows=2)
    model = Cell(model_name(rows[0]["model"]), "text continued quiet")
    return [
        [name, Cell("cycles", "text"), *factors("", ""), flags],
        [model, Cell("stress", "text continued"), *factors("_stress", "continued")],
    ]


def _nearest(rows: list[dict[str, Any]], target: float) -> dict[str, Any]:
    """The target's row; a table holds only ten digits of the config's number."""
    return min(rows, key=lambda row: abs(row["target_pf"] - target))


def del_table(results: RunTables) -> Table:
    """The counted and the modelled lifetime DEL of each channel, each with its own flags."""
    config = results.config
    level = f"{100 * config['bootstrap']['confidence']:g} %"
    body = [_del_row(each) for each in results.channels]
    titles = ("Channel", "Unit", "m", "Counted", "", "Model", f"{level} interval", "")
    head = [
        Cell(title or "Flags" * any(cell.flags for cell in cells), "text" * ("text" in cells[0].style))
        for title, cells in zip(titles, zip(*body, strict=True), strict=True)
    ]
    lives = [row["life_years"] for each in results.channels if (row := each.row("lifetime_del"))]
    life = f" over {short(lives[0])} years" if lives else ""
    note = (
        f"Ranges, not amplitudes, at {short(config['tables']['equivalent_cycles'])} cycles{life}, without "
        "factors. Counted: the records weighted by the site's wind speeds, at the turbulence measured. "
        "Model: the selected one over the site's wind speeds and turbulence; its interval is from limited "
        "data, the unseen seasons and extrapolation, without the uncertainty budget."
    )
    return Table("Lifetime damage-equivalent loads", [head], body, note)


def _del_row(channel: Channel) -> list[Cell]:
    counted, model = channel.row("lifetime_del", own_exponent=True), channel.row("lifetime", selected=True)
    own, modelled = kinds_in(counted.get("flags")), kinds_in(model.get("warnings"))
    return [
        Cell(channel.name, "text name"),
        Cell(channel.config["unit"] or MISSING, "text unit"),
        Cell(short(channel.exponent)),
        Cell(load(counted.get("lifetime_del")), "flagged" * bool(own)),
        Cell(style="text", flags=own),
        Cell(load(model.get("del")), "flagged" * bool(modelled)),
        Cell(_interval(model), "flagged" * bool(modelled)),
        Cell(style="text", flags=modelled),
    ]


def _interval(row: dict[str, Any]) -> str:
    return span(load(row.get("del_low")), load(row.get("del_high")))
