"""The rule `tables`: the standard loads tables."""

from rotorlife.analysis.loads_tables import loads_tables
from rotorlife.analysis.miner_sums import with_miner_sums
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.pipeline.job import Job
from rotorlife.pipeline.stored import collected


def run(job: Job) -> None:
    campaign, site = collected(job), job.load("site").build()
    settings = job.settings(TablesSettings)
    job.publish(with_miner_sums(loads_tables(campaign, site, settings), campaign, site, settings))
