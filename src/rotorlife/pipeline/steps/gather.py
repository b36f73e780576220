"""The rule `gather`: join the jobs' tables and flags, and write the provenance."""

from rotorlife.analysis.publication import result_files
from rotorlife.flags import Flag
from rotorlife.pipeline.job import Job, read_done
from rotorlife.tables.intermediates import read_json


def run(job: Job) -> None:
    folders = [folder for folders in job.inputs.values() for folder in folders]
    finished = [read_done(folder) for folder in folders]
    models = [read_json(path) for folder in job.inputs["models"] for path in folder.glob("models.json")]
    files = result_files(
        job.given["config"],
        (
            (path.stem, path.read_bytes())
            for folder in folders
            for path in sorted(folder.glob("tables/*.csv"))
        ),
        (Flag(**flag) for done in finished for flag in done["flags"]),
        {name: model for each in models for name, model in each["channels"].items()},
        (done["versions"] for done in finished),
        records_at=str(job.input("collect") / "tables" / "records.csv"),
        gone=job.given["gone"],
    )
    for name, content in files.items():
        (job.out / name).write_bytes(content)
