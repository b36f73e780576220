"""Start Snakemake with as little delay as it allows. The arguments are those of its command line."""

import gc
import os
import pkgutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rotorlife.pipeline.paths import WORKFLOW


@contextmanager
def _without_executor_plugins() -> Iterator[None]:
    """Snakemake imports all that it finds. A local run uses none, and Slurm's takes half a second."""
    find = pkgutil.iter_modules

    def others(*given: Any, **named: Any) -> Iterator[pkgutil.ModuleInfo]:
        return (
            each for each in find(*given, **named) if not each.name.startswith("snakemake_executor_plugin_")
        )

    pkgutil.iter_modules = others
    try:
        yield
    finally:
        pkgutil.iter_modules = find


def _run_locally(config: Path, cores: int, targets: list[str]) -> bool:
    """The default profile by Snakemake's API, which spares the second that its argument parser takes."""
    with _without_executor_plugins():
        from snakemake.api import SnakemakeApi
    from snakemake.scheduling.greedy import SchedulerSettings
    from snakemake.settings import types as settings

    with SnakemakeApi(settings.OutputSettings()) as api:
        try:
            workflow = api.workflow(
                settings.ResourceSettings(cores=cores),
                settings.ConfigSettings(configfiles=[config]),
                snakefile=WORKFLOW / "Snakefile",
            )
            triggers = frozenset({settings.RerunTrigger.MTIME})
            workflow.dag(settings.DAGSettings(frozenset(targets), rerun_triggers=triggers)).execute_workflow(
                execution_settings=settings.ExecutionSettings(
                    standalone=True, lock=False, ignore_incomplete=True, keep_metadata=False
                ),
                scheduling_settings=settings.SchedulingSettings(scheduler="greedy"),
                scheduler_settings=SchedulerSettings(),
            )
        except Exception as error:
            api.print_exception(error)
            return False
    return True


def main(words: list[str]) -> None:
    """Run the workflow, and exit with its status."""
    match words:
        case ["--configfile", config, "--cores", cores, *targets] if not (
            "SNAKEMAKE_PROFILE" in os.environ or any(word.startswith("-") for word in targets)
        ):
            sys.exit(0 if _run_locally(Path(config), int(cores), targets) else 1)
    from snakemake.cli import main as snakemake

    sys.argv[0] = "snakemake"
    shipped = ["--workflow-profile", WORKFLOW / "profiles/default", "--snakefile", WORKFLOW / "Snakefile"]
    snakemake([*map(str, shipped), *words])


if __name__ == "__main__":
    gc.set_threshold(200_000, 20, 20)  # its imports make many objects and no garbage
    try:
        main(sys.argv[1:])
    finally:  # its scheduler leaves a timer behind, which the interpreter would wait for
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
        gc.freeze()
