"""The report: one self-contained page, and its figures as files."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache

import jinja2
from markupsafe import Markup, escape

from rotorlife import __version__
from rotorlife.flags import Flag, catalogue
from rotorlife.flags.run import FIGURE_MISSING
from rotorlife.report.blocks import Block, Cell, Fold, Picture, Pictures, Section, Table
from rotorlife.report.plots.gallery import Gallery, drawn
from rotorlife.report.results import RunTables
from rotorlife.report.sections import closing, summary
from rotorlife.report.sections.channel import channel_section
from rotorlife.report.sections.conventions import conventions_section
from rotorlife.report.sections.optional import optional_sections
from rotorlife.report.sections.trust import trust_notes
from rotorlife.report.wording import GAMMA, PHI

_SUBSCRIPT = re.compile(f"((?<={GAMMA})[Lfmn]|(?<={PHI})R)\\b")


def pictures(results: RunTables) -> list[Picture]:
    """Every figure of the page, not yet drawn."""
    rows = (
        block for section in _findings(results) for block in section.blocks if isinstance(block, Pictures)
    )
    return [picture for row in rows for picture in row.pictures]


def render(results: RunTables) -> tuple[dict[str, bytes], list[Flag]]:
    """`report.html` and `figures/` by name, and flags on the figures that failed.

    The same tables give the same bytes.
    """
    files: dict[str, bytes] = {}
    failures: list[Flag] = []

    def draw(picture: Picture, section: Section) -> Picture:
        picture, image = drawn(picture)
        if image:
            files[picture.file] = image
        if picture.style == "broken":
            text = f"The report lacks the figure '{picture.title}' ({section.title}). {picture.caption}"
            failures.append(FIGURE_MISSING(text, subject="report"))
        return picture

    def illustrated(section: Section) -> Section:
        blocks = [
            Pictures([draw(each, section) for each in block.pictures])
            if isinstance(block, Pictures)
            else block
            for block in section.blocks
        ]
        return replace(section, blocks=blocks)

    tables = [*summary.factor_tables(results), summary.del_table(results)]
    findings = list(map(illustrated, _findings(results)))
    flags = _flags_in([*tables, *(block for section in findings for block in section.blocks)])
    sections = [
        closing.warnings_section(results, flags),
        *findings,
        closing.rejected_section(results),
        _folded(conventions_section(results), "Ranges, residue, life and nominal values"),
        _folded(closing.settings_section(results), "The config with its defaults"),
        _folded(closing.provenance_section(results), "Versions, seed and checksums"),
    ]
    page = _template().render(
        version=__version__,
        files=results.config["records"]["files"],
        tables=tables,
        trust=trust_notes(results),
        sections=sections,
        meanings={name: kind.meaning for name, kind in catalogue().items()},
    )
    return files | {"report.html": page.encode(errors="replace")}, failures


def _folded(section: Section, title: str) -> Section:
    return replace(section, blocks=[Fold(title), *section.blocks])


def _findings(results: RunTables) -> list[Section]:
    gallery = Gallery()
    return [
        *(channel_section(each, gallery) for each in results.channels),
        *optional_sections(results, gallery),
    ]


def _flags_in(blocks: Iterable[Block]) -> set[str]:
    tables = [block for block in blocks if isinstance(block, Table)]
    holders: list[Table | Cell] = [*tables, *(cell for each in tables for row in each.body for cell in row)]
    return {flag for each in holders for flag in each.flags}


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rotorlife.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["symbols"] = _with_subscripts
    environment.filters["keys"] = _with_keys
    return environment.get_template("report.html")


def _with_keys(text: str) -> Markup:
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _with_subscripts(text: str) -> Markup:
    return Markup(_SUBSCRIPT.sub(r"<sub>\1</sub>", str(_with_keys(text))))
