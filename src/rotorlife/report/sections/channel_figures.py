"""A channel's figures, with their titles and captions."""

from typing import Any

from rotorlife.report.blocks import Picture
from rotorlife.report.plots import counted, factors, load_models, surfaces
from rotorlife.report.plots.gallery import Gallery
from rotorlife.report.results import Channel
from rotorlife.report.wording import number


def main_figures(channel: Channel, gallery: Gallery, has_model: bool) -> list[Picture]:
    """The three that are always in view."""
    unit = channel.unit
    pictures = [
        gallery.draw(
            "del_by_wind",
            "DEL against wind speed",
            f"At m = {channel.exponent:g}. A bin's DEL averages production in the m-th power.",
            counted.del_against_wind,
            channel.accepted,
            channel.table("wind_del", sn_exponent=channel.exponent),
            unit,
        ),
        gallery.draw(
            "spectrum",
            "Cumulative spectrum",
            "Counted cycles only: none is extrapolated."
            + " Those over the life include the slow cycles, which span records." * channel.has_slow_cycles,
            counted.spectrum,
            channel.table("cumulative_spectrum"),
            unit,
        ),
    ]
    if has_model:
        pictures.append(
            gallery.draw(
                "damage_by_wind",
                "Damage by wind speed, and the data's coverage",
                "The selected model's lifetime damage in production at the site, with every variable "
                "at its mean.",
                load_models.damage_by_wind,
                channel.table("damage_by_wind"),
                channel.production,
            )
        )
    return pictures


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
            "damage_check",
            "Model against counted damage, by wind speed",
            "For the same records, in steps of 2 m/s. Bars are one standard error. Below 1 is unsafe.",
            load_models.damage_check,
            channel.table("damage_check", scope="wind bin"),
            selected,
        ),
        gallery.draw(
            "surfaces",
            "Moment surfaces",
            "The moments of the ranges above the threshold, and their rate; I is the turbulence intensity. "
            "Lines are the surfaces, and points the bins whose I is nearest. "
            "Bars are one bootstrap standard deviation either way. Outside the shading, the lines are "
            "extrapolated, and may run off the scale."
            + f" Only the {surfaces.MOST_BINS} fullest bins are shown."
            * (len(channel.table("bins")) > surfaces.MOST_BINS),
            surfaces.moment_surfaces,
            channel.table("surface_curves"),
            channel.table("bins"),
            channel.production,
            unit,
        ),
    ]


def factor_figures(channel: Channel, gallery: Gallery, selected: str) -> list[Picture]:
    """The factors, and what lies behind them."""
    table = channel.table("factors")
    return [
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
