"""The automatic threshold: low enough to drop next to no damage, high enough that the model fits.

Small cycles do no damage but decide the moments. How many must go depends on the channel: gauge noise,
the ripple on an edgewise gravity cycle and the S-N exponent all move it. So several are tried:
`bin_cycles` in `analysis/load_model/binning.py` sums the cycles above each of `candidates`, and keeps
the `best`. A channel's `min_range` overrides the choice.
"""

from collections.abc import Sequence

import numpy as np

from rotorlife.cycles.histogram import class_centres, class_edges
from rotorlife.load_model.fitting import SurfaceSpec, can_fit, fit_surfaces
from rotorlife.load_model.model import NOTICEABLE_MISFIT, LoadModel
from rotorlife.load_model.power_sums import RecordSums
from rotorlife.surfaces.tabulated import tabulated

DROPPED_SHARES = (1e-6, 1e-5, 1e-4, 1e-3, 5e-3)
_FEWEST_CYCLES = 200
_WIND_GROUPS = 8
# A lower threshold keeps more of the light winds' cycles, so it wins unless its DELs are this much worse.
_TOLERANCE = 0.005


def candidates(counts: np.ndarray, largest: float, exponent: float) -> np.ndarray:
    """Increasing thresholds that drop up to each of DROPPED_SHARES of a histogram's damage."""
    damage = counts * (class_centres(largest) / largest) ** exponent
    below = np.concatenate([[0.0], np.cumsum(damage)]) / damage.sum()
    edge = np.searchsorted(below, DROPPED_SHARES, side="right") - 1
    above = counts.sum() - np.concatenate([[0.0], np.cumsum(counts)])
    edge = np.minimum(edge, np.count_nonzero(above >= min(_FEWEST_CYCLES, counts.sum())) - 1)
    return class_edges(largest)[np.unique(edge)]


def best(options: Sequence[RecordSums]) -> RecordSums:
    """Of the same records summed above increasing thresholds, the lowest that fits about as well as any.

    Among those, one whose moments are in the model's reach comes first.
    """
    usable = [records for records in options if can_fit(records)]
    if len(usable) < 2:
        return (usable or options)[0]
    rank = np.argsort(np.argsort(usable[0].wind_speed, kind="stable"))
    group = rank * min(_WIND_GROUPS, max(len(rank) // 5, 1)) // len(rank)
    errors, in_reach = np.array([_trial(records, group) for records in usable]).T
    good = errors <= errors.min() + _TOLERANCE
    return usable[int(np.argmax(good * (1 + in_reach)))]


def _trial(records: RecordSums, group: np.ndarray) -> tuple[float, bool]:
    """The error of the quadratic Weibull on smooth surfaces, and whether it can hold their skewness.

    The error is the root mean square of ln(model DEL / counted DEL) over each `group` of wind speed,
    weighted by damage.
    """
    spec = SurfaceSpec("smooth", float(np.median(records.wind_speed)) or 1.0, 0.15).on_trial
    model = LoadModel("quadratic_weibull", fit_surfaces(records, spec).surfaces, records.threshold)
    counted, modelled = (
        np.bincount(group, damage) + 1e-300 for damage in (records.damage, model.damage_of(records))
    )
    errors = (np.log(modelled) - np.log(counted)) / records.exponent
    (misfit,) = tabulated(
        lambda wind_speed, turbulence, _: model.misfit(model.values(wind_speed, turbulence))[None],
        records.wind_speed,
        records.turbulence,
        np.zeros_like(group),
        NOTICEABLE_MISFIT / 10,
    )
    missed = misfit > NOTICEABLE_MISFIT
    in_reach = records.damage[missed].sum() <= 0.05 * records.damage.sum()
    return float(np.sqrt(np.average(errors**2, weights=counted + modelled))), bool(in_reach)
