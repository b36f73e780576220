"""The rule `extremes_fit`: the models of the ten-minute extremes."""

from rotorlife.analysis.extremes.fit import fit_extremes
from rotorlife.campaign.campaign import Campaign
from rotorlife.config.steps.extremes import ExtremesSettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    job.save(fit_extremes(Campaign.open(job.input("collect")), job.settings(ExtremesSettings)))
