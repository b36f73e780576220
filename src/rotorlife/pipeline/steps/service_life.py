"""The rule `service_life`: a channel's pf against service life."""

from rotorlife.analysis.service_life import service_life
from rotorlife.config.steps.service_life import ServiceLifeSettings
from rotorlife.pipeline.job import Job
from rotorlife.pipeline.stored import collected


def run(job: Job) -> None:
    settings, campaign = job.settings(ServiceLifeSettings), collected(job)
    job.publish(service_life(job.load("models"), job.load("site").build(), settings, campaign))
