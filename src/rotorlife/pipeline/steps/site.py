"""The rule `site`: the wind climate."""

from rotorlife.analysis.site import fit_site
from rotorlife.config.site import SiteConfig
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    job.save(fit_site(SiteConfig.model_validate(job.given["site"])))
