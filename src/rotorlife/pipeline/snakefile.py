"""What the Snakefile needs to know: the paths of each rule, and the jobs that it must finish.

Snakemake parses the Snakefile for dry runs, for listings and again in every cluster job, so parsing does
nothing. The plan is made when the first input is asked for, and written only if jobs are about to run.
"""

import atexit
import copy
import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from rotorlife.errors import InputError
from rotorlife.pipeline import run_job
from rotorlife.pipeline.lock import OWNER, end_with
from rotorlife.pipeline.paths import KEY, RunPaths
from rotorlife.pipeline.plan import EARLY, LastRun, Task, publishes_early, read_task

# Keys that `rotorlife run` adds to Snakemake's config: that it has written the plan, or the config's path.
PLANNED, CONFIG_FILE = "rotorlife_planned", "rotorlife_config_file"
STARTED = "rotorlife starts on jobs in "  # tells `rotorlife run` where the plan is

Inputs = Callable[[Any], list[str]]


class Rules:
    """Paths for the rules of one campaign."""

    command = "{params.python:q} {input.spec:q}"
    environment = "../envs/rotorlife.yaml"
    key = KEY.pattern
    _in_use: ClassVar[dict[tuple[int, Path], "Rules"]] = {}
    _held: ClassVar[ExitStack] = ExitStack()  # locks and workers, until Snakemake ends

    @classmethod
    def of(cls, workflow: Any, config: Mapping[str, Any]) -> "Rules":
        """The campaign of a workflow or module. Each `use rule` parses its module again, and shares it."""
        if workflow.is_main_process and OWNER in os.environ:
            end_with(int(os.environ[OWNER]))
        with _one_message():
            rules = cls(workflow, config)
            first = cls._in_use.setdefault((id(workflow), rules.run_paths.work.resolve()), rules)
            if first._data != rules._data:
                raise InputError(
                    f"two modules have the results folder {rules.run_paths.results}. "
                    "Give each its own `results`, or a `prefix`."
                )
        return first

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self._workflow, self._document = workflow, None
        self._data = copy.deepcopy(dict(config))
        self._file = self._data.pop(CONFIG_FILE, None)
        is_module = not workflow.modifier.is_main_snakefile()
        if not (self._file or PLANNED in config or (is_module and config)):
            self._document = _read_files(workflow)
            self._data, self._file = self._document.data, self._document.name
        spelled = next((key for key in self._data if str(key).strip().lower() == "results"), "results")
        results = os.path.expanduser(str(self._data.get(spelled) or "results"))
        if (prefixed := workflow.modifier.path_modifier.replace_prefix(results, "output")) != results:
            self._data[spelled] = results = prefixed
        self.run_paths = RunPaths.of(results)

    def python(self, wildcards: Any) -> list[str]:
        """The start of a job's command. It is a function so that Snakemake looks for no wildcards in it."""
        return ["python" if self._deploys else sys.executable, "-P", run_job.__file__]

    def done(self, step: str) -> str:
        """The pattern of a rule's output."""
        return _as_it_is(self.run_paths.done(step, "{key}"))

    def log(self, step: str) -> str:
        """The pattern of a rule's log."""
        return _as_it_is(self.run_paths.log(step, "{key}"))

    def spec(self, step: str) -> Inputs:
        """An input function for a job's spec, which a dry run does not write."""
        return lambda wildcards: (
            [_as_it_is(self.run_paths.spec(step, wildcards.key), ancient=True)] if self._runs_jobs else []
        )

    def output_of(self, step: str) -> Inputs:
        """An input function for the outputs of those jobs of `step` that a job needs."""

        def outputs(wildcards: Any) -> list[str]:
            if self._workflow.is_main_process:
                keys = [key for key in self._tasks[wildcards.key].inputs.get(step, []) if key in self._tasks]
            else:
                (spec,) = self.run_paths.work.glob(f"*/{wildcards.key}.json")
                keys = read_task(spec).inputs.get(step, [])
            # Keys say what is out of date. Times, which a copy moves, count only to follow a forced job.
            forced = self._workflow.dag_settings.forcerun
            return [_as_it_is(self.run_paths.done(step, key), ancient=not forced) for key in keys]

        return outputs

    def all_of(self, *steps: str) -> Inputs:
        """An input function for the outputs of every job of some steps."""
        return lambda wildcards: [
            _as_it_is(self.run_paths.done(task.step, task.key))
            for task in self._tasks.values()
            if task.step in steps
        ]

    def targets(self) -> Inputs:
        """Everything; in a folder without results also `records.csv`, which shows early what was rejected."""
        return self.all_of("publish", *[EARLY] * publishes_early(self.run_paths))

    @property
    def _runs_jobs(self) -> bool:
        workflow = self._workflow
        return workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)

    @property
    def _deploys(self) -> bool:
        """Whether jobs run in the rules' own environment, and not in Snakemake's."""
        return any(method.name == "CONDA" for method in self._workflow.deployment_settings.deployment_method)

    @cached_property
    def _tasks(self) -> dict[str, Task]:
        with _one_message():
            tasks = LastRun(self.run_paths).tasks() if PLANNED in self._data else self._plan()
        if self._runs_jobs:
            self._start_workers(tasks)
            if OWNER in os.environ:
                print(STARTED + json.dumps(str(self.run_paths.results)), file=sys.stderr, flush=True)
        return {task.key: task for task in tasks}

    def _plan(self) -> list[Task]:
        from rotorlife.config.loader import Document
        from rotorlife.pipeline.prepare import prepare, preview, settings_of

        config = settings_of(self._document or Document(self._file or "the module's config", self._data))
        if self._runs_jobs:
            plan, _, held = prepare(config, self._file)
            self._held.callback(held.release)
        else:
            plan = preview(config, self._file)
        for note in () if self._runs_jobs and OWNER in os.environ else plan.notes:
            print(f"warning: {note}", file=sys.stderr, flush=True)
        return plan.tasks

    def _start_workers(self, tasks: list[Task]) -> None:
        from rotorlife.pipeline.plan import unfinished
        from rotorlife.pipeline.workers import workers

        if self._deploys or not self._workflow.local_exec:
            os.environ.pop(run_job.WORKERS, None)
        elif run_job.WORKERS not in os.environ:
            steps = [task.step for task in unfinished(self.run_paths, tasks) if task.step != EARLY]
            os.environ.update(self._held.enter_context(workers(steps)) if steps else {})


atexit.register(Rules._held.close)


def _read_files(workflow: Any) -> Any:
    """The config files by rotorlife's own reader, which knows their lines, with `--config` over them."""
    from snakemake.utils import update_config

    from rotorlife.config.loader import default_config, read_document

    first, *others = [Path(path) for path in workflow.configfiles] or [default_config()]
    document = read_document(first)
    for extra in (*(read_document(path).data for path in others), workflow.config_settings.config):
        update_config(document.data, extra)
    return document


def _as_it_is(path: Path, ancient: bool = False) -> str:
    """A path that a module's `prefix` is not put before, since the results folder has it already."""
    from snakemake.io import flag

    marked = flag(path.as_posix(), "local")
    return flag(marked, "ancient") if ancient else marked


@contextmanager
def _one_message() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        start = run_job.BAD_INPUT if OWNER in os.environ else "error: "
        print(f"{start}{error}", file=sys.stderr, flush=True)
        os._exit(2)  # Snakemake would bury the message of an exception in a traceback
