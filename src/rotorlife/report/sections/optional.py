"""The sections that a config can add, each with its heading."""

from rotorlife.report.blocks import CHANNEL, Block, Column, Note, Pictures, Section, table_of
from rotorlife.report.plots import service_life
from rotorlife.report.plots.gallery import Gallery
from rotorlife.report.results import RunTables
from rotorlife.report.sections.budget import assumptions, budget_sections
from rotorlife.report.sections.extreme_loads import extreme_blocks
from rotorlife.report.sections.safety_factors import material_blocks, safety_factor_blocks
from rotorlife.report.sections.whole_life import history_blocks, state_blocks
from rotorlife.report.wording import model_name, number, percent, probability, short


def optional_sections(results: RunTables, gallery: Gallery) -> list[Section]:
    """The budget, and a section for each analysis that the config asks for, even one that gave nothing."""
    sections = budget_sections(results)
    for key, title, make in (
        ("states", "Operating states", state_blocks),
        ("service_life", "Service life", _service_life),
        (
            "history",
            "History and remaining life" if results.config.get("service_life") else "History",
            history_blocks,
        ),
        ("extremes", "Extreme loads", extreme_blocks),
        ("safety_factors", "Safety factors", safety_factor_blocks),
    ):
        if results.config.get(key):
            nothing = Note(
                "This was asked for, but there are no results. The warnings say why.", caution=True
            )
            blocks = (
                [nothing]
                if results.table("lifetime_states" if key == "states" else key).empty
                else make(results, gallery)
            )
            sections.append(Section(key, title, blocks))
    if len(results.table("sn_curves")):
        sections.append(Section("material", "Material", material_blocks(results, gallery)))
    return sections


def _service_life(results: RunTables, gallery: Gallery) -> list[Block]:
    pictures = [
        gallery.of(channel).draw(
            "service_life",
            f"pf against life, {channel.name}",
            f"By the {model_name(row['model'])} model, with an S-N curve in stress {row['sn_stress']}s. With "
            f"every variable at its median, the life is {number(row['median_life_years'])} years.",
            service_life.pf_against_life,
            channel.table("service_life"),
        )
        for channel in results.channels
        if (row := channel.row("service_life"))
    ]
    columns: list[Column] = [
        CHANNEL,
        ("years", "Life (years)", short),
        ("beta", "Reliability index", number),
        ("pf_form", "pf, FORM", probability),
        ("pf_sorm", "pf, SORM", probability),
        ("pf_sampled", "pf, sampled", probability),
        ("pf_sampled_std", "Standard error", probability),
        ("damage_outside_data", "Damage outside data", percent),
    ]
    lives = results.table("service_life")
    table = table_of("Probability of fatigue failure within the life", lives, columns, assumptions(lives))
    return [Pictures(pictures), *table]
