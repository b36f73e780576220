"""What the Snakefile needs to know: the paths of each rule, and the jobs that it must finish."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rotorlife.errors import InputError
from rotorlife.pipeline.lock import OWNER, end_with
from rotorlife.pipeline.paths import RunPaths
from rotorlife.pipeline.plan import read_outline, read_task

RESULTS = "ROTORLIFE_RESULTS"  # tells cluster jobs, which parse the Snakefile again, where the plan is


class Rules:
    """Paths for the rules. Only the main process of a plain `snakemake` scans the records and plans."""

    command = "{params.python:q} -m rotorlife.pipeline.execute {input.spec:q}"

    def __init__(self, workflow: Any) -> None:
        if workflow.is_main_process and OWNER in os.environ:
            end_with(int(os.environ.pop(OWNER)))
        elif workflow.is_main_process:
            try:
                self._lock = _plan_for_snakemake(workflow)
            except (InputError, OSError) as error:
                print(f"error: {error}", file=sys.stderr, flush=True)
                os._exit(2)  # Snakemake would bury the message of an exception in a traceback
        self.run_paths = RunPaths.of(os.environ[RESULTS])
        self._jobs = read_outline(self.run_paths.plan)
        self._steps = {key: step for step, key in self._jobs}

    @staticmethod
    def python(wildcards: Any) -> str:
        """This interpreter. It is a function so that Snakemake looks for no wildcards in the path."""
        return sys.executable

    def spec(self, step: str) -> str:
        """The pattern of a rule's spec, its one input besides the jobs before it."""
        return self.run_paths.spec(step, "{key}").as_posix()

    def done(self, step: str) -> str:
        """The pattern of a rule's output."""
        return self.run_paths.done(step, "{key}").as_posix()

    def log(self, step: str) -> str:
        """The pattern of a rule's log."""
        return self.run_paths.log(step, "{key}").as_posix()

    def output_of(self, step: str) -> Callable[[Any], list[str]]:
        """An input function for the outputs of those jobs of `step` that a job's spec names."""

        def outputs(wildcards: Any) -> list[str]:
            inputs = read_task(self.run_paths.spec(self._steps[wildcards.key], wildcards.key)).inputs
            return [self.run_paths.done(step, key).as_posix() for key in inputs.get(step, [])]

        return outputs

    def all_of(self, step: str) -> list[str]:
        """The outputs of every job of a step."""
        return [self.run_paths.done(name, key).as_posix() for name, key in self._jobs if name == step]

    def table(self, step: str, name: str) -> str:
        """A table of a step that has one job."""
        return (Path(self.all_of(step)[0]).parent / "tables" / name).as_posix()

    def result(self, name: str) -> str:
        """A published file, or a stand-in where Snakemake cannot spell the results folder."""
        return (
            (self.run_paths.results if self.run_paths.work.name == "work" else self.run_paths.work)
            .joinpath(name)
            .as_posix()
        )

    def targets(self) -> list[str]:
        """Everything; in a folder without results also `records.csv`, which shows early what was rejected."""
        first_run = not (self.run_paths.results / "provenance.json").exists()
        return self.all_of("publish") + [self.result("records.csv")] * first_run


def _plan_for_snakemake(workflow: Any) -> Any:
    from snakemake.utils import update_config

    from rotorlife.config.loader import read_document
    from rotorlife.pipeline.prepare import default_config, prepare, settings_of

    first, *others = [Path(path) for path in workflow.configfiles] or [default_config()]
    document = read_document(first)
    for extra in (*(read_document(path).data for path in others), workflow.config_settings.config):
        update_config(document.data, extra)
    config = settings_of(document)
    os.environ[RESULTS] = config.results
    return prepare(config)[2]
