"""One chunk of the bootstrap of the extreme loads."""

from dataclasses import dataclass

import numpy as np

from rotorlife.analysis.extremes.fit import ExtremesFit
from rotorlife.analysis.extremes.study import Study
from rotorlife.config.steps.extremes import ExtremesSettings
from rotorlife.extremes.bootstrap import resample
from rotorlife.result import Result
from rotorlife.site import Site
from rotorlife.surfaces.resampling import resample_seeds


@dataclass(frozen=True, repr=False, eq=False)
class ResampledLoads(Result):
    """For each selected side of a channel, its loads as (resample, site, return period, method)."""

    loads: tuple[np.ndarray, ...]


def resample_extremes(fit: ExtremesFit, site: Site, settings: ExtremesSettings) -> ResampledLoads:
    """The loads of the resamples of `settings.chunk`."""
    assert settings.chunk
    study, chunk = Study.of(settings.extremes, site), settings.chunk
    environments, seeds = (
        list(study.environments.values()),
        resample_seeds(chunk.seed, chunk.first, chunk.stop),
    )
    return ResampledLoads(
        tuple(resample(each.fit(), each.model, environments, study.betas, seeds) for each in fit.selected)
    )
