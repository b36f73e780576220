"""Run one job from its spec."""

import contextlib
import json
import shutil
import sys
import time
import traceback
from importlib import import_module
from pathlib import Path
from secrets import token_hex
from typing import Any

from rotorlife.analysis.publication import loaded_versions
from rotorlife.errors import InputError
from rotorlife.pipeline.atomic import flush_to_disk
from rotorlife.pipeline.batches import counted_checksums, stored_name
from rotorlife.pipeline.content import MISSING, checksum, record_content
from rotorlife.pipeline.explain import files_phrase
from rotorlife.pipeline.finished import Finished, describe_files
from rotorlife.pipeline.job import DONE, Job
from rotorlife.pipeline.paths import JOINED, KEY, RunPaths
from rotorlife.pipeline.plan import PUBLISHING, Task, read_task
from rotorlife.pipeline.run_job import BAD_INPUT, FAILURE
from rotorlife.pipeline.watch import Watch, watching
from rotorlife.tables.intermediates import FORMAT_VERSION

_GOING_ON = ("collect", "bin", "tables", "examples")


def execute(task: Task, run_paths: RunPaths) -> None:
    """Run the step in a private folder, and give that its name only when it is whole."""
    folder = run_paths.folder(task.step, task.key)
    private = folder.with_name(f"{task.key}.{token_hex(4)}.partial")
    private.mkdir(parents=True)
    try:
        inputs = {step: [run_paths.folder(step, key) for key in keys] for step, keys in task.inputs.items()}
        earlier, joined = _earlier(task, run_paths), run_paths.folder(JOINED, task.code)
        job = Job(task.settings, inputs, private, renamed=task.renamed, earlier=earlier, joined=joined)
        step = import_module(f"rotorlife.pipeline.steps.{task.step}")
        with watching(run_paths.work, _stamps_by_file(task), task.settings) as watch:
            step.run(job)
        done = {
            "format": FORMAT_VERSION,
            "code": task.code + task.reader,
            "label": task.label,
            "time": time.time(),
            "uses": [each.name for each in job.uses],
            **describe_files(private),
            "flags": [vars(flag) for flag in job.flags],
            "versions": loaded_versions(),
        }
        done |= {} if task.step in PUBLISHING else {"opened": watch.opened, "globs": watch.globs}
        done |= _manifest(task, private, watch) if task.step == "count" else {}
        (private / DONE).write_text(json.dumps(done), encoding="utf-8")
        flush_to_disk(private / DONE)
        if not (folder / DONE).exists():  # a job left over from a killed run may have done the same work
            shutil.rmtree(folder, ignore_errors=True)
            private.rename(folder)
    finally:
        shutil.rmtree(private, ignore_errors=True)


def _earlier(task: Task, run_paths: RunPaths) -> Path | None:
    """Some steps have work to take over: sums of stored cycles, and the records that `examples` read."""
    folders = run_paths.work.glob(f"{task.step}/*") if task.step in _GOING_ON else ()
    jobs = filter(None, (Finished.at(folder) for folder in folders if KEY.fullmatch(folder.name)))
    same = {"code": task.code + task.reader, "label": task.label}
    alike = [job for job in jobs if all(job.done.get(key) == value for key, value in same.items())]
    last = max(alike, key=lambda job: job.done["time"], default=None)
    return last.folder if last and last.is_sound((".npz", ".json")) else None


def _stamps_by_file(task: Task) -> dict[str, str]:
    return {
        file: stamp
        for path, stamps in task.stamps.items()
        for file, stamp in zip([path, *task.companions.get(path, ())], stamps.split(), strict=True)
    }


def _manifest(task: Task, folder: Path, watch: Watch) -> dict[str, Any]:
    """What `batches.Batch` reads: the content of each record as it was counted, and the settings."""
    if away := [path for path, fault in watch.faults.items() if fault == MISSING]:
        raise InputError(
            f"{files_phrase('listed', away)} went away while the run was reading. The last results stay. "
            "Check that the folder is there, and run the same command again."
        )
    found, records = counted_checksums(folder), {}
    for path, stamps in task.stamps.items():
        others = task.companions.get(path, [])
        checksums = [
            watch.faults[each] if each in watch.faults else found.get(stored_name(each)) or checksum(each)
            for each in (path, *others)
        ]
        records[path] = [stamps, record_content(checksums, others) if all(checksums) else ""]
    settings = {key: value for key, value in task.settings.items() if key != "files"}
    return {"settings": settings, "records": records, "companions": task.companions}


def main(spec: Path) -> int:
    """Run the job of a spec. The cause of a failure goes to standard error and to the job's log."""
    task, run_paths = read_task(spec), RunPaths(Path(), spec.parents[1])
    try:
        execute(task, run_paths)
        status, text = 0, f"{task.name}: done in {time.process_time():.2f} s of processor time\n"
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
    sys.stdout.flush()
    sys.stderr.flush()
    return status


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())
