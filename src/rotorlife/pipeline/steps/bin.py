"""The rule `bin`: a channel's threshold and sums."""

from rotorlife.analysis.load_model.binning import bin_cycles
from rotorlife.config.steps.load_model import BinSettings
from rotorlife.pipeline.job import Job
from rotorlife.pipeline.stored import collected


def run(job: Job) -> None:
    job.save(bin_cycles(collected(job), job.settings(BinSettings)))
