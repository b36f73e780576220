"""What the measured conditions can and cannot tell a surface."""

import numpy as np

from rotorlife.flags import Flag
from rotorlife.flags.load_model import SIMPLIFIED_SURFACES

_LEAST_SPREAD = 0.01  # standard deviation of ln V or ln I below which it is taken as one value
_LEAST_FREE_SHARE = 0.02  # of the variance of ln I that V does not explain
_LEAST_FREE_RECORDS = 3.0  # that share times the number of records
_NEAR_ZERO_SKEWNESS = 0.1


def usable_variables(
    wind_speed: np.ndarray, turbulence: np.ndarray, records: int, called: str = "records with cycles"
) -> tuple[bool, bool, list[Flag]]:
    """Whether the effects of V and of I can be estimated from these points, and if not, why."""
    x, y = np.log(np.maximum(wind_speed, 1e-4)), np.log(np.maximum(turbulence, 1e-4))
    notes = []
    use_wind = bool(x.std() > _LEAST_SPREAD)
    if not use_wind:
        notes.append(
            SIMPLIFIED_SURFACES(
                f"The {called} have one wind speed, so the loads are taken not to vary with it."
            )
        )
    if y.std() <= _LEAST_SPREAD:
        notes.append(
            SIMPLIFIED_SURFACES(
                f"The {called} have one turbulence, so the loads are taken not to vary with it."
            )
        )
        return use_wind, False, notes
    terms = np.vander(x - x.mean(), (3 if len(x) > 5 else 2) if use_wind else 1)
    free = (y - terms @ np.linalg.lstsq(terms, y)[0]).var() / y.var()
    if free < _LEAST_FREE_SHARE or free * records < _LEAST_FREE_RECORDS:
        notes.append(
            SIMPLIFIED_SURFACES(
                "Wind speed and turbulence are too correlated in these records, or the records too few, to "
                "separate their effects. The surfaces depend on wind speed alone, so the site's turbulence "
                "has no effect on them."
            )
        )
        return use_wind, False, notes
    return use_wind, True, notes


def keeps_its_sign(
    wind_speed: np.ndarray, turbulence: np.ndarray, skewness: np.ndarray, cycles: np.ndarray
) -> bool:
    """Whether the skewness stays clear of zero in every fifth of the cycles, by V and by I."""
    sign = np.sign(np.average(skewness, weights=cycles))
    for condition in (wind_speed, turbulence):
        order = np.argsort(condition, kind="stable")
        weight = cycles[order]
        fifth = (5 * (np.cumsum(weight) - weight / 2) / weight.sum()).astype(int)
        if np.any(np.bincount(fifth, weight * (sign * skewness[order] - _NEAR_ZERO_SKEWNESS)) < 0):
            return False
    # A single point counts too, if it is more than four standard errors on the wrong side.
    return not np.any(sign * skewness < -4 * np.sqrt(6 / cycles) - _NEAR_ZERO_SKEWNESS)
