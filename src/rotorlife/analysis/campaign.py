"""Everything that a config asks of a campaign, in one process. The workflow makes the same calls."""

from collections.abc import Callable

from rotorlife.analysis.examples import example_records
from rotorlife.analysis.load_model.fit import fit_campaign
from rotorlife.analysis.loads_tables import loads_tables
from rotorlife.analysis.lrfd import calibrate_factors
from rotorlife.analysis.miner_sums import with_miner_sums
from rotorlife.analysis.publication import loaded_versions, result_files
from rotorlife.analysis.site import fit_site
from rotorlife.campaign.campaign import Campaign
from rotorlife.config.campaign import CampaignConfig
from rotorlife.config.steps.examples import ExamplesSettings
from rotorlife.config.steps.extremes import ExtremesSettings
from rotorlife.config.steps.history import HistorySettings
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.config.steps.lrfd import CalibrateSettings
from rotorlife.config.steps.safety_factors import SafetyFactorsSettings
from rotorlife.config.steps.service_life import ServiceLifeSettings
from rotorlife.readers.source import Source
from rotorlife.result import Result
from rotorlife.tables.csv_file import csv_blocks


def analyse_campaign(
    campaign: Campaign, config: CampaignConfig, source: Callable[[str], str | Source] = str
) -> dict[str, bytes]:
    """The files of a results folder, but for the report. Optional analyses are imported on use.

    `source` gives the path or the samples of a record that is read again.
    """
    fitted_site = fit_site(config.site)
    site = fitted_site.build()
    fits = {name: fit_campaign(campaign, name, site) for name in config.channels}
    factors = [calibrate_factors(fit, site, CalibrateSettings.of(config, name)) for name, fit in fits.items()]
    results: list[Result] = [campaign, fitted_site, *fits.values(), *factors]
    if config.service_life:
        from rotorlife.analysis.service_life import service_life

        parts = (name for name in fits if name in config.service_life.channels)
        results += [
            service_life(fits[name], site, ServiceLifeSettings.of(config, name), campaign) for name in parts
        ]
    loads = TablesSettings.of(config)
    results.append(with_miner_sums(loads_tables(campaign, site, loads), campaign, site, loads))
    results.append(example_records(campaign, ExamplesSettings.of(config), source))
    if config.history:
        from rotorlife.analysis.history.campaign import history

        results.append(history(campaign, fits.values(), site, HistorySettings.of(config)))
    if config.extremes:
        from rotorlife.analysis.extremes.campaign import extreme_loads
        from rotorlife.analysis.extremes.fit import fit_extremes
        from rotorlife.analysis.extremes.resampling import resample_extremes

        settings = ExtremesSettings.of(config)
        fit = fit_extremes(campaign, settings)
        chunks = [resample_extremes(fit, site, chunk) for chunk in settings.chunks(config.seed)]
        results += [fit, extreme_loads(fit, site, chunks, settings)]
    if config.safety_factors:
        from rotorlife.analysis.safety_factors.campaign import safety_factors

        results.append(safety_factors(campaign, site, factors, SafetyFactorsSettings.of(config)))
    return result_files(
        config.model_dump(mode="json"),
        ((name, b"".join(csv_blocks(table))) for result in results for name, table in result.tables.items()),
        (flag for result in results for flag in result.flags),
        {name: fit.load_models.as_dict() for name, fit in fits.items() if fit.load_models},
        [loaded_versions()],
    )
