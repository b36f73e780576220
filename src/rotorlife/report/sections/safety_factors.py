"""The sections on the IEC-format safety factors, and on the material that they are for."""

from rotorlife.report.blocks import CHANNEL, Block, Column, Note, Pictures, table_of
from rotorlife.report.plots import safety_factors, sn
from rotorlife.report.plots.gallery import Gallery
from rotorlife.report.results import RunTables
from rotorlife.report.sections.budget import assumptions
from rotorlife.report.wording import GAMMA, count, load, model_name, number, percent, probability, short

_GAMMAS: list[Column] = [
    *((f"gamma_{letter}", f"{GAMMA}{letter}", number) for letter in "fnm"),
    ("total_factor", "Product", number),
]
_WORST_NOTE = "The worst year is the one in which a part that has lasted until then is likeliest to fail."
_ACHIEVED: list[Column] = [
    ("worst_annual_beta", "Worst year's beta", number),
    ("worst_annual_pf", "Worst year's pf", probability),
    ("worst_year", "In year", short),
    ("annual_pf", "Last year's pf, FORM", probability),
    ("annual_pf_sampled", "Last year's pf, sampled", probability),
    ("cumulative_pf", "pf over the life", probability),
]


def safety_factor_blocks(results: RunTables, gallery: Gallery) -> list[Block]:
    """The factors, what they achieve, and the design behind them."""
    pictures = [
        gallery.draw(
            "safety_factor_reliability",
            "Reliability over the life",
            "Of a design that just meets the reference class's factors.",
            safety_factors.overview,
            results.table("safety_factor_years"),
            results.table("safety_factor_importance"),
        ),
        *(
            gallery.of(channel).draw(
                "safety_factor_spectrum",
                f"Design spectrum, {channel.name}",
                "As counted at the site, and as designed for.",
                safety_factors.spectrum,
                channel.table("safety_factor_spectrum"),
                channel.unit,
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
        CHANNEL,
        ("diagram", "Diagram", model_name),
        ("effective_exponent", "Effective m", number),
        ("section_modulus", "Section modulus (load over stress)", load),
        ("min_stress", "Least stress", number),
        ("max_stress", "Greatest stress", number),
        ("damage_beyond_tests", "Damage beyond the tests", percent),
    ]
    formats: list[Column] = [
        CHANNEL,
        ("format", "Format", str),
        ("case", "Case", str),
        ("lifetime_pf", "pf over the life", probability),
        ("load_factor", "On the load", number),
        ("resistance_factor", "On the strength", number),
        ("total_factor", "Product", number),
    ]
    factors, achieved = results.table("safety_factors"), results.table("safety_factor_achieved")
    targets = {row["channel"]: row.get("target_note") for row in factors.to_dict("records")}
    return [
        *table_of(
            "Partial safety factors",
            factors,
            [CHANNEL, *classes, *_GAMMAS, *_ACHIEVED],
            f"Factors on stress, in the format of IEC 61400-1: {GAMMA}f on the load, {GAMMA}n for the "
            f"consequence of failure and {GAMMA}m on the material. The target is for the last year. "
            f"{_WORST_NOTE} {assumptions(factors)}",
        ),
        *(Note(text, name, caution=True) for name, text in targets.items() if isinstance(text, str) and text),
        *table_of(
            "What the given factors achieve",
            achieved,
            [CHANNEL, *_GAMMAS, *_ACHIEVED],
            f"{_WORST_NOTE} A weak design has mostly failed before its last year. {assumptions(achieved)}",
        ),
        *table_of(
            "Under other assumptions",
            results.table("safety_factor_variations"),
            [
                CHANNEL,
                ("variation", "Variation", str),
                *_GAMMAS,
                *_ACHIEVED,
                ("mean_stress", "Mean stress", str),
            ],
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


def material_blocks(results: RunTables, gallery: Gallery) -> list[Block]:
    """The coupons, their S-N curves and the constant life diagram."""
    curves, diagram = results.table("sn_curves"), results.table("constant_life")
    pictures = [
        gallery.draw(
            "sn_curves",
            "S-N curves",
            "The coupon tests at each R value. Unlike the loads, these stresses are amplitudes.",
            sn.sn_curves,
            curves,
            results.table("coupons"),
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
