"""Whether the accepted records can stand for a running turbine at the site, whatever is fitted to them."""

from collections.abc import Sequence

import numpy as np

from rotorlife.flags import Flag
from rotorlife.flags.site import (
    ABOVE_CUT_OUT,
    BELOW_CUT_IN,
    FAR_FROM_RECORDS,
    IDLE_RECORDS,
    OUTSIDE_OPERATION,
    WIND_GAP,
)
from rotorlife.records.naming import named
from rotorlife.site import Site

_IDLE = 0.1  # of the load of others in like wind
_NEIGHBOURS = 2.0  # m/s


def campaign_flags(
    wind_speed: np.ndarray, size: np.ndarray, site: Site, names: Sequence[str] = ()
) -> list[Flag]:
    """The flags on the records' coverage. `size` is each record's DEL or standard deviation."""
    found = {
        WIND_GAP: _wind_gap(wind_speed, site),
        OUTSIDE_OPERATION: _outside_operation(wind_speed, site, names),
        IDLE_RECORDS: _idle_records(wind_speed, size, site, names),
    }
    return [kind(sentence) for kind, sentence in found.items() if sentence]


def distance_to_records(wind_speed: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """How far each wind speed is from the nearest measured one."""
    ordered = np.sort(measured)
    above = np.minimum(np.searchsorted(ordered, wind_speed), len(ordered) - 1)
    return np.minimum(
        np.abs(ordered[above] - wind_speed), np.abs(ordered[np.maximum(above - 1, 0)] - wind_speed)
    )


def _wind_gap(wind_speed: np.ndarray, site: Site) -> str:
    """This goes by time: a model that misses a peak also misses the damage there. A hull spans gaps."""
    edges = np.linspace(site.cut_in, site.cut_out, 401)
    time = site.climate().wind_probability(edges)
    far = distance_to_records((edges[:-1] + edges[1:]) / 2, wind_speed) > FAR_FROM_RECORDS
    if time[far].sum() <= WIND_GAP.limit * time.sum():
        return ""
    ends = edges[np.flatnonzero(np.diff(far, prepend=False, append=False))].reshape(-1, 2)
    return (
        f"For {time[far].sum() / time.sum():.0%} of the site's operating time "
        f"({', '.join(f'{low:.1f} to {high:.1f}' for low, high in ends)} m/s) no record is within "
        f"{FAR_FROM_RECORDS:g} m/s. The model guesses there, and would miss a peak of load."
    )


def _outside_operation(wind_speed: np.ndarray, site: Site, names: Sequence[str]) -> str:
    outside = (wind_speed < site.cut_in - BELOW_CUT_IN) | (wind_speed > site.cut_out + ABOVE_CUT_OUT)
    if not outside.any():
        return ""
    return (
        f"Accepted records lie well below cut-in or above cut-out ({outside.sum()} of {len(outside)}). If "
        "the turbine was parked in them, they bend the surfaces and hide extrapolation. Leave them out with "
        f"quality.filters: [{{statistic: wind_speed, above: {site.cut_in:g}, below: {site.cut_out:g}}}]."
    ) + _see(names, np.flatnonzero(outside))


def _idle_records(wind_speed: np.ndarray, size: np.ndarray, site: Site, names: Sequence[str]) -> str:
    inside = (wind_speed >= site.cut_in) & (wind_speed <= site.cut_out)
    group, size = wind_speed[inside] // _NEIGHBOURS, size[inside]
    quiet = np.zeros(len(size), dtype=bool)
    for each in set(group):
        quiet |= (group == each) & (size < _IDLE * np.quantile(size[group == each], 0.9))
    if (idle := quiet.sum()) <= IDLE_RECORDS.limit * len(size):
        return ""
    return (
        f"The load in {idle} of {len(size)} records between cut-in and cut-out varies under a tenth as much "
        "as in others at that wind speed. If the turbine was stopped, the results assume as much downtime "
        "for its whole life, which is unsafe. Set them apart with `states.running`, on rotor speed or power."
    ) + _see(names, np.flatnonzero(inside)[quiet])


def _see(names: Sequence[str], positions: np.ndarray) -> str:
    return f" See {named(names[at] for at in positions)}." if len(names) else ""


def convex_hull(wind_speed: np.ndarray, turbulence: np.ndarray) -> np.ndarray:
    """The corners (V, I) in order around the hull; the two ends if the points lie on a line."""
    from scipy.spatial import ConvexHull, QhullError

    points = np.unique(np.column_stack([wind_speed, turbulence]), axis=0)
    try:
        return points[ConvexHull(points).vertices]
    except QhullError:
        return points[[0, -1]]


def turbulence_limits(hull: np.ndarray, wind_speed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and greatest I of the hull at each V; both zero where it has none."""
    (v0, i0), (v1, i1) = hull.T[:, :, None], np.roll(hull, -1, axis=0).T[:, :, None]
    crosses = (np.minimum(v0, v1) <= wind_speed) & (wind_speed <= np.maximum(v0, v1))
    crossing = i0 + (i1 - i0) * (wind_speed - v0) / np.where(v1 == v0, np.inf, v1 - v0)
    high = np.where(crosses, crossing, 0.0).max(axis=0)
    return np.where(crosses, crossing, high).min(axis=0), high
