"""The rule `safety_factors`: IEC-format partial safety factors."""

from rotorlife.analysis.safety_factors.campaign import safety_factors
from rotorlife.config.steps.safety_factors import SafetyFactorsSettings
from rotorlife.pipeline.job import Job
from rotorlife.pipeline.stored import collected


def run(job: Job) -> None:
    campaign, site = collected(job), job.load("site").build()
    job.publish(
        safety_factors(campaign, site, job.load_all("calibrate"), job.settings(SafetyFactorsSettings))
    )
