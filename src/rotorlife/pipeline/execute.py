"""Run one job: `python -m rotorlife.pipeline.execute SPEC` is the command of every rule."""

import contextlib
import gc
import json
import os
import shutil
import sys
import time
import traceback
from importlib import import_module
from pathlib import Path
from secrets import token_hex

from rotorlife.analysis.publication import loaded_versions
from rotorlife.errors import InputError
from rotorlife.pipeline.atomic import flush_to_disk
from rotorlife.pipeline.job import DONE, Job
from rotorlife.pipeline.paths import RunPaths
from rotorlife.pipeline.plan import Task, read_task
from rotorlife.tables.intermediates import FORMAT_VERSION

BAD_INPUT, FAILURE = "rotorlife cannot go on: ", "rotorlife job failed: "  # how a cause starts in a log


def execute(task: Task, run_paths: RunPaths) -> None:
    """Run the step in a private folder, and give that its name only when it is whole."""
    folder = run_paths.folder(task.step, task.key)
    private = folder.with_name(f"{task.key}.{token_hex(4)}.partial")
    private.mkdir(parents=True)
    try:
        inputs = {step: [run_paths.folder(step, key) for key in keys] for step, keys in task.inputs.items()}
        job = Job(task.settings, inputs, private)
        import_module(f"rotorlife.pipeline.steps.{task.step}").run(job)
        files = sorted(path for path in private.rglob("*") if path.is_file())
        done = {
            "format": FORMAT_VERSION,
            "files": {path.relative_to(private).as_posix(): path.stat().st_size for path in files},
            "flags": [vars(flag) for flag in job.flags],
            "versions": loaded_versions(),
        }
        (private / DONE).write_text(json.dumps(done), encoding="utf-8")
        flush_to_disk(private / DONE)
        if not (folder / DONE).exists():  # a job left over from a killed run may have done the same work
            shutil.rmtree(folder, ignore_errors=True)
            private.rename(folder)
    finally:
        shutil.rmtree(private, ignore_errors=True)


def main(spec: Path) -> int:
    """Run the job of a spec. The cause of a failure goes to standard error and to the job's log."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"  # threads would make the order of a sum depend on the machine
    task, run_paths = read_task(spec), RunPaths(Path(), spec.parents[1])
    try:
        execute(task, run_paths)
        status, text = 0, f"{task.name}: done in {time.process_time():.1f} s of processor time\n"
    except InputError as error:
        status, text = 2, f"{BAD_INPUT}{_one_line(error)}\n"
    except Exception as error:
        remedy = f"The details are in {run_paths.log(task.step, task.key)}."
        if isinstance(error, OSError | MemoryError):
            remedy = "Check free disk space, memory and permissions, then run the same command again."
        cause = f"{task.name}: {type(error).__name__}: {_one_line(error)}. {remedy}"
        status, text = 1, f"{traceback.format_exc()}{FAILURE}{cause}\n"
    with contextlib.suppress(OSError):
        run_paths.log(task.step, task.key).write_text(text, encoding="utf-8", errors="replace")
    if status:
        print(text, file=sys.stderr, end="")
    return status


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())


if __name__ == "__main__":
    # Most jobs are short. Collecting garbage while libraries load, and unloading them, would be much of one.
    gc.set_threshold(200_000, 20, 20)
    exit_status = main(Path(sys.argv[1]))
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(exit_status)
