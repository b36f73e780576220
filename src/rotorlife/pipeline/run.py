"""Bring a campaign's results up to date."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rotorlife.config.loader import Document
from rotorlife.pipeline.driver import snakemake_options, started
from rotorlife.pipeline.job import read_done
from rotorlife.pipeline.paths import RunPaths
from rotorlife.pipeline.plan import EARLY, LastRun, Task, publishes_early, unfinished
from rotorlife.pipeline.snakefile import CONFIG_FILE, PLANNED
from rotorlife.pipeline.workers import workers

if TYPE_CHECKING:
    from rotorlife.config.campaign import CampaignConfig

# Given the pending tasks, it gives a function to call with those that are left.
Progress = Callable[[list[Task]], AbstractContextManager[Callable[[list[Task]], None]]]


@dataclass(frozen=True)
class Run:
    """What a run did."""

    results: Path | None  # None if Snakemake was only asked for information
    ran: bool = False  # whether any job did
    complete: bool = True  # False after a part of the work, such as the target `records`
    output: str = ""  # Snakemake's standard output
    messages: str = ""  # and its standard error


@dataclass(frozen=True)
class Runner:
    """How to run jobs, and whom to tell. `warn` is given what concerns the run and is in no table."""

    cores: int
    progress: Progress
    warn: Callable[[str], None]
    profile: str | None = None

    def update(self, config: "CampaignConfig", config_file: str | None = None) -> Run:
        """Run the pending jobs. Snakemake is not started if there are none."""
        from rotorlife.pipeline.prepare import prepare

        options = snakemake_options(self.cores, self.profile, ())
        plan, pending, held = prepare(config, config_file)
        try:
            for note in plan.notes:
                self.warn(note)
            if not pending:
                return Run(plan.run_paths.results)
            steps = (task.step for task in pending)
            return self._follow(options, {PLANNED: True, "results": config.results}, steps)
        finally:
            held.release()

    def pass_on(self, document: Document, extra: Sequence[str]) -> Run:
        """Leave everything to Snakemake, whose `extra` arguments may ask for a part, or only a dry run."""
        options = snakemake_options(self.cores, self.profile, extra)
        return self._follow(options, {CONFIG_FILE: document.name, **document.data}, ["count", "collect"])

    def _follow(self, options: Sequence[str], config: Mapping[str, Any], steps: Iterable[str]) -> Run:
        with ExitStack() as stack:
            environment = {} if self.profile else stack.enter_context(workers(steps))
            snakemake = stack.enter_context(started(options, config, environment))
            while snakemake.runs_on() and not snakemake.run_paths:
                pass
            if not (paths := snakemake.run_paths):
                snakemake.check([])
                return Run(None, output="".join(snakemake.output), messages="".join(snakemake.messages))
            plan, early = LastRun(paths), publishes_early(paths)
            for note in () if PLANNED in config else plan.plan["notes"]:
                self.warn(note)
            tasks = [task for task in plan.tasks() if early or task.step != EARLY]
            left = pending = [task for task in tasks if task.key in plan.plan["pending"]]
            on_progress = stack.enter_context(self.progress(pending)) if pending else lambda left: None
            while snakemake.runs_on():
                on_progress(left := unfinished(paths, left))
            on_progress(left := unfinished(paths, left))
        snakemake.check(left)
        self._warn_of_last_steps(paths, pending)
        return Run(paths.results, True, not left, "".join(snakemake.output), "".join(snakemake.messages))

    def _warn_of_last_steps(self, paths: RunPaths, tasks: Sequence[Task]) -> None:
        """They come after warnings.csv, so their flags are not in there."""
        for task in tasks:
            if task.step in ("report", "publish") and paths.done(task.step, task.key).exists():
                for flag in read_done(paths.folder(task.step, task.key))["flags"]:
                    self.warn(flag["text"])
