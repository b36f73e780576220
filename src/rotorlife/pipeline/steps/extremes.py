"""The rule `extremes`: extreme design loads."""

from rotorlife.analysis.extremes.campaign import extreme_loads
from rotorlife.config.steps.extremes import ExtremesSettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    fit, site = job.load("extremes_fit"), job.load("site").build()
    job.publish(extreme_loads(fit, site, job.load_all("extremes_bootstrap"), job.settings(ExtremesSettings)))
