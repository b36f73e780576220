"""Bring a campaign's results up to date."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass

from rotorlife.config.campaign import CampaignConfig
from rotorlife.flags import Flag
from rotorlife.pipeline.driver import run_snakemake, snakemake_command
from rotorlife.pipeline.job import read_done
from rotorlife.pipeline.plan import Plan, Task
from rotorlife.pipeline.prepare import prepare

# Given the pending tasks, it gives a function to call with those that are left.
Progress = Callable[[list[Task]], AbstractContextManager[Callable[[list[Task]], None]]]


@dataclass(frozen=True)
class Run:
    """What a run did."""

    plan: Plan
    output: str | None = None  # the end of Snakemake's; None if there was nothing to do
    flags: tuple[Flag, ...] = ()  # the report's own: it comes after warnings.csv, so they are not in there


def update(
    config: CampaignConfig,
    cores: int,
    progress: Progress,
    profile: str | None = None,
    extra: Sequence[str] = (),
) -> Run:
    """Run the pending jobs. `extra` are further arguments for Snakemake."""
    command = snakemake_command(cores, profile, extra)
    plan, pending, held = prepare(config)
    try:
        if not pending and not extra:
            return Run(plan)
        with progress(pending) as on_progress:
            output = run_snakemake(plan, pending, command, on_progress)
        reports = [plan.run_paths.done(task.step, task.key) for task in pending if task.step == "report"]
        flags = (flag for done in reports if done.exists() for flag in read_done(done.parent)["flags"])
        return Run(plan, output, tuple(Flag(**flag) for flag in flags))
    finally:
        held.release()
