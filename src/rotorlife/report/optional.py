"""The sections that a config can add: service life, extreme loads, safety factors and the material."""

import pandas as pd
from matplotlib.figure import Figure

from rotorlife.report.blocks import Block, Column, Note, Pictures, Section, table_of
from rotorlife.report.extreme_loads import extreme_blocks
from rotorlife.report.gallery import Gallery
from rotorlife.report.plots import safety_factors, service_life, sn
from rotorlife.report.results import Results
from rotorlife.report.style import plain
from rotorlife.report.wording import GAMMA, count, load, model_name, number, percent, probability, short

_CHANNEL: Column = ("channel", "Channel", str)
_GAMMAS: list[Column] = [
    *((f"gamma_{letter}", f"{GAMMA}{letter}", number) for letter in "fnm"),
    ("total_factor", "Product", number),
]
_ACHIEVED: list[Column] = [
    ("annual_pf", "Annual pf, FORM", probability),
    ("annual_pf_sampled", "Annual pf, sampled", probability),
    ("cumulative_pf", "pf over the life", probability),
]


def optional_sections(results: Results, gallery: Gallery) -> list[Section]:
    """A section for each analysis that the config asks for, even one that gave nothing."""
    sections = []
    for key, title, make in (
        ("service_life", "Service life", _service_life),
        ("extremes", "Extreme loads", extreme_blocks),
        ("safety_factors", "Safety factors", _safety_factors),
    ):
        if results.config.get(key):
            nothing = Note(
                "This was asked for, but there are no results. The warnings say why.", caution=True
            )
            blocks = [nothing] if results.table(key).empty else make(results, gallery)
            sections.append(Section(key, title, blocks))
    if len(results.table("sn_curves")):
        sections.append(Section("material", "Material", _material(results, gallery)))
    return sections


def _service_life(results: Results, gallery: Gallery) -> list[Block]:
    pictures = [
        gallery.of(channel).draw(
            "service_life",
            f"pf against life, {channel.name}",
            f"By the {model_name(row['model'])} model, with an S-N curve in stress {row['sn_stress']}s. With "
            f"every variable at its median, the life is {number(row['median_life_years'])} years.",
            service_life.pf_against_life,
            channel.table("service_life"),
            style="half",
        )
        for channel in results.channels
        if (row := channel.row("service_life"))
    ]
    columns: list[Column] = [
        _CHANNEL,
        ("years", "Life (years)", short),
        ("beta", "Reliability index", number),
        ("pf_form", "pf, FORM", probability),
        ("pf_sorm", "pf, SORM", probability),
        ("pf_sampled", "pf, sampled", probability),
        ("pf_sampled_std", "Standard error", probability),
        ("damage_outside_data", "Damage outside data", percent),
    ]
    table = table_of("Probability of fatigue failure within the life", results.table("service_life"), columns)
    return [Pictures(pictures), *table]


def _safety_factors(results: Results, gallery: Gallery) -> list[Block]:
    pictures = [
        gallery.draw(
            "safety_factor_reliability",
            "Reliability over the life",
            "Of a design that just meets the reference class's factors.",
            safety_factors.overview,
            results.table("safety_factor_years"),
            results.table("safety_factor_importance"),
            style="wide",
        ),
        *(
            gallery.of(channel).draw(
                "safety_factor_spectrum",
                f"Design spectrum, {channel.name}",
                "As counted at the site, and as designed for.",
                _spectrum,
                channel.table("safety_factor_spectrum"),
                channel.unit,
                style="half",
            )
            for channel in results.channels
            if channel.row("safety_factor_spectrum")
        ),
    ]
    classes: list[Column] = [
        ("component_class", "Class", str),
        ("annual_target_pf", "Annual target pf", probability),
    ]
    design: list[Column] = [
        _CHANNEL,
        ("diagram", "Diagram", model_name),
        ("effective_exponent", "Effective m", number),
        ("section_modulus", "Section modulus (load over stress)", load),
        ("min_stress", "Least stress", number),
        ("max_stress", "Greatest stress", number),
        ("damage_beyond_tests", "Damage beyond the tests", percent),
    ]
    formats: list[Column] = [
        _CHANNEL,
        ("format", "Format", str),
        ("case", "Case", str),
        ("lifetime_pf", "pf over the life", probability),
        ("load_factor", "On the load", number),
        ("resistance_factor", "On the strength", number),
        ("total_factor", "Product", number),
    ]
    return [
        *table_of(
            "Partial safety factors",
            results.table("safety_factors"),
            [_CHANNEL, *classes, *_GAMMAS, *_ACHIEVED],
            f"Factors on stress, in the format of IEC 61400-1: {GAMMA}f on the load, {GAMMA}n for the "
            f"consequence of failure and {GAMMA}m on the material. The annual pf is the last year's.",
        ),
        *table_of(
            "What the given factors achieve",
            results.table("safety_factor_achieved"),
            [_CHANNEL, *_GAMMAS, *_ACHIEVED],
        ),
        *table_of(
            "Under other assumptions",
            results.table("safety_factor_variations"),
            [_CHANNEL, ("variation", "Variation", str), *_GAMMAS, *_ACHIEVED],
        ),
        *table_of("The design of the reference class", results.table("safety_factor_design"), design),
        Pictures(pictures),
        *table_of(
            "Both formats, as factors on stress",
            results.table("safety_factor_comparison"),
            formats,
            "The load is multiplied by one factor and the strength divided by the other. The formats have "
            "different nominal values and uncertainties, so their factors cannot be exchanged.",
        ),
    ]


def _spectrum(table: pd.DataFrame, unit: str) -> Figure:
    made = safety_factors.spectra(table)
    made.axes[0].set_ylabel(f"Range ({plain(unit)})")
    return made


def _material(results: Results, gallery: Gallery) -> list[Block]:
    curves, diagram = results.table("sn_curves"), results.table("constant_life")
    pictures = [
        gallery.draw(
            "sn_curves",
            "S-N curves",
            "The coupon tests at each R value. Unlike the loads, these stresses are amplitudes.",
            sn.sn_curves,
            curves,
            results.table("coupons"),
            style="wide",
        )
    ]
    if len(diagram):
        caption = "Lines of equal life, between the tested R values and the static strengths."
        pictures.append(
            gallery.draw(
                "constant_life",
                "Constant life diagram",
                caption,
                sn.constant_life,
                diagram,
                curves,
                style="wide",
            )
        )
    columns: list[Column] = [
        ("r_value", "R", short),
        ("failures", "Failures", count),
        ("runouts", "Run-outs", count),
        ("sn_exponent", "m", number),
        ("log10_k", "log10 K", load),
        ("scatter", "Scatter of log10 N", number),
        ("characteristic_log10_k", "Characteristic log10 K", load),
        ("survival", "At a survival of", short),
        ("confidence", "With confidence", short),
    ]
    return [
        Pictures(pictures),
        *table_of("Fitted curves", curves, columns, "N = K S^-m, with S the amplitude."),
    ]
