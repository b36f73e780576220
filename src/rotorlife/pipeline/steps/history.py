"""The rule `history`: the damage so far, and the remaining life."""

from rotorlife.analysis.history.campaign import history
from rotorlife.config.steps.history import HistorySettings
from rotorlife.pipeline.job import Job
from rotorlife.pipeline.stored import collected


def run(job: Job) -> None:
    campaign, site = collected(job), job.load("site").build()
    job.publish(history(campaign, job.load_all("models"), site, job.settings(HistorySettings)))
