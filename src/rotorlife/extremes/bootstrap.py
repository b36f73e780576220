"""The sampling error of a campaign's extreme loads, by resampling whole records."""

from collections.abc import Sequence

import numpy as np

from rotorlife.extremes.environment import Environment
from rotorlife.extremes.fitting import CampaignFit
from rotorlife.extremes.integration import COARSE, LongTerm
from rotorlife.extremes.response import Response
from rotorlife.extremes.search import LoadSurface, half_sphere
from rotorlife.surfaces.resampling import draws

RESAMPLED = ("1d", "2d", "3d", "integration")


def grid_loads(response: Response, environment: Environment, betas: Sequence[float]) -> np.ndarray:
    """The loads of RESAMPLED for each beta, as (beta, method), from fixed grids alone."""
    surface = LoadSurface(response, environment)
    loads = surface.load(*half_sphere(betas, 49, 19))
    three_d = loads.max(axis=(1, 2))
    long_term = LongTerm.of(surface, max(betas), COARSE)
    exact = [long_term.load(beta, near) for beta, near in zip(betas, three_d, strict=True)]
    return np.column_stack([loads[:, 0, 0], loads[:, :, [0, -1]].max(axis=(1, 2)), three_d, exact])


def resample(
    fit: CampaignFit,
    model: str,
    environments: Sequence[Environment],
    betas: Sequence[float],
    seeds: np.ndarray,
) -> np.ndarray:
    """Loads as (resample, site, beta, method); NaN where a fit did not converge.

    A resample depends only on its own seed, so the work can be cut into jobs anywhere.
    """
    fit.response(model)  # settles the smoothness that every resample keeps
    loads = []
    for times in draws(seeds, len(fit.records)):
        refit = fit.resampled(times.astype(float))
        response = refit.response(model)
        found = np.array([grid_loads(response, environment, betas) for environment in environments])
        loads.append(found if refit.converged else np.full_like(found, np.nan))
    return np.array(loads)


def interval(load: float, resampled: np.ndarray, confidence: float) -> tuple[float, float]:
    """The percentile interval, moved so that the resamples' median falls on the load.

    That takes out the error of the coarser grids, and the bias that only resampling has.
    """
    resampled = resampled[np.isfinite(resampled)]
    if not resampled.size:
        return np.nan, np.nan
    low, median, high = np.quantile(resampled, [(1 - confidence) / 2, 0.5, (1 + confidence) / 2])
    return float(load + low - median), float(load + high - median)
