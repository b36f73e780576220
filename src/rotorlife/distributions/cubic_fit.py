"""The monotone cubic that gives a parent a wanted skewness and kurtosis (Lange 1996, section 3.3.2).

Out of reach, the skewness is matched as nearly as it can be, and then the kurtosis. Unlike the
least value of eq. 3.9, that choice never jumps as the moments change, which FORM depends on.
"""

import math

import numpy as np

from rotorlife.distributions.cubic_moments import (
    PARENT,
    WEIBULL,
    WORK_SHAPE,
    Evaluation,
    Parent,
    evaluate,
    inverse_log_mean_power,
    parent_nodes,
    spread_points,
)
from rotorlife.distributions.quadrature import COARSE, log_mean_power, node_count, stride_for
from rotorlife.jit import kernel

# A fitted cubic: a, b, and the mean, standard deviation, skewness and kurtosis of Y.
Cubic = tuple[float, float, float, float, float, float]

# The search runs on r = sqrt(3 b), because p rises everywhere exactly when |a| <= r.
_LARGEST_R = 8.0
_TOLERANCE = 1e-10


@kernel
def _largest_a(parent: Parent, inverse: bool, r: float) -> tuple[float, float]:
    """The largest a that keeps p rising, and its derivative by r. Below a Weibull's bound, p may fall."""
    if parent[0] != WEIBULL or r >= (parent[2] / 3 if inverse else parent[2]):
        return r, 1.0
    depth = 1 / parent[2]
    if inverse:
        depth = 2 * math.sin(math.asin(3 * r * depth) / 3) / r if r > 0 else 2 * depth
    return (1 + (r * depth) ** 2) / (2 * depth), r * depth * (2 / 3 if inverse else 1.0)


@kernel
def _match_skewness(
    parent: Parent,
    inverse: bool,
    a: float,
    r: float,
    wanted: tuple[float, float],
    count: int,
    work: np.ndarray,
) -> tuple[float, Evaluation]:
    """Adjust a at fixed r, but only until it is certain which way r must move next."""
    least, most = -r, _largest_a(parent, inverse, r)[0]
    low, high = -np.inf, np.inf
    a = min(max(a, least), most)
    for _ in range(80):
        found = evaluate(parent, inverse, a, r * r / 3, count, work)
        error = wanted[0] - found[2]
        rising = (error > 0) != inverse
        if abs(error) < _TOLERANCE * (1 + abs(found[2])) or a == (most if rising else least):
            break
        step = math.copysign(error / found[4], 1.0 if rising else -1.0)
        doubt = error * error * found[3] / (1 + found[2] ** 2)
        clear = abs(wanted[1] - found[3] - found[6] * step) > 4 * doubt and abs(error) < 0.2
        if clear and least < a + 2 * step < most:
            break
        low, high = (a, high) if rising else (low, a)
        following = min(max(a + step, least), most)
        if not low < following < high:
            following = (max(low, least) + min(high, most)) / 2
        if abs(following - a) <= 1e-15 * abs(a):
            break
        a = following
    return a, found


@kernel
def _fit_form(
    parent: Parent, inverse: bool, wanted: tuple[float, float], count: int, work: np.ndarray
) -> Cubic:
    """One form's nearest cubic: Newton's method on r inside a bracket, with a holding the skewness."""
    a, r, low, high = 0.0, 0.4 * min(1.0, 0.3 / parent[1]) if inverse else 0.0, -1.0, np.inf
    for _ in range(120):
        a, found = _match_skewness(parent, inverse, a, r, wanted, count, work)
        cubic = (a, r * r / 3, found[0], found[1], found[2], found[3])
        _, _, skewness, kurtosis, s_a, s_b, k_a, k_b = found
        needed, drift = a + (wanted[0] - skewness) / s_a, -s_b / s_a
        error = wanted[1] - kurtosis - k_a * (needed - a)
        matched = abs(wanted[0] - skewness) < _TOLERANCE * (1 + abs(skewness))
        if matched and abs(error) < _TOLERANCE * kurtosis:
            break
        following = math.sqrt(max(r * r + 3 * error / (k_b + k_a * drift), 0.0))
        # Stop short of either edge of the monotone cubics; from beyond one, head back towards it.
        most, most_rate = _largest_a(parent, inverse, r)
        below = (needed + r, 1 + drift * 2 * r / 3)
        above = (most - needed, most_rate - drift * 2 * r / 3)
        for room, rate in (above, below) if below[0] < above[0] else (below, above):
            if room + rate * (following - r) < 0:
                edge = r - room / rate if rate != 0 else r + 0.1 * most
                following = edge if room >= 0 or (edge - following) * rate > 0 else following
        following = min(max(following, 0.0), _LARGEST_R, 4 * r + 0.5)
        settled = matched or a == most or a == -r
        if abs(following - r) <= 1e-11 * r and settled:
            break
        if abs(following - r) > 1e-11 * r:
            low, high = (r, high) if following > r else (low, r)
            if not low < following < high:
                following = (max(low, 0.0) + min(high, _LARGEST_R)) / 2
            if high - low < 1e-10 * r + 1e-14 and settled:
                break
        a = needed + drift * (following * following - r * r) / 3
        r = following
    return cubic


