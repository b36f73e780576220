"""One chunk of the bootstrap of the extreme loads."""

from rotorlife.config.extremes import RESAMPLES_PER_JOB, ExtremesConfig
from rotorlife.extremes.bootstrap import resample
from rotorlife.steps.extremes_fit import load_selected
from rotorlife.steps.extremes_tables import Study
from rotorlife.steps.job import Job
from rotorlife.steps.site import load_site
from rotorlife.steps.storage import write_arrays

FILE = "resamples.parquet"


def run(job: Job) -> None:
    """Write this chunk's loads for each selection, under its position among them."""
    config = job.section("extremes", ExtremesConfig)
    study = Study.of(config, load_site(job.input("site")))
    first = job.settings["chunk"] * RESAMPLES_PER_JOB
    numbers = range(first, min(first + RESAMPLES_PER_JOB, config.resamples))
    environments = list(study.environments.values())
    loads = {
        str(position): resample(
            each.fit, each.model, environments, study.betas, job.settings["seed"], numbers
        )
        for position, each in enumerate(load_selected(job))
    }
    write_arrays(job.out / FILE, loads)
