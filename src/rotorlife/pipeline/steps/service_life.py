"""The rule `service_life`: a channel's pf against service life."""

from rotorlife.analysis.service_life import service_life
from rotorlife.config.steps.service_life import ServiceLifeSettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    job.publish(service_life(job.load("models"), job.load("site").build(), job.settings(ServiceLifeSettings)))
