"""The rule `calibrate`: a channel's load and resistance factors."""

from rotorlife.analysis.lrfd import calibrate_factors
from rotorlife.config.steps.lrfd import CalibrateSettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    job.save(calibrate_factors(job.load("models"), job.load("site").build(), job.settings(CalibrateSettings)))
