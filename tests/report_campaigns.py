"""Campaigns run in this process, without the workflow, and the reports made from them."""

from dataclasses import dataclass
from html.parser import HTMLParser
from pathlib import Path
from tempfile import mkdtemp

from rotorlife.config.campaign import CampaignConfig
from rotorlife.pipeline.execute import execute
from rotorlife.pipeline.graph import plan_campaign
from rotorlife.pipeline.job import Job
from rotorlife.pipeline.steps import report

LOAD, DEAD, UNIT = "<b>edge</b> $x^$ ../\u8f7d\u8377", "007", "<i>$k$N</i>\x0b{{m}}"
SPIKED = "=a&amp;b {{ 1 }}.csv"


def gathered(config):
    """Run a config's jobs up to the gather step, and return that step's folder."""
    plan = plan_campaign(CampaignConfig.model_validate(config))
    for task in plan.pending():
        if task.step not in ("report", "publish"):
            execute(task, plan.run_paths)
    (gather,) = (task for task in plan.tasks if task.step == "gather")
    return plan.run_paths.folder(gather.step, gather.key)


@dataclass
class Element:
    tag: str
    attributes: dict
    children: list

    @property
    def text(self):
        """The words in it, with single spaces."""
        return " ".join(self._characters().split())

    def all(self, tag=None, style=None):
        found = []
        for child in self.children:
            if isinstance(child, Element):
                styles = child.attributes.get("class", "").split()
                found += [child] * (tag in (None, child.tag) and style in (None, *styles))
                found += child.all(tag, style)
        return found

    def section(self, anchor):
        (found,) = (each for each in self.all() if each.attributes.get("id") == anchor)
        return found

    def rows(self):
        """The text of each cell of each table's body."""
        return [[cell.text for cell in row.all("td")] for body in self.all("tbody") for row in body.all("tr")]

    def _characters(self):
        return "".join(each if isinstance(each, str) else each._characters() for each in self.children)


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Element("", {}, [])]

    def handle_starttag(self, tag, attributes):
        element = Element(tag, dict(attributes), [])
        self.open[-1].children.append(element)
        if tag not in ("img", "meta", "link"):
            self.open.append(element)

    def handle_endtag(self, tag):
        assert self.open.pop().tag == tag

    def handle_data(self, data):
        self.open[-1].children.append(data)


@dataclass
class Report:
    folder: Path
    warnings: list

    @property
    def html(self):
        return (self.folder / "report.html").read_text(encoding="utf-8")

    @property
    def page(self):
        parser = _Parser()
        parser.feed(self.html)
        return parser.open[0]

    @property
    def figures(self):
        return sorted(path.name for path in self.folder.glob("figures/*"))


def reported(gather, parent):
    """The report of a gather folder, in a new folder inside `parent`."""
    out = Path(mkdtemp(dir=parent))
    job = Job({}, {"gather": [gather]}, out)
    report.run(job)
    return Report(out, [flag.text for flag in job.flags])
