"""The rule `models`: a channel's load models, checked and carried to the site."""

from rotorlife.analysis.load_model.binning import Binned
from rotorlife.analysis.load_model.check import check_models
from rotorlife.analysis.load_model.fitted import ChannelFit
from rotorlife.config.steps.load_model import CheckSettings
from rotorlife.pipeline.job import Job
from rotorlife.pipeline.stored import collected
from rotorlife.tables.intermediates import write_json


def run(job: Job) -> None:
    binned = job.load("bin")
    if not isinstance(binned, Binned):
        return job.save(ChannelFit(binned.channel))
    settings = job.settings(CheckSettings)
    fit = check_models(
        binned,
        job.load("select"),
        job.load("surfaces"),
        job.load("site").build(),
        settings,
        collected(job) if settings.loads else None,
    )
    assert fit.load_models
    write_json(job.out / "models.json", {"channels": {fit.channel: fit.load_models.as_dict()}})
    return job.save(fit)
