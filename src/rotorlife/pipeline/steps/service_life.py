"""The rule `service_life`: a channel's pf against service life."""

from rotorlife.analysis.service_life import service_life
from rotorlife.campaign.campaign import Campaign
from rotorlife.config.steps.service_life import ServiceLifeSettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    settings, campaign = job.settings(ServiceLifeSettings), Campaign.open(job.input("collect"))
    job.publish(service_life(job.load("models"), job.load("site").build(), settings, campaign))
