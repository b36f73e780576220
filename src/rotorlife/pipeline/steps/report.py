"""The rule `report`: one self-contained page, and its figures as files."""

from rotorlife.pipeline.job import Job
from rotorlife.report.page import render
from rotorlife.report.results import RunTables


def run(job: Job) -> None:
    paths = {path.name: path for path in job.input("gather").iterdir()}
    tables = {name: path if name == "records.csv" else path.read_bytes() for name, path in paths.items()}
    files, flags = render(RunTables(tables))
    job.flags.extend(flags)
    for name, content in files.items():
        (job.out / name).parent.mkdir(exist_ok=True)
        (job.out / name).write_bytes(content)
