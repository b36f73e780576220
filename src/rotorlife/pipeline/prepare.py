"""From a config file to a locked results folder with its plan written."""

import os
from pathlib import Path

from filelock import BaseFileLock

from rotorlife.config.campaign import CampaignConfig
from rotorlife.config.loader import Document, default_config, read_document, validate
from rotorlife.pipeline.demo import write_demo_files
from rotorlife.pipeline.graph import plan_campaign
from rotorlife.pipeline.lock import lock
from rotorlife.pipeline.paths import RunPaths
from rotorlife.pipeline.plan import Plan, Task


def read_config(path: str | Path | None, overrides: dict[str, object] | None = None) -> CampaignConfig:
    """The validated config at `path`, or the working directory's, with some top-level keys replaced."""
    return settings_of(read_document(path or default_config()).merged(overrides or {}))


def settings_of(document: Document) -> CampaignConfig:
    """The validated config of a document."""
    return validate(document, CampaignConfig)


def preview(config: CampaignConfig, config_file: str | None = None) -> Plan:
    """The plan, with nothing written to the results folder."""
    write_demo_files(config)
    plan = plan_campaign(config)
    last, this = plan.earlier.plan.get("config"), _seen_from_results(config_file, plan.run_paths)
    if last and this and last != this:
        plan.notes.append(
            f"{plan.run_paths.results} was last used by another config, "
            f"{os.path.normpath(plan.run_paths.results / last)}. This run replaces its tables, and keeps its "
            "counts. Give each config its own `results` to keep both."
        )
    return plan


def prepare(config: CampaignConfig, config_file: str | None = None) -> tuple[Plan, list[Task], BaseFileLock]:
    """Lock the results folder and write the plan. Returns it, its pending tasks and the lock."""
    run_paths = RunPaths.of(config.results)
    # Nothing is stored in a new folder, so planning needs no lock, and a mistyped pattern leaves no folder.
    plan = None if run_paths.work.exists() else preview(config, config_file)
    held = lock(run_paths)
    try:
        plan = plan or preview(config, config_file)
        plan.write(_seen_from_results(config_file, run_paths))
    except BaseException:
        held.release()
        raise
    return plan, plan.pending(), held


def _seen_from_results(config_file: str | None, run_paths: RunPaths) -> str | None:
    """A config's path in a form that a copy of the whole campaign leaves the same."""
    try:
        return config_file and os.path.relpath(config_file, run_paths.results)
    except ValueError:  # on another drive
        return os.path.abspath(str(config_file))
