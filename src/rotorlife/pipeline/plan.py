"""A campaign's jobs, and their state on disk."""

import hashlib
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from rotorlife.pipeline.atomic import write_atomically
from rotorlife.pipeline.code_hash import code_hash
from rotorlife.pipeline.job import read_done
from rotorlife.pipeline.paths import RunPaths
from rotorlife.pipeline.publishing import is_intact
from rotorlife.tables.intermediates import FORMAT_VERSION

Stamps = dict[str, str]  # by path


@dataclass(frozen=True)
class Task:
    """A job to be: everything that its output depends on, and the hash of that."""

    step: str
    label: str
    key: str
    settings: dict[str, Any]
    inputs: dict[str, list[str]]  # the keys of the jobs before it, by step
    stamps: Stamps  # of the users' files that it reads
    code: str

    @property
    def name(self) -> str:
        """The step, and the batch, channel or chunk."""
        return f"{self.step} ({self.label})" if self.label else self.step


@dataclass
class Plan:
    """Tasks in an order in which they can run; the last publishes the results."""

    run_paths: RunPaths
    tasks: list[Task] = field(default_factory=list)

    def add(
        self,
        step: str,
        settings: BaseModel | dict[str, Any],
        *after: Task,
        label: str = "",
        stamps: Stamps | None = None,
    ) -> Task:
        """Append a task that needs the output of the tasks `after`."""
        inputs: dict[str, list[str]] = {}
        for task in after:
            inputs.setdefault(task.step, []).append(task.key)
        given = settings if isinstance(settings, dict) else settings.model_dump(mode="json")
        identity = (given, inputs, stamps or {}, code_hash(step))
        key = hashlib.sha256(json.dumps([FORMAT_VERSION, step, identity]).encode()).hexdigest()[:16]
        self.tasks.append(Task(step, label, key, *identity))
        return self.tasks[-1]

    def pending(self) -> list[Task]:
        """The tasks that must run: those whose output is missing or damaged, and all that follow them."""
        waiting: dict[str, Task] = {}
        for task in self.tasks:
            if any(key in waiting for keys in task.inputs.values() for key in keys) or not self._finished(
                task
            ):
                waiting[task.key] = task
        return list(waiting.values())

    def write(self, pending: Iterable[Task]) -> None:
        """Store the plan and each job's spec, and unmark the jobs that must run."""
        for task in pending:
            self.run_paths.done(task.step, task.key).unlink(missing_ok=True)
            self.run_paths.spec(task.step, task.key).unlink(missing_ok=True)
        changed = False
        for task in self.tasks:
            spec = self.run_paths.spec(task.step, task.key)
            if not spec.exists():
                write_atomically(spec, json.dumps({"format": FORMAT_VERSION, **vars(task)}).encode())
                os.utime(spec, (1e9, 1e9))  # its name is its content, so it is never newer than an output
                changed = True
        if changed or not self.run_paths.plan.exists():
            outline = [[task.step, task.key] for task in self.tasks]
            write_atomically(
                self.run_paths.plan, json.dumps({"format": FORMAT_VERSION, "jobs": outline}).encode()
            )

    def _finished(self, task: Task) -> bool:
        folder = self.run_paths.folder(task.step, task.key)
        try:
            sizes = read_done(folder)["files"]
            whole = all((folder / name).stat().st_size == size for name, size in sizes.items())
        except (OSError, ValueError, KeyError):
            return False
        return whole and (task.step != "publish" or is_intact(folder, self.run_paths.results))


def read_task(spec: Path) -> Task:
    """The task that a spec describes."""
    content = json.loads(spec.read_bytes())
    del content["format"]
    return Task(**content)


def read_outline(path: Path) -> list[tuple[str, str]]:
    """The step and key of each job of a stored plan; none if it is missing or damaged."""
    try:
        return [(step, key) for step, key in json.loads(path.read_bytes())["jobs"]]
    except (OSError, ValueError, KeyError):
        return []


def read_tasks(run_paths: RunPaths, outline: Path) -> list[Task]:
    """The tasks of a stored plan whose specs can still be read."""
    tasks = []
    for step, key in read_outline(outline):
        try:
            tasks.append(read_task(run_paths.spec(step, key)))
        except (OSError, ValueError, KeyError, TypeError):
            continue
    return tasks
