"""The rule `publish`: replace the last results."""

from pathlib import Path

from rotorlife.pipeline.job import Job
from rotorlife.pipeline.publishing import publish


def run(job: Job) -> None:
    publish([job.input("report"), job.input("gather")], Path(job.given["results"]), job.out)
