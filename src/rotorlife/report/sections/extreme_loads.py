"""The section on extreme design loads."""

import pandas as pd

from rotorlife.report.blocks import Block, Column, Fold, Pictures, table_of, yes
from rotorlife.report.plots import extremes
from rotorlife.report.plots.gallery import Gallery
from rotorlife.report.results import Channel, RunTables
from rotorlife.report.withheld import unsupported, withheld
from rotorlife.report.wording import load, model_name, number, percent, short

_CASE = ["site", "side", "return_years"]
_APPROXIMATIONS = {
    "1d": "1-D",
    "2d": "2-D",
    "2d_second_order": "2-D, second order",
    "2d_modified": "2-D, modified",
}


def extreme_blocks(results: RunTables, gallery: Gallery) -> list[Block]:
    """Each channel's loads; then their contours, and the check of its models."""
    channels = [each for each in results.channels if len(each.table("extremes"))]
    parts = [_of_channel(each, gallery.of(each)) for each in channels]
    return [block for part in zip(*parts, strict=True) for blocks in part for block in blocks]


def _of_channel(channel: Channel, gallery: Gallery) -> tuple[list[Block], list[Block]]:
    """What is always in view, and what is folded away."""
    loads, config = channel.table("extremes"), channel.results.config["extremes"]
    level = f"{100 * config['confidence']:g} %"
    sites: list[Column] = [("site", "Site", str)]
    columns: list[Column] = [
        *(sites if config["sites"] else []),
        ("side", "Side", str),
        ("return_years", "Return period (years)", short),
        ("load", "By integration", load),
        ("load_low", f"{level} interval from", load),
        ("load_high", "to", load),
        ("outside_data", "Exceedances outside data", percent),
        ("3d", "3-D", load),
        *((method, heading, load) for method, heading in _APPROXIMATIONS.items()),
    ]
    verdict: list[Column] = [("verdict", "Verdict", str)]
    columns += verdict * bool(unsupported(loads).any())
    note = (
        "Loads exceeded once in the period, on average, while the turbine runs; without factors. Go by "
        "integration. The other columns are by inverse FORM, and extremes.csv has their flags; 1-D and 2-D "
        "leave out the scatter of the extreme in a given wind, so they understate it."
    )
    overview = gallery.draw(
        "extremes",
        f"Environmental contours and design points, {channel.name}",
        "A design point away from the records rests on extrapolation.",
        extremes.overview,
        loads,
        channel.results.table("extremes_contours"),
        channel.table("extremes_curves"),
        channel.table("records", status="accepted"),
    )
    calibration = gallery.draw(
        "extremes_calibration",
        f"Calibration of the extremes' models, {channel.name}",
        "On the records in the most severe conditions, a calibrated model follows the diagonal. "
        "The selected one is bold.",
        extremes.calibration,
        channel.table("extremes_calibration"),
        channel.table("extremes_models"),
    )
    models: list[Column] = [
        ("side", "Side", str),
        ("model", "Model", model_name),
        ("selected", "Selected", yes),
        ("calibrated", "Passes the check", lambda passed: "yes" if passed else "no"),
        ("share_above_95", "Records beyond the 95th percentile", percent),
        ("p_value", "p-value", lambda value: number(value, 2)),
        ("load", f"Load at {short(max(config['return_years']))} years ({channel.unit})", load),
        ("observed", f"Observed extreme ({channel.unit})", load),
    ]
    compared = channel.table("extremes_models")
    models += verdict * bool(unsupported(compared).any())
    title = f"Extreme loads of {channel.name} ({channel.unit})"
    return table_of(title, _side_by_side(withheld(loads)), columns, note), [
        Fold(f"Behind the extremes of {channel.name}", "Contours, design points and the check of each model"),
        Pictures([overview, calibration]),
        *table_of(f"Models of the ten-minute extreme of {channel.name}", withheld(compared), models),
    ]


def _side_by_side(loads: pd.DataFrame) -> pd.DataFrame:
    """The rows of integration, with a column for the load of every other method."""
    rows = []
    for _, case in loads.groupby(_CASE, sort=False):
        methods = {row["method"]: row for row in case.to_dict("records")}
        rows.append(methods["integration"] | {name: row["load"] for name, row in methods.items()})
    return pd.DataFrame(rows)
