"""A channel's section: from its records, through its load models, to its factors."""

from rotorlife.report.blocks import Block, Note, Pictures, Section, table_of, yes
from rotorlife.report.gallery import Gallery
from rotorlife.report.plots import counted, factors, load_models, surfaces
from rotorlife.report.results import Channel
from rotorlife.report.wording import GAMMA, PHI, count, load, model_name, number, percent, probability, short

_MODEL = ("model", "Model", model_name)


def channel_section(channel: Channel, gallery: Gallery) -> Section:
    """Every figure and table of one channel, as far as the run got with it."""
    gallery, model = gallery.of(channel), channel.row("models", selected=True)
    blocks: list[Block]
    if channel.table("records", status="accepted").empty:
        blocks = [Note("No record was accepted, so this channel has no loads and no factors.", caution=True)]
    elif model:
        blocks = [
            *_counted(channel, gallery),
            *_models(channel, gallery, model["model"], model["min_range"]),
            *_factors(channel, gallery, model["model"]),
        ]
    else:
        reason = "No load model could be fitted, so this channel has no factors. The warnings say why."
        blocks = [Note(reason, caution=True), *_counted(channel, gallery)]
    return Section(f"channel-{channel.place}", f"Channel {channel.name}", blocks, "new-page")


def _counted(channel: Channel, gallery: Gallery) -> list[Block]:
    unit, least = channel.unit, channel.results.config["tables"]["min_records"]
    pictures = [
        gallery.draw(
            "capture_matrix",
            "Capture matrix",
            f"Accepted records in each bin; darker is more, and brackets mark fewer than {least}.",
            counted.capture_matrix,
            channel.table("capture_matrix"),
            channel.results.table("site_turbulence"),
        ),
        gallery.draw(
            "del_by_wind",
            "DEL against wind speed",
            f"At m = {channel.exponent:g}. A bin's DEL averages its records in the m-th power.",
            counted.del_against_wind,
            channel.table("records", status="accepted"),
            channel.table("wind_del", sn_exponent=channel.exponent),
            unit,
        ),
        gallery.draw(
            "spectrum",
            "Cumulative spectrum",
            "Counted cycles only: no range larger than those measured is added.",
            counted.spectrum,
            channel.table("cumulative_spectrum"),
            unit,
        ),
    ]
    dels, slow = channel.table("lifetime_del"), channel.table("slow_cycles")
    if len(dels) and len(slow):
        dels = dels.merge(slow[["sn_exponent", "del_factor"]], how="left")
    columns = [
        ("sn_exponent", "m", short),
        ("lifetime_del", f"Lifetime DEL ({unit})", load),
        ("del_1hz", f"At 1 Hz ({unit})", load),
        ("lifetime_del_filled", f"Gaps filled ({unit})", load),
        ("del_factor", "Factor for slow cycles", number),
    ]
    note = (
        "Gaps filled: unmeasured wind speeds take the nearest bin's damage rate. Slow cycles span "
        "consecutive records; their factor is on the measured DEL, and no other number includes it."
    )
    dels = dels.rename(columns={"own_exponent": "selected"})
    return [Pictures(pictures), *table_of("Counted lifetime DELs", dels, columns, note)]


