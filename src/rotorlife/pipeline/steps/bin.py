"""The rule `bin`: a channel's threshold and sums."""

from rotorlife.analysis.load_model.binning import bin_cycles
from rotorlife.campaign.campaign import Campaign
from rotorlife.config.steps.load_model import BinSettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    job.save(bin_cycles(Campaign.open(job.input("collect")), job.settings(BinSettings)))
