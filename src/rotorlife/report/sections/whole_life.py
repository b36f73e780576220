"""The sections of `states` and `history`."""

from typing import Any

import pandas as pd

from rotorlife.flags import NOT_DESIGN_VALUES
from rotorlife.report.blocks import CHANNEL, Block, Column, Fold, Note, Pictures, table_of
from rotorlife.report.plots import whole_life as plots
from rotorlife.report.plots.gallery import Gallery
from rotorlife.report.results import RunTables
from rotorlife.report.sections.budget import assumptions
from rotorlife.report.wording import count, load, number, percent, short, span
from rotorlife.state_names import GAPS, TOTAL

_STATE: Column = ("state", "State", plots.state_name)
_UNIT: Column = ("unit", "Unit", str)


def state_blocks(results: RunTables, gallery: Gallery) -> list[Block]:
    """Each state's share of the time and of the damage."""
    table = results.table("lifetime_states")
    caption = "Counted, over the life at the site. Wind speeds at which a state has no records add nothing."
    picture = gallery.draw("state_shares", "Damage by state", caption, plots.damage_shares, table)
    columns: list[Column] = [
        CHANNEL,
        _STATE,
        ("records", "Records", count),
        ("time_share", "Time", percent),
        ("per_year", "A year", count),
        ("damage_share", "Damage", percent),
        ("damage_share_filled", "Damage, gaps filled", percent),
        ("lifetime_del", "Lifetime DEL alone", load),
        _UNIT,
    ]
    note = (
        "Gaps filled: at a wind speed where a state has no records, its nearest ones stand in; in stronger "
        "wind than those, production does if that is more damaging. The load model's lifetime DEL, the "
        "factors and the service life take the other states so."
    )
    return [
        Pictures([picture]),
        Fold("Each state's time and damage"),
        *table_of("The states", _with_units(results, table), columns, note),
    ]


def history_blocks(results: RunTables, gallery: Gallery) -> list[Block]:
    """The damage so far, and the life that is left."""
    config, table = results.config, results.table("history")
    pictures = []
    for channel in results.channels:
        own = gallery.of(channel)
        if row := channel.row("history", state=TOTAL):
            caption = f"Over {number(row['years'])} years. Time without rows does damage at the mean rate."
            title, months = f"Damage so far, {channel.name}", channel.table("history_by_month")
            pictures.append(own.draw("history", title, caption, plots.damage_over_time, months))
        if channel.verdict != NOT_DESIGN_VALUES and (row := channel.row("remaining_life_summary")):
            given = channel.table("remaining_life"), row["target_beta"]
            title = f"The coming years, {channel.name}"
            pictures.append(own.draw("remaining_life", title, _outlook(row), plots.coming_years, *given))
    level = f"{100 * config['bootstrap']['confidence']:g} % interval"
    table = table[(table["state"] != GAPS) | (table["del"] != 0)]
    shown = _with_units(results, table).assign(
        interval=[
            span(load(low), load(high)) for low, high in zip(table["del_low"], table["del_high"], strict=True)
        ],
        warnings=table["warnings"].where(table["state"] == TOTAL, ""),
        selected=table["state"] == TOTAL,
    )
    columns: list[Column] = [
        CHANNEL,
        _STATE,
        ("damage_share", "Damage", percent),
        ("del", "DEL", load),
        ("interval", level, str),
        _UNIT,
        ("damage_measured", "Measured", percent),
        ("damage_outside_data", "Outside data", percent),
        ("damage_filled", "Filled in", percent),
    ]
    note = (
        f"DELs are ranges at {short(config['tables']['equivalent_cycles'])} cycles. The total is that of the "
        "history's rows, and the gaps come on top of it. The last three columns are shares of each line's "
        "own damage. The interval is from limited data alone."
    )
    return [
        *_remaining(results),
        Pictures(pictures),
        Fold("Each state's part of the history"),
        *table_of("Damage so far", shown, columns, note),
    ]


def _with_units(results: RunTables, table: pd.DataFrame) -> pd.DataFrame:
    units = {each.name: each.unit for each in results.channels if each.config["unit"]}
    return table.assign(unit=table["channel"].map(units)) if units else table


def _remaining(results: RunTables) -> list[Block]:
    table = results.table("remaining_life_summary")
    if table.empty:
        return []
    unfit = [each.name for each in results.channels if each.verdict == NOT_DESIGN_VALUES]
    withheld = [
        Note(f"The remaining life of {name} is not given, as its loads are not design values.", caution=True)
        for name in table["channel"][table["channel"].isin(unfit)]
    ]
    table = table[~table["channel"].isin(unfit)]
    columns: list[Column] = [
        CHANNEL,
        ("age_years", "Age (years)", number),
        ("miner_sum", "Miner sum so far", number),
        ("annual_beta", "Annual index now", number),
        ("target_beta", "Target", short),
        ("year_below_target", "Below it at age", number),
        ("date_below_target", "On", str),
        ("years_left", "Years left", str),
    ]
    left = [
        f"over {row.horizon_years:.0f}" if pd.isna(row.years_left) else number(row.years_left)
        for row in table.itertuples()
    ]
    ahead = {"site": "a year at the site", "history": "the history's mean year"}[
        results.config["history"]["future"]
    ]
    note = (
        "The Miner sum includes the gaps, and takes the part's variables at their medians. The index is "
        f"that of failing in a year, given survival to its start. Each coming year does the damage of "
        f"{ahead}. " + assumptions(table)
    )
    return [*withheld, *table_of("Remaining life", table.assign(years_left=left), columns, note)]


def _outlook(row: dict[str, Any]) -> str:
    if pd.isna(row["year_below_target"]):
        return f"The index stays above the target for the {row['horizon_years']:.0f} coming years."
    verb = "falls" if row["years_left"] > 0 else "fell"
    return f"The index {verb} below the target at an age of {number(row['year_below_target'])} years."
