"""The rule `bootstrap`: one chunk of a channel's resamples."""

from rotorlife.analysis.load_model.binning import Binned
from rotorlife.analysis.load_model.resampling import resample
from rotorlife.config.steps.load_model import ResampleSettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    if isinstance(binned := job.load("bin"), Binned):
        job.save(resample(binned, job.load("select"), job.settings(ResampleSettings)))
