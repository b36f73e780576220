"""The rule `surfaces`: a channel's moment surfaces with their uncertainty."""

from rotorlife.analysis.load_model.binning import Binned
from rotorlife.analysis.load_model.uncertainty import fit_uncertainty
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    if isinstance(binned := job.load("bin"), Binned):
        job.save(fit_uncertainty(binned, job.load("select"), job.load_all("bootstrap")))
