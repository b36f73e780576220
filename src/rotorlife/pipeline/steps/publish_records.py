"""The rule `publish_records`: records.csv alone."""

from pathlib import Path

from rotorlife.pipeline.job import Job
from rotorlife.pipeline.publishing import add_results, note_published


def run(job: Job) -> None:
    sources = {"records.csv": job.input("collect") / "tables" / "records.csv"}
    add_results(sources, Path(job.given["results"]))
    note_published(sources, job.out)
