"""The jobs of a campaign, and the slice of the config that each gets. A narrow slice is a narrow rerun."""

from typing import Any

from rotorlife.config.campaign import CampaignConfig
from rotorlife.config.steps.counting import CollectSettings, CountSettings
from rotorlife.config.steps.extremes import ExtremesSettings
from rotorlife.config.steps.load_model import BinSettings, CheckSettings, ResampleSettings, SelectSettings
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.config.steps.lrfd import CalibrateSettings
from rotorlife.config.steps.safety_factors import SafetyFactorsSettings
from rotorlife.config.steps.service_life import ServiceLifeSettings
from rotorlife.pipeline.batches import assign
from rotorlife.pipeline.paths import RunPaths
from rotorlife.pipeline.plan import Plan, Stamps, Task, read_tasks
from rotorlife.pipeline.scan import scan_records, stamp, without_own_files


def plan_campaign(config: CampaignConfig) -> Plan:
    """Scan the records and list the jobs. Nothing is written."""
    plan = Plan(RunPaths.of(config.results))
    resolved = config.model_dump(mode="json")

    def reads(section: Any) -> Stamps:
        files = section.input_files() if hasattr(section, "input_files") else []
        return {path: stamp(path) for path in without_own_files(files, plan.run_paths)}

    counts = _counting(plan, config)
    collect = plan.add("collect", CollectSettings.of(config), *counts, stamps=reads(config.records))
    site = plan.add("site", {"site": resolved["site"]}, stamps=reads(config.site))

    calibrations = []
    for name in config.channels:
        models = _load_model(plan, config, name, collect, site)
        calibrations.append(
            plan.add("calibrate", CalibrateSettings.of(config, name), models, site, label=name)
        )
        if config.service_life and name in config.service_life.channels:
            plan.add("service_life", ServiceLifeSettings.of(config, name), models, site, label=name)
    plan.add("tables", TablesSettings.of(config), collect, site)
    if config.extremes:
        _extremes(plan, config, collect, site)
    if config.safety_factors:
        settings, stamps = SafetyFactorsSettings.of(config), reads(config.safety_factors)
        plan.add("safety_factors", settings, collect, site, *calibrations, stamps=stamps)

    gather = plan.add("gather", {"config": resolved}, *plan.tasks)
    report = plan.add("report", {}, gather)
    plan.add("publish", {"results": str(plan.run_paths.results)}, gather, report)
    return plan


def _counting(plan: Plan, config: CampaignConfig) -> list[Task]:
    stamps = scan_records(config.records, plan.run_paths)
    before = {
        int(task.label.split()[-1]): list(task.stamps)
        for task in read_tasks(plan.run_paths, plan.run_paths.plan)
        if task.step == "count"
    }
    earlier = [before.get(number + 1, []) for number in range(max(before, default=0))]
    batches = assign(stamps, earlier, config.workflow.batch_files, config.workflow.batch_gigabytes * 1e9)
    return [
        plan.add(
            "count",
            CountSettings.of(config, files),
            label=f"batch {number}",
            stamps={path: stamps[path] for path in files},
        )
        for number, files in enumerate(batches, start=1)
        if files
    ]


def _load_model(plan: Plan, config: CampaignConfig, name: str, collect: Task, site: Task) -> Task:
    """One channel's way from cycles to checked load models: the stages of `fit_campaign`."""
    binned = plan.add("bin", BinSettings.of(config, name), collect, label=name)
    select = plan.add("select", SelectSettings.of(config), binned, label=name)
    chunks = [
        plan.add("bootstrap", chunk, binned, select, label=f"{name}, from resample {chunk.first + 1}")
        for chunk in ResampleSettings.chunks(config.seed, config.bootstrap.resamples, config.bootstrap.chunk)
    ]
    surfaces = plan.add("surfaces", {}, binned, select, *chunks, label=name)
    return plan.add("models", CheckSettings.of(config), binned, select, surfaces, site, label=name)


def _extremes(plan: Plan, config: CampaignConfig, collect: Task, site: Task) -> None:
    settings = ExtremesSettings.of(config)
    fit = plan.add("extremes_fit", settings, collect)
    chunks = [
        plan.add("extremes_bootstrap", chunk, fit, site, label=f"chunk {number}")
        for number, chunk in enumerate(settings.chunks(config.seed), start=1)
    ]
    plan.add("extremes", settings, fit, site, *chunks)
