"""The rule `history`: the damage so far, and the remaining life."""

from rotorlife.analysis.history.campaign import history
from rotorlife.campaign.campaign import Campaign
from rotorlife.config.steps.history import HistorySettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    campaign, site = Campaign.open(job.input("collect")), job.load("site").build()
    job.publish(history(campaign, job.load_all("models"), site, job.settings(HistorySettings)))
