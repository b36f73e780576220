"""The site, tables and safety factor steps, run on a collected campaign without the workflow."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

from rotorlife.steps import site
from rotorlife.steps.csv_table import read_csv
from rotorlife.steps.job import Job

SITE = {"iec_class": "IIB", "cut_in": 4, "cut_out": 25}


@dataclass
class Finished:
    job: Job

    def table(self, name, channel=None):
        table = read_csv(self.job.out / "tables" / f"{name}.csv", ("component_class",))
        return table if channel is None else table[table["channel"] == channel].reset_index(drop=True)

    def content(self):
        return {path.name: path.read_bytes() for path in self.job.out.glob("tables/*")}

    @property
    def warnings(self):
        return " ".join(warning["text"] for warning in self.job.warnings)


def run_step(step, folder, settings, **inputs):
    job = Job(settings, inputs, Path(mkdtemp(dir=folder)))
    step.run(job)
    return Finished(job)


def run_on(step, campaign, site_keys=SITE, calibrate=(), **settings):
    """Run `step` on a result of `record_campaigns.collected`, with every exponent 10."""
    folder = campaign.folder.parent
    channels = {name: {"column": name, "sn_exponent": 10} for name in campaign.campaign.channels}
    defaults = {"channels": channels, "bins": {}, "tables": {"exponents": [4]}, "life_years": 20.0, "seed": 1}
    defaults["bootstrap"] = {"resamples": 200}
    inputs = {"collect": [campaign.folder], "site": [run_step(site, folder, {"site": site_keys}).job.out]}
    return run_step(step, folder, defaults | settings, **inputs, calibrate=list(calibrate))
