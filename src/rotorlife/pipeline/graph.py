"""The jobs of a campaign, and the slice of the config that each gets. A narrow slice is a narrow rerun."""

from collections.abc import Set

from rotorlife import __version__
from rotorlife.config.campaign import CampaignConfig
from rotorlife.config.steps.counting import CollectSettings
from rotorlife.config.steps.examples import ExamplesSettings
from rotorlife.config.steps.extremes import ExtremesSettings
from rotorlife.config.steps.history import HistorySettings
from rotorlife.config.steps.load_model import BinSettings, CheckSettings, ResampleSettings, SelectSettings
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.config.steps.lrfd import CalibrateSettings
from rotorlife.config.steps.safety_factors import SafetyFactorsSettings
from rotorlife.config.steps.service_life import ServiceLifeSettings
from rotorlife.pipeline.content import Checksums
from rotorlife.pipeline.counting import plan_counts
from rotorlife.pipeline.paths import RunPaths
from rotorlife.pipeline.plan import EARLY, LastRun, Plan, Task
from rotorlife.pipeline.scan import Scan, scan_records


def plan_campaign(config: CampaignConfig, given_up: Set[str] = frozenset()) -> Plan:
    """Scan the records and list the jobs, forgetting the records `given_up`. Nothing is written."""
    earlier = LastRun(RunPaths.of(config.results))
    scan, checksums = (
        scan_records(config.records, earlier.run_paths),
        Checksums(earlier.seen.get("files", {})),
    )
    damaged: frozenset[str] = frozenset()
    while True:
        _add_jobs(plan := Plan(earlier, checksums, damaged), config, scan, given_up)
        if not (unsound := plan.unsound()):
            return plan
        damaged |= unsound


def _add_jobs(plan: Plan, config: CampaignConfig, scan: Scan, given_up: Set[str]) -> None:
    resolved = config.model_dump(mode="json")
    counts = plan_counts(plan, config, scan, given_up)
    reader = config.records.mast.reader_version() if config.records.mast else ""
    collect = plan.add(
        "collect", CollectSettings.of(config), *counts.batches, renamed=counts.renamed, reader=reader
    )
    site = plan.add("site", {"site": resolved["site"]})

    calibrations, fits = [], []
    for name in config.channels:
        models = _load_model(plan, config, name, collect, site)
        fits.append(models)
        calibrations.append(
            plan.add("calibrate", CalibrateSettings.of(config, name), models, site, label=name)
        )
        if config.service_life and name in config.service_life.channels:
            plan.add("service_life", ServiceLifeSettings.of(config, name), collect, models, site, label=name)
    plan.add("tables", TablesSettings.of(config), collect, site)
    plan.add("examples", ExamplesSettings.of(config), collect)
    if config.history:
        settings = HistorySettings.of(config)
        plan.add("history", settings, collect, *fits, site, reader=config.history.reader_version())
    if config.extremes:
        _extremes(plan, config, collect, site)
    if config.safety_factors:
        plan.add("safety_factors", SafetyFactorsSettings.of(config), collect, site, *calibrations)

    analyses = [task for task in plan.tasks if task.step != "count"]
    described = {"config": resolved, "gone": counts.gone, "version": __version__}
    gather = plan.add("gather", described, *counts.batches, *analyses)
    report = plan.add("report", {}, gather)
    results = {"results": str(plan.run_paths.results)}
    plan.add(EARLY, results, collect)
    plan.add("publish", results, gather, report)


def _load_model(plan: Plan, config: CampaignConfig, name: str, collect: Task, site: Task) -> Task:
    """One channel's way from cycles to checked load models: the stages of `fit_campaign`."""
    binned = plan.add("bin", BinSettings.of(config, name), collect, label=name)
    select = plan.add("select", SelectSettings.of(config), binned, label=name)
    chunks = [
        plan.add("bootstrap", chunk, binned, select, label=f"{name}, from resample {chunk.first + 1}")
        for chunk in ResampleSettings.chunks(config.seed, config.bootstrap.resamples, config.bootstrap.chunk)
    ]
    surfaces = plan.add("surfaces", {}, binned, select, *chunks, label=name)
    return plan.add(
        "models", CheckSettings.of(config, name), collect, binned, select, surfaces, site, label=name
    )


def _extremes(plan: Plan, config: CampaignConfig, collect: Task, site: Task) -> None:
    settings = ExtremesSettings.of(config)
    fit = plan.add("extremes_fit", settings, collect)
    chunks = [
        plan.add("extremes_bootstrap", chunk, fit, site, label=f"chunk {number}")
        for number, chunk in enumerate(settings.chunks(config.seed), start=1)
    ]
    plan.add("extremes", settings, fit, site, *chunks)