@kernel
def fit_cubics(
    kind: int, inverse_shape: np.ndarray, cov: np.ndarray, skewness: np.ndarray, kurtosis: np.ndarray
) -> np.ndarray:
    """For each point, the direct and the inverse form: each a share of the mixture, then a Cubic.

    The direct form serves kurtosis above the parent's, and the inverse form below it; either also
    serves what the other cannot reach. Two cubics with the same four moments have different tails, so
    a narrow band of kurtosis between the forms is a mixture of the cubics at the band's two edges.
    Moments of a mixture are linear in its shares, so it too has the wanted moments.
    """
    out = np.zeros((skewness.size, 2, 7))
    work = np.empty(WORK_SHAPE)
    for j in range(skewness.size):
        parent, s, k = (kind, inverse_shape[j], cov[j]), skewness[j], kurtosis[j]
        count = node_count(12 * inverse_shape[j], COARSE)
        parent_nodes(parent, COARSE, work[PARENT, :count])
        _, _, parent_skewness, parent_kurtosis = evaluate(parent, np.bool_(False), 0.0, 0.0, count, work)[:4]
        direct = inverse = _fit_form(parent, np.bool_(False), (s, max(k, parent_kurtosis)), count, work)
        share, ceiling = 1.0, direct[5]
        if k < ceiling * (1 - 10 * _TOLERANCE):
            width = min(0.3 * (s - parent_skewness) ** 2, 0.05 * ceiling) + 1e-8
            spread_points(parent, work)
            inverse = _fit_form(parent, np.bool_(True), (s, min(k, ceiling - width)), count, work)
            share, lower = 0.0, min(inverse[5], ceiling - width)
            if k > lower * (1 + 10 * _TOLERANCE):
                direct = _fit_form(parent, np.bool_(False), (s, max(k, lower + width)), count, work)
                share = min((k - lower) / (max(direct[5], lower + width) - lower), 1.0)
                share = 1.0 if share > 1 - 1e-7 else share
        out[j, 0, 0], out[j, 1, 0] = share, 1 - share
        for i in range(6):
            out[j, 0, i + 1], out[j, 1, i + 1] = direct[i], inverse[i]
    return out


@kernel
def log_power_moments(
    kind: int,
    inverse_shape: np.ndarray,
    cov: np.ndarray,
    cubics: np.ndarray,
    centre: np.ndarray,
    std: np.ndarray,
    exponent: np.ndarray,
) -> np.ndarray:
    """Each form's term of ln E[max(S, 0)^exponent], for fit_cubics' models moved to ``centre`` and ``std``."""
    out = np.full((2, centre.size), -np.inf)
    work = np.empty(WORK_SHAPE)
    for j in range(centre.size):
        parent = (kind, inverse_shape[j], cov[j])
        for form in range(2):
            share, a, b = cubics[j, form, 0], cubics[j, form, 1], cubics[j, form, 2]
            if share == 0:
                continue
            slope = std[j] / cubics[j, form, 4]
            offset = centre[j] - slope * cubics[j, form, 3]
            if form == 1:
                spread_points(parent, work)
                term = inverse_log_mean_power(parent, a, b, offset, slope, exponent[j], work)
            else:
                stride = stride_for(exponent[j])
                z = work[PARENT, : node_count(3 * exponent[j] * inverse_shape[j], stride)]
                parent_nodes(parent, stride, z)
                for i in range(z.size):
                    z[i] *= 1 + z[i] * (a + b * z[i])
                term = log_mean_power(z, stride, offset, slope, exponent[j])
            out[form, j] = term + math.log(share)
    return out
