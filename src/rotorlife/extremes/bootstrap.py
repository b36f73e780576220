"""The uncertainty of a campaign's extreme loads: resampled blocks of time, rival models, and the season."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from rotorlife.extremes.environment import Environment
from rotorlife.extremes.fitting import CampaignFit
from rotorlife.extremes.integration import COARSE, LongTerm
from rotorlife.extremes.records import Records
from rotorlife.extremes.response import Response
from rotorlife.extremes.search import LoadSurface, half_sphere
from rotorlife.surfaces.resampling import draws

RESAMPLED = ("1d", "2d", "3d", "integration")

# Air density and shear move aerodynamic loads by about this much, as a standard deviation, through a year.
_SEASON = 0.05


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
    for times in draws(seeds, fit.records.block.max() + 1)[:, fit.records.block]:
        refit = fit.resampled(times.astype(float))
        response = refit.response(model)
        found = np.array([grid_loads(response, environment, betas) for environment in environments])
        loads.append(found if refit.converged else np.full_like(found, np.nan))
    return np.array(loads)


def rival_gaps(
    fit: CampaignFit,
    model: str,
    others: Sequence[str],
    environments: Sequence[Environment],
    betas: Sequence[float],
) -> np.ndarray:
    """How much more severe than `model` each rival is, as (rival, site, beta, method).

    The rivals are the `others`, and what `local` cannot rule out if it is the model.
    """
    responses = [fit.response(name) for name in (model, *others)]
    responses += fit.local.rivals() if model == "local" else []
    loads = np.array([[grid_loads(each, site, betas) for site in environments] for each in responses])
    return loads[1:] - loads[0]


def interval(
    load: float, resampled: np.ndarray, gaps: np.ndarray, records: Records, confidence: float
) -> tuple[float, float]:
    """The interval of a maximum. Each end lies sqrt(sampling^2 + rival^2 + season^2) from the load.

    `sampling` is the percentile's distance from the median of the `resampled` loads, which takes out the
    error of the coarser grids and the bias that only resampling has. `rival` is the largest of the `gaps` on
    that side. `season` is a share of the load's rise above the records' mean.
    """
    resampled = resampled[np.isfinite(resampled)]
    if not resampled.size:
        return np.nan, np.nan
    low, median, high = np.quantile(resampled, [(1 - confidence) / 2, 0.5, (1 + confidence) / 2])
    z = special.ndtri((1 + confidence) / 2)
    season = z * _SEASON * np.sqrt(records.unseen_season) * (load - records.mean.mean())
    gaps = gaps * z / special.ndtri(0.95)  # the farthest rivals stand for the ends of a 90 % interval
    below, above = (median - low, gaps.min(initial=0), season), (high - median, gaps.max(initial=0), season)
    return load - math.hypot(*below), load + math.hypot(*above)
