"""The rule `examples`: time series and spectra of a few records."""

import json

from rotorlife.analysis.examples import example_records
from rotorlife.campaign.campaign import Campaign
from rotorlife.config.steps.examples import ExamplesSettings
from rotorlife.pipeline.job import Job

_KEPT = "excerpts.json"  # for the next such job, by when the files may be archived


def run(job: Job) -> None:
    known = json.loads((job.earlier / _KEPT).read_bytes()) if job.earlier else None
    found = example_records(Campaign.open(job.input("collect")), job.settings(ExamplesSettings), known=known)
    (job.out / _KEPT).write_text(json.dumps(found.excerpts), encoding="utf-8")
    job.publish(found)
