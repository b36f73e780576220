"""The rule `gather`: join the jobs' tables and flags, and write the provenance."""

import shutil

from rotorlife.analysis.publication import result_files
from rotorlife.flags import Flag
from rotorlife.pipeline.job import Job, read_done
from rotorlife.tables.intermediates import read_json


def run(job: Job) -> None:
    folders = [folder for folders in job.inputs.values() for folder in folders]
    finished = [read_done(folder) for folder in folders]
    models = [read_json(path) for folder in job.inputs["models"] for path in folder.glob("models.json")]
    records = job.input("collect") / "tables" / "records.csv"
    files = result_files(
        job.given["config"],
        (
            (path.stem, path.read_bytes())
            for folder in folders
            for path in sorted(folder.glob("tables/*.csv"))
            if path != records
        ),
        (Flag(**flag) for done in finished for flag in done["flags"]),
        {name: model for each in models for name, model in each["channels"].items()},
        (done["versions"] for done in finished),
        records=records,
        gone=job.given["gone"],
    )
    shutil.copyfile(records, job.out / records.name)
    for name, content in files.items():
        (job.out / name).write_bytes(content)
