"""Whether the accepted records can stand for a running turbine at the site, whatever is fitted to them."""

import numpy as np

from rotorlife.site import Site

FAR_FROM_RECORDS = 1.5  # m/s
_MUCH_TIME = 0.1
_BELOW_CUT_IN, _ABOVE_CUT_OUT = 1.0, 0.5  # m/s of ten-minute mean in which a turbine may still be running
_IDLE, _MANY_IDLE = 0.1, 0.02
_NEIGHBOURS = 2.0  # m/s


def campaign_flags(wind_speed: np.ndarray, size: np.ndarray, site: Site) -> dict[str, str]:
    """A sentence for each flag that is raised. `size` is each record's DEL or standard deviation."""
    found = {
        "wind gap": _wind_gap(wind_speed, site),
        "outside operation": _outside_operation(wind_speed, site),
        "idle records": _idle_records(wind_speed, size, site),
    }
    return {flag: sentence for flag, sentence in found.items() if sentence}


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
    if time[far].sum() <= _MUCH_TIME * time.sum():
        return ""
    ends = edges[np.flatnonzero(np.diff(far, prepend=False, append=False))].reshape(-1, 2)
    return (
        f"For {time[far].sum() / time.sum():.0%} of the site's operating time "
        f"({', '.join(f'{low:.1f} to {high:.1f}' for low, high in ends)} m/s) no record is within "
        f"{FAR_FROM_RECORDS:g} m/s. The model guesses there, and would miss a peak of load."
    )


def _outside_operation(wind_speed: np.ndarray, site: Site) -> str:
    outside = (wind_speed < site.cut_in - _BELOW_CUT_IN) | (wind_speed > site.cut_out + _ABOVE_CUT_OUT)
    if not outside.any():
        return ""
    return (
        f"Accepted records lie well below cut-in or above cut-out ({outside.sum()} of {len(outside)}). If "
        "the turbine was parked in them, they bend the surfaces and hide extrapolation. Leave them out with "
        f"quality.filters: [{{statistic: wind_speed, above: {site.cut_in:g}, below: {site.cut_out:g}}}]."
    )


def _idle_records(wind_speed: np.ndarray, size: np.ndarray, site: Site) -> str:
    inside = (wind_speed >= site.cut_in) & (wind_speed <= site.cut_out)
    group, size = wind_speed[inside] // _NEIGHBOURS, size[inside]
    idle = sum(
        np.sum(size[group == each] < _IDLE * np.quantile(size[group == each], 0.9)) for each in set(group)
    )
    if idle <= _MANY_IDLE * len(size):
        return ""
    return (
        f"The load in {idle} of {len(size)} records between cut-in and cut-out varies under a tenth as much "
        "as in others at that wind speed. If the turbine was stopped, the results assume as much downtime "
        "for its whole life, which is unsafe. Leave them out with quality.filters on power or rotor speed."
    )
