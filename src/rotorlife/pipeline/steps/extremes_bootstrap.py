"""The rule `extremes_bootstrap`: one chunk of resamples of the extreme loads."""

from rotorlife.analysis.extremes.resampling import resample_extremes
from rotorlife.config.steps.extremes import ExtremesSettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    fit, site = job.load("extremes_fit"), job.load("site").build()
    job.save(resample_extremes(fit, site, job.settings(ExtremesSettings)))
