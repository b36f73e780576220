"""Which wind speeds to measure next.

The lifetime damage is a sum over wind bins, so its squared COV from limited data is about
sum(share^2 scatter^2 / records): `share` is the bin's part of the damage, and `scatter` the COV of one
record's damage about the model. New records do most where they are in proportion to share x scatter.
"""

from dataclasses import dataclass

import numpy as np

from rotorlife.fatigue.lifetime.damage_profile import DamageProfile
from rotorlife.load_model.comparison import ratio_cov
from rotorlife.load_model.power_sums import RecordSums
from rotorlife.surfaces.bins import bin_index

_BIN_WIDTH = 2.0  # m/s
_EMPTY = 0.25  # a bin without records is taken as twice as uncertain as a bin with one
_FIRST_RECORDS = 5
_POOLED_WEIGHT = 5.0  # records' worth of the campaign's scatter in each bin's own
_WORST_CASE_SCATTER = 1.0  # Lange (1996), eq. 3.17, where the records cannot tell


@dataclass(frozen=True)
class DataNeeds:
    """By wind bin: what there is, and the records to add to halve the COV at the least cost."""

    edges: np.ndarray
    records: np.ndarray
    damage_share: np.ndarray
    scatter: np.ndarray
    variance_share: np.ndarray
    add_records: np.ndarray
    damaging_turbulence: np.ndarray  # the intensity, averaged by the site's damage
    measured_turbulence: np.ndarray  # the records' mean intensity


def data_needs(records: RecordSums, modelled: np.ndarray, profile: DamageProfile) -> DataNeeds:
    """From the records, the model's damage for each, and the site's damage by wind speed."""
    low, high = np.round(profile.wind_speed[[0, -1]], 2)
    edges = np.append(np.arange(low, max(high - _BIN_WIDTH / 2, low + 1e-6), _BIN_WIDTH), high)
    share, weighted = (
        _integrals(profile.wind_speed, profile.density * each, edges) for each in (1, profile.turbulence)
    )
    index = bin_index(records.wind_speed, edges)
    members = [index == number for number in range(len(share))]
    count = np.array([np.count_nonzero(rows) for rows in members])

    own = np.array([rows.sum() * ratio_cov(records.damage[rows], modelled[rows]) ** 2 for rows in members])
    freedom = np.where(np.isfinite(own), count - 1.0, 0.0)
    own, weight = np.nan_to_num(own), freedom * (share + 1e-12)
    pooled = np.average(own, weights=weight) if freedom.sum() >= 3 else _WORST_CASE_SCATTER**2
    scatter = np.sqrt((freedom * own + _POOLED_WEIGHT * pooled) / (freedom + _POOLED_WEIGHT) + 1e-12)

    have, need = np.maximum(count, _EMPTY), share * scatter
    variance = need**2 / have
    target = variance.sum() / 4
    efforts = np.linspace(0, need.sum() / target, 2001)
    left = (need**2 / np.maximum(have, efforts[:, None] * need)).sum(axis=1)
    effort = np.interp(-target, -left, efforts)
    add = np.where(effort * need > have, np.ceil(effort * need - count), 0).astype(int)
    # The model's shares are a guess where nothing was measured, and no evidence that little is needed.
    unseen = (count == 0) & ((share > 0.01) | (edges[:-1] >= records.wind_speed.max()))
    add[unseen] = np.maximum(add[unseen], _FIRST_RECORDS)
    measured = np.array([records.turbulence[rows].mean() if rows.any() else np.nan for rows in members])
    return DataNeeds(
        edges,
        count,
        share,
        scatter,
        variance / variance.sum(),
        add,
        weighted / np.maximum(share, 1e-300),
        measured,
    )


def _integrals(x: np.ndarray, y: np.ndarray, edges: np.ndarray) -> np.ndarray:
    cumulative = np.concatenate([[0.0], np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2)])
    return np.diff(np.interp(edges, x, cumulative))
