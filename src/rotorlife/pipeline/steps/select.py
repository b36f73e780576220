"""The rule `select`: a channel's form of surface and load model."""

from rotorlife.analysis.load_model.binning import Binned
from rotorlife.analysis.load_model.selection import select_model
from rotorlife.config.steps.load_model import SelectSettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    if isinstance(binned := job.load("bin"), Binned):
        job.save(select_model(binned, job.settings(SelectSettings)))
