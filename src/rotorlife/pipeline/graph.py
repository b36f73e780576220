"""The jobs of a campaign, and the slice of the config that each gets. A narrow slice is a narrow rerun."""

import math
from typing import Any

from rotorlife.config.campaign import CampaignConfig
from rotorlife.config.extremes import RESAMPLES_PER_JOB
from rotorlife.config.quantity import mean_of
from rotorlife.pipeline.batches import assign
from rotorlife.pipeline.layout import Layout
from rotorlife.pipeline.plan import Plan, Stamps, Task, read_tasks
from rotorlife.pipeline.scan import scan_records, stamp, without_own_files


def plan_campaign(config: CampaignConfig) -> Plan:
    """Scan the records and list the jobs. Nothing is written."""
    plan = Plan(Layout.of(config.results))
    resolved = config.model_dump(mode="json")

    def keys(*names: str) -> dict[str, Any]:
        return {name: resolved[name] for name in names}

    def reads(section: Any) -> Stamps:
        files = section.input_files() if hasattr(section, "input_files") else []
        return {path: stamp(path) for path in without_own_files(files, plan.layout)}

    counts = _counting(plan, config)
    loads = {
        name: channel.signal() | {"sn_exponent": channel.sn_exponent}
        for name, channel in config.channels.items()
    }
    settings = keys("records", "quality") | {
        "channels": loads,
        "tables": {"exponents": config.tables.exponents},
    }
    collect = plan.add("collect", settings, *counts, stamps=reads(config.records))
    site = plan.add("site", keys("site"), stamps=reads(config.site))

    calibrations, life_years = [], mean_of(config.design.life_years)
    for name in config.channels:
        models, calibration = _main_job(plan, resolved, name, life_years, collect, site)
        calibrations.append(calibration)
        if config.service_life and name in config.service_life.channels:
            settings = keys("service_life", "channels", "seed") | {"channel": name}
            plan.add("service_life", settings, models, site, label=name)
    counted = keys("channels", "bins", "tables") | {"life_years": life_years}
    plan.add("tables", counted, collect, site)
    if config.extremes:
        _extremes(plan, keys("extremes", "channels", "surfaces", "site"), config.seed, collect, site)
    if config.safety_factors:
        settings = counted | keys("safety_factors", "bootstrap", "seed")
        plan.add(
            "safety_factors", settings, collect, site, *calibrations, stamps=reads(config.safety_factors)
        )

    gather = plan.add("gather", {"config": resolved}, *plan.tasks)
    report = plan.add("report", {}, gather)
    plan.add("publish", {"results": str(plan.layout.results)}, gather, report)
    return plan


def _counting(plan: Plan, config: CampaignConfig) -> list[Task]:
    stamps = scan_records(config.records, plan.layout)
    before = {
        int(task.label.split()[-1]): list(task.stamps)
        for task in read_tasks(plan.layout, plan.layout.plan)
        if task.step == "count"
    }
    earlier = [before.get(number + 1, []) for number in range(max(before, default=0))]
    batches = assign(stamps, earlier, config.workflow.batch_files, config.workflow.batch_gigabytes * 1e9)
    settings = {
        "records": config.records.for_count(),
        "quality": config.quality.for_count(),
        "channels": {name: config.channels[name].signal() for name in sorted(config.channels)},
    }
    return [
        plan.add(
            "count",
            settings | {"files": files},
            label=f"batch {number}",
            stamps={path: stamps[path] for path in files},
        )
        for number, files in enumerate(batches, start=1)
        if files
    ]


def _main_job(
    plan: Plan, resolved: dict[str, Any], name: str, life_years: float, collect: Task, site: Task
) -> tuple[Task, Task]:
    """One channel's way from cycles to factors; returns the jobs for its models and its calibration."""
    channel, bootstrap, design = resolved["channels"][name], resolved["bootstrap"], resolved["design"]
    own = {"channel": name}
    limits = {key: channel[key] for key in ("sn_exponent", "min_range")}
    binned = plan.add(
        "bin", own | limits | {"bins": resolved["bins"], "unit": bootstrap["unit"]}, collect, label=name
    )
    settings = own | {"surfaces": resolved["surfaces"], "models": design["models"]}
    select = plan.add("select", settings, binned, label=name)
    resamples, size = bootstrap["resamples"], bootstrap["chunk"]
    chunks = [
        plan.add(
            "bootstrap",
            {"seed": resolved["seed"], "first": first, "stop": min(first + size, resamples)},
            binned,
            select,
            label=f"{name}, from resample {first + 1}",
        )
        for first in range(0, resamples, size)
    ]
    surfaces = plan.add("surfaces", own, binned, select, *chunks, label=name)
    settings = own | {
        "life_years": life_years,
        "confidence": bootstrap["confidence"],
        "seed": resolved["seed"],
        "equivalent_cycles": resolved["tables"]["equivalent_cycles"],
        "resistance": design["resistance"],
    }
    models = plan.add("models", settings, binned, select, surfaces, site, label=name)
    settings = own | {
        "design": design,
        "section_modulus": channel["section_modulus"],
        "seed": resolved["seed"],
    }
    return models, plan.add("calibrate", settings, models, site, label=name)


def _extremes(plan: Plan, settings: dict[str, Any], seed: int, collect: Task, site: Task) -> None:
    fit = plan.add("extremes_fit", settings, collect)
    count = math.ceil(settings["extremes"]["resamples"] / RESAMPLES_PER_JOB)
    chunks = [
        plan.add(
            "extremes_bootstrap",
            settings | {"seed": seed, "chunk": chunk, "chunks": count},
            collect,
            fit,
            site,
            label=f"chunk {chunk + 1}",
        )
        for chunk in range(count)
    ]
    plan.add("extremes", settings, collect, fit, site, *chunks)
