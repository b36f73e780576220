"""A channel's section: from its records, through its load models, to its factors."""

from typing import Any

import pandas as pd

from rotorlife.flags import NOT_DESIGN_VALUES
from rotorlife.report.blocks import Block, Column, Fold, Note, Pictures, Section, table_of, yes
from rotorlife.report.plots.gallery import Gallery
from rotorlife.report.results import Channel
from rotorlife.report.sections.channel_figures import factor_figures, main_figures, model_figures
from rotorlife.report.sections.measurements import example_blocks, measurement_blocks
from rotorlife.report.sections.steel import steel_blocks
from rotorlife.report.wording import GAMMA, PHI, count, load, model_name, number, percent, probability, short

_MODEL: Column = ("model", "Model", model_name)


def channel_section(channel: Channel, gallery: Gallery) -> Section:
    """Every figure and table of one channel, as far as the run got with it."""
    gallery, model = gallery.of(channel), channel.row("models", selected=True)
    blocks: list[Block]
    if channel.accepted.empty:
        reason = "No record was accepted, so this channel has no loads and no factors."
        blocks = [Note(reason, caution=True), *example_blocks(channel, gallery)]
    else:
        reason = "No load model could be fitted, so this channel has no factors. The warnings say why."
        blocks = [
            *([] if model else [Note(reason, caution=True)]),
            Pictures(main_figures(channel, gallery, bool(model))),
            *measurement_blocks(channel, gallery),
            *_counted_dels(channel),
            *example_blocks(channel, gallery),
        ]
    if model and len(channel.accepted):
        blocks += [
            Fold("The load model", "Its fit to the ranges and the damage, and what to measure next"),
            Pictures(model_figures(channel, gallery, model)),
            *_model_table(channel, model),
            *_data_needs(channel),
            Fold("The factors", "Every model's, the shares of the uncertainty, and FORM against sampling"),
            *_factor_charts(channel, gallery, model["model"]),
            *_factor_tables(channel),
        ]
    return Section(
        f"channel-{channel.place}",
        f"Channel {channel.name}",
        [*steel_blocks(channel, gallery), *blocks],
        "new-page",
    )


def _factor_charts(channel: Channel, gallery: Gallery, selected: str) -> list[Block]:
    if channel.verdict == NOT_DESIGN_VALUES:
        return [Note("The factors are not design values, so they have no charts.", caution=True)]
    return [Pictures(factor_figures(channel, gallery, selected))]


def _counted_dels(channel: Channel) -> list[Block]:
    unit, dels, slow = channel.unit, channel.table("lifetime_del"), channel.table("slow_cycles")
    if has_factor := len(dels) and len(slow) and slow["del_factor"].notna().any():
        dels = dels.merge(slow[["sn_exponent", "del_factor"]], how="left")
    columns: list[Column] = [
        ("sn_exponent", "m", short),
        ("lifetime_del", f"Lifetime DEL ({unit})", load),
        ("del_1hz", f"At 1 Hz ({unit})", load),
        ("lifetime_del_filled", f"Gaps filled ({unit})", load),
        ("del_factor", "Factor for slow cycles", number),
    ]
    note = "Gaps filled: unmeasured wind speeds take the nearest bin's damage rate."
    if has_factor:
        note += " Slow cycles span consecutive records; their factor is on the measured DEL, and "
        note += "the DELs hold them already." if channel.has_slow_cycles else "no other number includes it."
    if len(dels):
        dels = dels.assign(selected=dels["own_exponent"], warnings=dels["flags"])
    return table_of("Counted lifetime DELs", dels, columns, note)


def _model_table(channel: Channel, own: dict[str, Any]) -> list[Block]:
    unit, models, lifetime = channel.unit, channel.table("models"), channel.table("lifetime")
    if len(lifetime):
        models = models.drop(columns="warnings").merge(lifetime[["model", "del", "warnings"]])
    columns: list[Column] = [
        _MODEL,
        ("selected", "Selected", yes),
        ("del_ratio", "DEL over counted", number),
        ("del_ratio_std", "Standard error", lambda value: number(value, 2)),
        ("cv_del_ratio", "On held-out records", number),
        ("del", f"Lifetime DEL ({unit})", load),
    ]
    note = (
        f"Form of the surfaces: {model_name(own['form'])}. Threshold ({unit}): {load(own['min_range'])}. "
        f"The ranges up to it do {percent(own['dropped_damage'])} of the counted damage."
    )
    if own.get("scaled"):
        note += (
            " The selected model's ranges are scaled to the counted damage; without that, its DEL over the "
            f"counted one is {number(own['unscaled_del_ratio'])}."
        )
    return table_of("Load models", models, columns, note)


def _factor_tables(channel: Channel) -> list[Block]:
    checks: list[Column] = [("pf_sorm", "pf, SORM", probability), ("pf_sampled", "pf, sampled", probability)]
    every_model: list[Column] = [
        _MODEL,
        ("target_pf", "Target pf", probability),
        ("gamma_load", f"{GAMMA}L, cycles", number),
        ("phi_resistance", f"{PHI}R, cycles", number),
        ("gamma_load_stress", f"{GAMMA}L, stress", number),
        ("phi_resistance_stress", f"{PHI}R, stress", number),
        ("log10_nominal_load", "log10 nominal load", lambda value: f"{value:.3f}"),
        ("most_damaging_wind", "Worst wind (m/s)", number),
        ("damage_outside_data", "Damage outside data", percent),
        *checks,
    ]
    one_design: list[Column] = [
        _MODEL,
        ("pf_form", "pf, FORM", probability),
        *checks,
    ]
    factors = channel.table("factors").copy()
    withheld = factors.get("verdict", pd.Series(dtype=str)) == NOT_DESIGN_VALUES
    if withheld.any():
        hidden = [name for name in factors if name.startswith(("gamma_", "phi_"))]
        factors.loc[withheld, hidden] = float("nan")
        factors = factors.drop(columns=hidden if withheld.all() else [])
    design = model_name(channel.row("same_design").get("design", ""))
    return [
        *table_of(
            "Factors of every model",
            factors,
            every_model,
            f"The selected model is in bold. The nominal load is in ({channel.unit})^{channel.exponent:g}."
            + " Factors that are not design values are only in factors.csv." * bool(withheld.any()),
        ),
        *table_of(
            "One design under every model",
            channel.table("same_design"),
            one_design,
            f"It is {design}. The spread shows how much the choice of model matters, "
            "which the factors do not cover.",
        ),
    ]


def _data_needs(channel: Channel) -> list[Block]:
    columns: list[Column] = [
        ("wind_low", "From (m/s)", short),
        ("wind_high", "To (m/s)", short),
        ("records", "Records", count),
        ("damage_share", "Share of damage", percent),
        ("variance_share", "Share of variance", percent),
        ("measured_turbulence", "Turbulence measured", lambda value: number(value, 2)),
        ("damaging_turbulence", "Turbulence that does the damage", lambda value: number(value, 2)),
        ("add_records", "Records to add", count),
    ]
    note = (
        "The fewest records that would about halve the lifetime damage's uncertainty from limited data. "
        "Where there are no records yet, the damage is extrapolated and the number is a first step."
    )
    return table_of("What to measure next", channel.table("data_needs"), columns, note)
