"""The workflow's last calculation: one self-contained page, and its figures as files."""

import re
from collections.abc import Iterable
from functools import cache

import jinja2
from markupsafe import Markup, escape

from rotorlife import __version__
from rotorlife.report import closing, summary
from rotorlife.report.blocks import Block, Pictures, Section, Table
from rotorlife.report.channel import channel_section
from rotorlife.report.conventions import conventions_section
from rotorlife.report.flags import MEANINGS
from rotorlife.report.gallery import Gallery
from rotorlife.report.optional import optional_sections
from rotorlife.report.results import Results
from rotorlife.report.trust import trust_notes
from rotorlife.report.wording import GAMMA, PHI
from rotorlife.steps.job import Job

_SUBSCRIPT = re.compile(f"((?<={GAMMA})[Lfmn]|(?<={PHI})R)\\b")


def run(job: Job) -> None:
    """Write `report.html` and `figures/` from the gathered tables. The same tables give the same bytes."""
    results, gallery = Results(job.input("gather")), Gallery(job.out)
    tables = [*summary.factor_tables(results), summary.del_table(results)]
    findings = [channel_section(channel, gallery) for channel in results.channels]
    findings += optional_sections(results, gallery)
    _warn_of_broken_figures(job, findings)
    flags = _flags_in([*tables, *(block for section in findings for block in section.blocks)])
    sections = [
        closing.warnings_section(results, flags),
        *findings,
        closing.rejected_section(results),
        conventions_section(results),
        closing.settings_section(results),
        closing.provenance_section(results),
    ]
    page = _template().render(
        version=__version__,
        files=results.config["records"]["files"],
        tables=tables,
        trust=trust_notes(results),
        sections=sections,
        meanings=MEANINGS,
    )
    (job.out / "report.html").write_bytes(page.encode(errors="replace"))


def _warn_of_broken_figures(job: Job, sections: Iterable[Section]) -> None:
    for section in sections:
        rows = (block.pictures for block in section.blocks if isinstance(block, Pictures))
        for picture in (each for row in rows for each in row if each.style == "broken"):
            job.warn(f"The report lacks the figure '{picture.title}' ({section.title}). {picture.caption}")


def _flags_in(blocks: Iterable[Block]) -> set[str]:
    rows = (row for block in blocks if isinstance(block, Table) for row in block.body)
    return {flag for row in rows for cell in row for flag in cell.flags}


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
    return environment.get_template("report.html")


def _with_subscripts(text: str) -> Markup:
    return Markup(_SUBSCRIPT.sub(r"<sub>\1</sub>", str(escape(text))))
