"""A campaign's jobs, and their state on disk."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from secrets import token_hex
from typing import Any

from rotorlife.pipeline.atomic import write_atomically
from rotorlife.pipeline.batches import Batch
from rotorlife.pipeline.code_hash import code_hash
from rotorlife.pipeline.content import Checksums, Seen
from rotorlife.pipeline.explain import files_phrase
from rotorlife.pipeline.finished import Finished
from rotorlife.pipeline.job import DONE
from rotorlife.pipeline.paths import JOINED, KEY, RunPaths
from rotorlife.pipeline.publishing import is_intact
from rotorlife.tables.intermediates import FORMAT_VERSION

EARLY = "publish_records"  # the one step that `publish` does not wait for
PUBLISHING = (EARLY, "publish")


@dataclass(frozen=True)
class Task:
    """A job to be.

    Its key is a hash of its settings, code and inputs, and then a token of its own. A job that must run
    gets a new token, so a key never names two outputs, and all that follows it runs too.
    """

    step: str
    label: str
    settings: dict[str, Any]
    inputs: dict[str, list[str]] = field(default_factory=dict)  # the keys of the jobs before it, by step
    renamed: dict[str, dict[str, str | None]] = field(default_factory=dict)  # see `counting.Counts`
    stamps: dict[str, str] = field(default_factory=dict)  # of the records that it counts
    companions: dict[str, list[str]] = field(default_factory=dict)
    reader: str = ""  # the version of the user's own reader, if it calls one
    code: str = ""
    key: str = ""

    @property
    def name(self) -> str:
        """The step, and the batch, channel or chunk."""
        return f"{self.step} ({self.label})" if self.label else self.step

    def hash(self) -> str:
        """The first part of its key."""
        identity = [FORMAT_VERSION, self.step, code_hash(self.step), self.settings, self.inputs]
        identity += [self.renamed, self.reader]
        return hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:16]


class LastRun:
    """What the latest run, finished or not, left about its plan and the files that it had seen."""

    def __init__(self, run_paths: RunPaths) -> None:
        self.run_paths = run_paths
        self.plan = _read(run_paths.plan)
        self.jobs: list[list[str]] = self.plan.get("jobs", [])  # the step and the key of each
        self.keys = {key for _, key in self.jobs} | set(self.plan.get("held", ()))

    @cached_property
    def seen(self) -> dict[str, Any]:
        """The stamps and contents of the records, and of other files whose stamps have moved."""
        return _read(self.run_paths.seen)

    @property
    def records(self) -> dict[str, Seen | None]:
        """See `roster.Known`."""
        return self.seen.get("records", {})

    def tasks(self) -> list[Task]:
        """Its tasks whose specs can still be read."""
        tasks = []
        for step, key in self.jobs:
            try:
                tasks.append(read_task(self.run_paths.spec(step, key)))
            except (OSError, ValueError, KeyError, TypeError):
                continue
        return tasks


class Plan:
    """Tasks in an order in which they can run; the last publishes the results. Only `write` writes."""

    def __init__(self, earlier: LastRun, checksums: Checksums, damaged: frozenset[str]) -> None:
        self.run_paths, self.earlier = earlier.run_paths, earlier
        self.checksums, self.damaged = checksums, damaged
        self.tasks: list[Task] = []
        self.finished: dict[str, Finished] = {}
        self.why: dict[str, str] = {}  # by the key of each task that must run; "" if `explain` can tell
        self.held: list[str] = []  # batches in use that no job could make again
        self.records: dict[str, Seen | None] = {}
        self.missing: list[str] = []  # records that were counted, and are neither here nor archived
        self.upgraded: list[Batch] = []
        self.notes: list[str] = []  # warnings on this run, which are no part of the tables

    def add(self, step: str, settings: Any, *after: Task, label: str = "", **fields: Any) -> Task:
        """Append a task that needs the output of the tasks `after`. `settings` is a model or a dict."""
        inputs: dict[str, list[str]] = {}
        for task in after:
            inputs.setdefault(task.step, []).append(task.key)
        given = settings if isinstance(settings, dict) else settings.model_dump(mode="json")
        task, why = Task(step, label, given, inputs, **fields), ""
        for folder in sorted(self.run_paths.work.glob(f"{step}/{task.hash()}*")):
            job = KEY.fullmatch(folder.name) and Finished.at(folder)
            if job and not (why := self._fault(step, job)):
                return self.keep(job, task)
        return self.start(task, why)

    def keep(self, job: Finished, task: Task, runnable: bool = True) -> Task:
        """Use a finished job's output for a task."""
        task = replace(task, key=job.folder.name, code=code_hash(task.step))
        self.finished[task.key] = job
        self.tasks += [task] if runnable else []
        self.held += [] if runnable else [task.key]
        return task

    def start(self, task: Task, why: str) -> Task:
        """Append a task that must run."""
        self.tasks.append(replace(task, key=task.hash() + token_hex(4), code=code_hash(task.step)))
        self.why[self.tasks[-1].key] = why
        return self.tasks[-1]

    def pending(self) -> list[Task]:
        """The tasks that must run for the results to be up to date."""
        early = publishes_early(self.run_paths)
        return [task for task in self.tasks if task.key in self.why and (early or task.step != EARLY)]

    def unsound(self) -> frozenset[str]:
        """The finished jobs with a wrong checksum, of those whose files the pending tasks will read.

        Most counts will not be read, so those are checked by the job that opens them.
        """
        suffixes: dict[str, tuple[str, ...]] = {}
        for task in self.pending():
            keys = [key for step, keys in task.inputs.items() for key in keys if step != "count"]
            if task.step in ("gather", EARLY):  # they read only tables
                suffixes = dict.fromkeys(keys, (".csv", ".json")) | suffixes
            else:
                suffixes |= dict.fromkeys(keys, ("",))
        jobs = ((key, self.finished[key]) for key in suffixes if key in self.finished)
        return frozenset(key for key, job in jobs if not job.is_sound(suffixes[key]))

    def write(self, config_file: str | None) -> None:
        """Store the plan, each job's spec, and what is known of the files."""
        self.remember()
        for task in self.tasks:
            _update(self.run_paths.spec(task.step, task.key), vars(task))
        jobs = [[task.step, task.key] for task in self.tasks]
        outline = {"jobs": jobs, "pending": list(self.why), "held": self.held, "notes": self.notes}
        _update(self.run_paths.plan, outline | {"config": config_file or self.earlier.plan.get("config")})

    def remember(self) -> None:
        """Store the checksums that planning had to take."""
        for batch in self.upgraded:
            write_atomically(batch.folder / DONE, json.dumps(batch.done).encode())
        seen = {"records": self.records, "files": self.checksums.remembered}
        if any(self.earlier.seen.get(name) != content for name, content in seen.items()):
            _update(self.run_paths.seen, seen)

    def _fault(self, step: str, job: Finished) -> str:
        parts = [job, *(Finished.at(self.run_paths.folder(JOINED, key)) for key in job.done.get("uses", ()))]
        if job.folder.name in self.damaged or not all(
            each and each.is_whole(self.checksums) for each in parts
        ):
            return "its output is damaged"
        if step in PUBLISHING and not is_intact(job.folder, self.run_paths.results):
            return "the results were altered or removed"
        changed = job.changed_inputs(self.checksums)
        return files_phrase("changed", changed) if changed else ""


def publishes_early(run_paths: RunPaths) -> bool:
    """Whether `records.csv` comes out before the rest: only where there are no results to keep together."""
    return not (run_paths.results / "provenance.json").exists()


def unfinished(run_paths: RunPaths, tasks: Sequence[Task]) -> list[Task]:
    """Those of the tasks that have no output."""
    return [task for task in tasks if not run_paths.done(task.step, task.key).exists()]


def read_task(spec: Path) -> Task:
    """The task that a spec describes."""
    content = json.loads(spec.read_bytes())
    del content["format"]
    return Task(**content)


def _read(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def _update(path: Path, content: dict[str, Any]) -> None:
    text = json.dumps({"format": FORMAT_VERSION, **content}).encode()
    if not os.path.exists(path) or path.read_bytes() != text:
        write_atomically(path, text)
