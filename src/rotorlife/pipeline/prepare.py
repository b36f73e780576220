"""From a config file to a locked results folder with its plan written."""

from pathlib import Path

from filelock import BaseFileLock

from rotorlife.config.campaign import CampaignConfig
from rotorlife.config.loader import Document, read_document, validate
from rotorlife.errors import InputError
from rotorlife.pipeline.demo import DEMO_FILES, write_demo_records
from rotorlife.pipeline.graph import plan_campaign
from rotorlife.pipeline.lock import lock
from rotorlife.pipeline.paths import RunPaths
from rotorlife.pipeline.plan import Plan, Task
from rotorlife.pipeline.scan import scan_records

CONFIG_PLACES = (Path("config.yaml"), Path("config/config.yaml"))


def default_config() -> Path:
    """The config of the working directory."""
    for path in CONFIG_PLACES:
        if path.is_file():
            return path
    raise InputError(
        "there is no config.yaml or config/config.yaml here. Name a config, write one with "
        "`rotorlife init FILE...`, or try `rotorlife demo`."
    )


def read_config(path: str | Path | None, overrides: dict[str, object] | None = None) -> CampaignConfig:
    """The validated config at `path`, or the working directory's, with some top-level keys replaced."""
    return settings_of(read_document(path or default_config()).merged(overrides or {}))


def settings_of(document: Document) -> CampaignConfig:
    """The validated config of a document."""
    return validate(document, CampaignConfig)


def prepare(config: CampaignConfig) -> tuple[Plan, list[Task], BaseFileLock]:
    """Lock the results folder and write the plan. Returns it, its pending tasks and the lock."""
    run_paths = RunPaths.of(config.results)
    if config.records.files == DEMO_FILES:
        write_demo_records()
    if not run_paths.work.exists():
        scan_records(config.records, run_paths)  # a mistyped pattern leaves no folder behind
    held = lock(run_paths)
    try:
        plan = plan_campaign(config)
        pending = plan.pending()
        plan.write(pending)
    except BaseException:
        held.release()
        raise
    return plan, pending, held
