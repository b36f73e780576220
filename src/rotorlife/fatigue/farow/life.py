"""FAROW's closed form for fatigue life (Veers et al. 1994, SAND94-2459 eq. 27; Lange 1996, eq. 2.12).

Parameters go by FAROW's keywords, and stresses are amplitudes. Everything is in logarithms.
"""

from collections.abc import Mapping

import numpy as np
from scipy import special

from rotorlife.distributions.base import Values
from rotorlife.units import SECONDS_PER_YEAR

_NO_CUT_OUT = 700.0  # ln x_c beyond which the incomplete gamma function is the complete one.


def log_life(values: Mapping[str, Values], as_printed: bool = False) -> Values:
    """ln of the life in years, for arrays of the parameters.

    A sample with no strength (C or DELTA <= 0, or SCF |MEANST| >= ULTST) or with a meaningless exponent
    or shape has no life, -inf. Otherwise one with no load (no stress, wind, cycles or running) has +inf.
    `as_printed` leaves out (2/ALPHAS)!, as the 1994 program did.
    """
    x = {name: np.asarray(value, dtype=float) for name, value in values.items()}
    b, alpha_s = x["B"], x["ALPHAS"]
    with np.errstate(all="ignore"):
        goodman = 1 - x["SCF"] * np.abs(x["MEANST"]) / x["ULTST"]
        log_scale = np.log(np.sqrt(2) * x["SCF"] * x["RMSC"] / goodman)  # Of the amplitudes at VCHAR.
        if not as_printed:
            log_scale = log_scale - 0.5 * special.gammaln(1 + 2 / alpha_s)
        log_damage = b * log_scale + special.gammaln(1 + b / alpha_s) + _log_wind_integral(x)
        result = np.log(x["C"]) + np.log(x["DELTA"] / x["AVAIL"] / SECONDS_PER_YEAR) - log_damage
        unloaded = _least(x, "SCF", "RMSC", "VBAR", "VMAX", "AVAIL") <= 0
        broken = (_least(x, "C", "DELTA", "ULTST", "B", "ALPHAS", "ALPHAV", "VCHAR") <= 0) | (goodman <= 0)
        diverges = b * x["RMSEXP"] <= -x["ALPHAV"]  # The stress grows without bound in calm air.
    return np.where(broken | diverges, -np.inf, np.where(unloaded, np.inf, result))[()]


def _least(x: Mapping[str, np.ndarray], *names: str) -> np.ndarray:
    least = x[names[0]]
    for name in names[1:]:
        least = np.minimum(least, x[name])
    return least


def _log_wind_integral(x: Mapping[str, np.ndarray]) -> np.ndarray:
    """ln of the integral of F(V) (V / VCHAR)^(b p) f(V) from 0 to VMAX; -inf if that is not positive."""
    alpha_v = x["ALPHAV"]
    log_wind_scale = np.log(x["VBAR"]) - special.gammaln(1 + 1 / alpha_v)
    log_ratio = log_wind_scale - np.log(x["VCHAR"])
    log_cut_out = np.minimum(alpha_v * (np.log(x["VMAX"]) - log_wind_scale), _NO_CUT_OUT)  # Eq. 25.1.

    def log_term(k: int) -> np.ndarray:
        power = x["B"] * x["RMSEXP"] + k
        return power * log_ratio + _log_incomplete_gamma(1 + power / alpha_v, log_cut_out)

    first, rate = log_term(0), x["F0"]
    for k, name in ((1, "F1"), (2, "F2")):
        if x[name].any():
            rate = rate + x[name] * np.exp(log_term(k) - first)
    return first + np.log(np.maximum(rate, 0.0))


def _log_incomplete_gamma(a: np.ndarray, log_x: np.ndarray) -> np.ndarray:
    """ln of the integral of t^(a - 1) exp(-t) from 0 to x."""
    x = np.exp(log_x)
    share = special.gammainc(a, x)
    result = special.gammaln(a) + np.log(share)
    tiny = share < 1e-280
    if tiny.any():  # Kummer's series, which does not underflow.
        series = special.hyp1f1(1.0, np.where(tiny, a, 1.0) + 1, np.where(tiny, x, 0.0))
        result = np.where(tiny, a * log_x - x - np.log(a) + np.log(series), result)
    return result


def cycle_rate(values: Mapping[str, float], wind_speed: Values) -> Values:
    """Cycles a second (user's manual, eq. 2.4)."""
    ratio = wind_speed / values["VCHAR"]
    return values["F0"] + values["F1"] * ratio + values["F2"] * ratio**2


def damage_density(values: Mapping[str, float], points: int = 4001) -> tuple[np.ndarray, np.ndarray]:
    """Wind speeds over the span that does damage, and the damage per unit of wind speed, with a peak of 1.

    It is negative where the cycle rate is.
    """
    alpha_v, power = values["ALPHAV"], values["B"] * values["RMSEXP"]
    with np.errstate(all="ignore"):
        scale = values["VBAR"] / special.gamma(1 + 1 / alpha_v)
        spent = scale * special.gammainccinv(1 + (power + 2) / alpha_v, 1e-9) ** (1 / alpha_v)
        wind = np.linspace(0, np.fmin(values["VMAX"], spent), points)[1:]
        log_density = (power + alpha_v - 1) * np.log(wind) - (wind / scale) ** alpha_v
        density = cycle_rate(values, wind) * np.exp(log_density - log_density.max())
        return wind, density / np.abs(density).max()


def most_damaging_wind(values: Mapping[str, float]) -> float:
    """The peak of the damage density: the user's manual's eq. 2.9, with the cut-out and the cycle rate."""
    wind, density = damage_density(values)
    if not density.max() > 0:
        return np.nan
    peak = int(np.argmax(density))
    if peak in (0, wind.size - 1):
        return float(wind[peak]) if peak else 0.0
    before, top, after = density[peak - 1 : peak + 2]
    return float(wind[peak] + (wind[1] - wind[0]) * (before - after) / (2 * (before - 2 * top + after)))
