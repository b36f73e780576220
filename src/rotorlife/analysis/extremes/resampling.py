"""One chunk of the bootstrap of the extreme loads."""

from dataclasses import dataclass

import numpy as np

from rotorlife.analysis.extremes.fit import ExtremesFit
from rotorlife.analysis.extremes.study import Study
from rotorlife.config.steps.extremes import ExtremesSettings
from rotorlife.extremes.bootstrap import resample
from rotorlife.result import Result
from rotorlife.site import Site


@dataclass(frozen=True, repr=False, eq=False)
class ResampledLoads(Result):
    """For each selected side of a channel, its loads as (resample, site, return period, method)."""

    loads: tuple[np.ndarray, ...]


def resample_extremes(fit: ExtremesFit, site: Site, settings: ExtremesSettings) -> ResampledLoads:
    """The loads of the resamples of `settings.chunk`."""
    assert settings.chunk
    study, seed = Study.of(settings.extremes, site), settings.chunk.seed
    environments, numbers = (
        list(study.environments.values()),
        range(settings.chunk.first, settings.chunk.stop),
    )
    return ResampledLoads(
        tuple(
            resample(each.fit(), each.model, environments, study.betas, seed, numbers)
            for each in fit.selected
        )
    )
