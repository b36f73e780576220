"""A channel's figures, with their titles and captions."""

from typing import Any

from rotorlife.report.blocks import Picture
from rotorlife.report.plots import counted, factors, load_models, surfaces
from rotorlife.report.plots.gallery import Gallery
from rotorlife.report.results import Channel
from rotorlife.report.wording import number


def counted_figures(channel: Channel, gallery: Gallery) -> list[Picture]:
    """The records and their cycles, before any model."""
    unit, least = channel.unit, channel.results.config["tables"]["min_records"]
    return [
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


def model_figures(channel: Channel, gallery: Gallery, model: dict[str, Any]) -> list[Picture]:
    """The ranges, and the load models fitted to them; `model` is the selected row of `models.csv`."""
    unit, selected = channel.unit, model["model"]
    names, worst = list(channel.table("models")["model"]), channel.row("weibull_scale")
    return [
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
            model["min_range"],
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
            "deviation either way. Outside the shading, the lines are extrapolated, "
            "and may run off the scale.",
            surfaces.moment_surfaces,
            channel.table("surface_curves"),
            channel.table("bins"),
            channel.table("records", status="accepted"),
            unit,
            style="wide",
        ),
    ]


def factor_figures(channel: Channel, gallery: Gallery, selected: str) -> list[Picture]:
    """From the models' damage to the factors."""
    table = channel.table("factors")
    return [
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
