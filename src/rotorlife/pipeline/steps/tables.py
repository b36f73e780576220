"""The rule `tables`: the standard loads tables."""

from rotorlife.analysis.loads_tables import loads_tables
from rotorlife.campaign.campaign import Campaign
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    campaign, site = Campaign.open(job.input("collect")), job.load("site").build()
    job.publish(loads_tables(campaign, site, job.settings(TablesSettings)))
