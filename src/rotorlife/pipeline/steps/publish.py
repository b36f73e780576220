"""The rule `publish`: replace the last results."""

from pathlib import Path

from rotorlife.flags.run import EDITED_RESULT
from rotorlife.pipeline.job import Job
from rotorlife.pipeline.pruning import remove_unused
from rotorlife.pipeline.publishing import files_in, note_published, replace_results, set_aside_edits


def run(job: Job) -> None:
    sources = files_in([job.input("report"), job.input("gather")])
    results, work = Path(job.given["results"]), job.out.parents[1]
    for copy in set_aside_edits(sources, results, work):
        job.flags.append(EDITED_RESULT(f"A result table had been edited. Your version is kept as {copy}."))
    replace_results(sources, results)
    note_published(sources, job.out)
    remove_unused(work, job.out)