def _models(channel: Channel, gallery: Gallery, selected: str, threshold: float) -> list[Block]:
    unit, models, records = channel.unit, channel.table("models"), channel.table("records", status="accepted")
    names, worst = list(models["model"]), channel.row("weibull_scale")
    pictures = [
        gallery.draw(
            "weibull_scale",
            "Ranges on Weibull scale",
            f"The most damaging bin ({number(worst.get('wind_speed'))} m/s, turbulence "
            f"{number(worst.get('turbulence'), 2)}), with each model fitted to its moments. A line to the "
            "right of the points overstates the ranges.",
            load_models.weibull_scale,
            channel.table("weibull_scale"),
            names,
            selected,
            unit,
        ),
        gallery.draw(
            "damage_density",
            "Damage densities",
            "The ranges that do the counted damage. If the last classes do most, few cycles decide it. "
            "The share of cycles may run off the top.",
            load_models.damage_density,
            channel.table("damage_density"),
            threshold,
            unit,
        ),
        gallery.draw(
            "damage_by_exponent",
            "Model against counted damage, by exponent",
            "The equivalent range of the cycles above the threshold. Below 1 is unsafe.",
            load_models.by_exponent,
            channel.table("damage_by_exponent"),
            names,
            selected,
            channel.exponent,
        ),
        gallery.draw(
            "surfaces",
            "Moment surfaces",
            "The moments of the ranges above the threshold, and their rate. Bars are one bootstrap standard "
            "deviation either way. Outside the shading, the lines are extrapolated.",
            surfaces.moment_surfaces,
            channel.table("surface_curves"),
            channel.table("bins"),
            records,
            unit,
            style="wide",
        ),
    ]
    lifetime = channel.table("lifetime")
    if len(lifetime):
        models = models.merge(lifetime[["model", "del"]], how="left")
    columns = [
        _MODEL,
        ("selected", "Selected", yes),
        ("del_ratio", "DEL over counted", number),
        ("del_ratio_std", "Standard error", lambda value: number(value, 2)),
        ("cv_del_ratio", "On held-out records", number),
        ("del", f"Lifetime DEL ({unit})", load),
    ]
    own = channel.row("models", selected=True)
    note = (
        f"Form of the surfaces: {model_name(own['form'])}. Threshold ({unit}): {load(threshold)}. "
        f"The ranges up to it do {percent(own['dropped_damage'])} of the counted damage."
    )
    return [Pictures(pictures), *table_of("Load models", models, columns, note)]


def _factors(channel: Channel, gallery: Gallery, selected: str) -> list[Block]:
    table = channel.table("factors")
    pictures = [
        gallery.draw(
            "damage_check",
            "Model against counted damage, by wind speed",
            "For the same records, in steps of 2 m/s. Bars are one standard error. Below 1 is unsafe.",
            load_models.damage_check,
            channel.table("damage_check", scope="wind bin"),
            selected,
        ),
        gallery.draw(
            "damage_by_wind",
            "Damage by wind speed, and the data's coverage",
            "The selected model's lifetime damage at the site, with every variable at its mean.",
            load_models.damage_by_wind,
            channel.table("damage_by_wind"),
            channel.table("records", status="accepted"),
        ),
        *(
            gallery.draw(column, title, caption, factors.factor_against_target, table, column, selected)
            for column, title, caption in (
                (
                    "gamma_load",
                    "Load factor",
                    "Each model's factor multiplies that model's own nominal load.",
                ),
                ("phi_resistance", "Resistance factor", "It multiplies the nominal resistance."),
            )
        ),
        gallery.draw(
            "importance",
            "Importance",
            "Each variable's share at the selected model's design points. More records shrink only that of "
            "load_surfaces.",
            factors.importance,
            channel.table("importance", selected=True),
        ),
        gallery.draw(
            "sampling_check",
            "FORM against sampling",
            "For the selected model's designs. Bars are two standard errors. Above 1, FORM is unsafe.",
            factors.sampling_check,
            channel.table("factors", selected=True),
        ),
    ]
    return [Pictures(pictures), *_factor_tables(channel), *_data_needs(channel)]


def _factor_tables(channel: Channel) -> list[Block]:
    checks = [("pf_sorm", "pf, SORM", probability), ("pf_sampled", "pf, sampled", probability)]
    every_model = [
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
    one_design = [("design", "Design", model_name), _MODEL, ("pf_form", "pf, FORM", probability), *checks]
    return [
        *table_of(
            "Factors of every model",
            channel.table("factors"),
            every_model,
            f"The selected model is in bold. The nominal load is in ({channel.unit})^{channel.exponent:g}.",
        ),
        *table_of(
            "One design under every model",
            channel.table("same_design"),
            one_design,
            "The spread shows how much the choice of model matters. The factors do not cover it.",
        ),
    ]


def _data_needs(channel: Channel) -> list[Block]:
    columns = [
        ("wind_low", "From (m/s)", short),
        ("wind_high", "To (m/s)", short),
        ("records", "Records", count),
        ("damage_share", "Share of damage", percent),
        ("variance_share", "Share of variance", percent),
        ("measured_turbulence", "Turbulence measured", lambda value: number(value, 2)),
        ("damaging_turbulence", "Turbulence that does the damage", lambda value: number(value, 2)),
        ("add_records", "Records to add", count),
    ]
    note = "The fewest records that would about halve the lifetime damage's uncertainty from limited data."
    return table_of("What to measure next", channel.table("data_needs"), columns, note)
