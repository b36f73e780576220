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
Pair = tuple[float, float]

_TOLERANCE = 1e-10
_UNUSED = (0.0, 0.0, 0.0, 1.0, 0.0, 3.0)

# The constants below are empirical, and not from the thesis. They bound the region in which the skewness
# is monotone in a, which the solver relies on. Inside that region they do not change a fit.

# The shares of the lower and of the upper limit of a that a strong inverse cubic keeps, and those it loses.
_LEFT_KEPT, _LEFT_LOST = 0.4, 0.6
_RIGHT_KEPT, _RIGHT_LOST = 0.6, 0.4
# The r at which half of that loss is reached: 1.2 / (1 + 2 COV^2) below, and 0.25 + 1.5 COV above.
_LEFT_ONSET, _LEFT_ONSET_BY_VARIANCE = 1.2, 2.0
_RIGHT_ONSET, _RIGHT_ONSET_BY_COV = 0.25, 1.5
# The direct form's largest r is this over the parent's skewness. Beyond it, the skewness falls as a rises.
_DIRECT_REACH = 0.55
_LEAST_PARENT_SKEWNESS = 0.34  # keeps that r finite for a symmetric parent
_INVERSE_REACH = 8.0  # the inverse form's largest r
# The inverse form's first trial of r: this times the parent's shape, but no more than the second.
_FIRST_R_BY_SHAPE, _LARGEST_FIRST_R = 0.12, 0.4

# The band of kurtosis that joins the two forms. It closes at the parent, where both forms are the same.
_BAND_BY_SKEWNESS = 0.3  # its width over (skewness - the parent's)^2
_WIDEST_BAND = 0.05  # as a share of the kurtosis
_NARROWEST_BAND = 1e-8  # so that a share of it is never 0 / 0


@kernel
def _edges(parent: Parent, inverse: bool, r: float) -> tuple[float, float, float, float]:
    """The least and the largest a that are allowed at r = sqrt(3 b), and their derivatives by r.

    p rises everywhere if |a| <= r; a may be larger where p then falls only below a Weibull's bound.
    """
    kind, _, cov = parent
    most, rate = r, 1.0
    if kind == WEIBULL and r < (cov / 3 if inverse else cov):
        depth = 1 / cov
        if inverse:
            depth = 2 * math.sin(math.asin(3 * r * depth) / 3) / r if r > 0 else 2 * depth
        most, rate = (1 + (r * depth) ** 2) / (2 * depth), r * depth * (2 / 3 if inverse else 1.0)
    if not inverse:
        return -r, most, -1.0, rate
    # Next to the limit, a strong inverse cubic splits into two humps with nothing between them, and
    # its skewness no longer falls as a rises. These margins leave that strip out.
    left = (r * (1 + _LEFT_ONSET_BY_VARIANCE * cov * cov) / _LEFT_ONSET) ** 2
    right = (r / (_RIGHT_ONSET + _RIGHT_ONSET_BY_COV * cov)) ** 2
    keep_left, keep_right = _LEFT_KEPT + _LEFT_LOST / (1 + left), _RIGHT_KEPT + _RIGHT_LOST / (1 + right)
    shrinking = 2 * _RIGHT_LOST * right / (1 + right) ** 2 * most / r if r > 0 else 0.0
    return (
        -r * keep_left,
        most * keep_right,
        2 * _LEFT_LOST * left / (1 + left) ** 2 - keep_left,
        rate * keep_right - shrinking,
    )


@kernel
def _match_skewness(
    parent: Parent, inverse: bool, a: float, r: float, wanted: Pair, count: int, work: np.ndarray
) -> tuple[float, Evaluation, bool]:
    """Adjust a at fixed r until the skewness is wanted[0], within the relative tolerance wanted[1].

    The flag says whether a is final: either matched to full accuracy or stopped by an edge.
    """
    least, most, _, _ = _edges(parent, inverse, r)
    low, high = -np.inf, np.inf
    following = min(max(a, least), most)
    for _ in range(80):
        a = following
        found = evaluate(parent, inverse, a, r * r / 3, count, work)
        error = (wanted[0] - found[2]) / (1 + abs(found[2]))
        rising = (error > 0) != inverse
        if abs(error) < _TOLERANCE or a == (most if rising else least):
            break
        if abs(error) < wanted[1]:
            return a, found, False
        low, high = (a, high) if rising else (low, a)
        step = math.copysign((wanted[0] - found[2]) / found[4], 1.0 if rising else -1.0)
        following = min(max(a + step, least), most)
        if abs(following - a) > 0.6 * (high - low):
            following = (max(low, least) + min(high, most)) / 2
        if abs(following - a) <= 1e-15 * abs(a):
            break
    return a, found, True


@kernel
def _fit_form(parent: Parent, inverse: bool, wanted: Pair, span: Pair, count: int, work: np.ndarray) -> Cubic:
    """One form's nearest cubic. ``span`` is the first r to try and the largest allowed.

    Newton's method on a and r together usually ends within a few steps. If not, a holds the
    skewness exactly from then on, so the kurtosis is monotone in r and a bracket is sure to close.
    """
    a, (r, largest), low, high = 0.0, span, -np.inf, np.inf
    for attempt in range(150):
        careful = attempt >= 10
        tolerance = 0.0 if careful else 0.15
        a, found, final = _match_skewness(parent, inverse, a, r, (wanted[0], tolerance), count, work)
        _, _, skewness, kurtosis, s_a, s_b, k_a, k_b = found
        cubic = (a, r * r / 3, found[0], found[1], skewness, kurtosis)
        needed, drift = a + (wanted[0] - skewness) / s_a, -s_b / s_a
        error = wanted[1] - kurtosis - k_a * (needed - a)
        if (
            abs(wanted[0] - skewness) < _TOLERANCE * (1 + abs(skewness))
            and abs(error) < _TOLERANCE * kurtosis
        ):
            break
        following = math.sqrt(max(r * r + 3 * error / (k_b + k_a * drift), 0.0))
        # Stop short of either edge of the allowed cubics; from beyond one, head back towards it.
        least, most, least_rate, most_rate = _edges(parent, inverse, r)
        below = (needed - least, drift * 2 * r / 3 - least_rate)
        above = (most - needed, most_rate - drift * 2 * r / 3)
        for room, rate in (above, below) if below[0] < above[0] else (below, above):
            if room + rate * (following - r) < 0:
                following = r - room / rate if rate != 0 else r + 0.1 * most
        following = min(max(following, 0.0), largest, 4 * r + 0.3)
        if careful and abs(following - r) > 1e-10 * r:
            low, high = (r, high) if following > r else (low, r)
            if abs(following - r) > 0.6 * (high - low):  # Also breaks Newton's cycles.
                following = (max(low, 0.0) + min(high, largest)) / 2
        if final and (abs(following - r) <= 1e-10 * r or high < 1e-14):
            break
        a, r = needed + drift * (following * following - r * r) / 3, following
    return cubic


@kernel
def _fit(parent: Parent, s: float, k: float, work: np.ndarray) -> tuple[float, Cubic, Cubic]:
    """The direct form's share of the mixture, and both cubics.

    As in the thesis, the direct form serves kurtosis above the parent's and the inverse form below
    it. The inverse form also serves what lies below the direct form's reach. The direct form also
    serves what lies above the inverse form's, but only for data more skewed than the parent: for
    the rest it would flatten the tail and then let it shoot up, multiplying the damage by thousands.

    Two cubics with the same four moments have different tails, so a narrow band of kurtosis
    between the forms is a mixture of the cubics at its two edges. Moments are linear in the shares.
    """
    count = node_count(12 * parent[1], COARSE)
    parent_nodes(parent, COARSE, work[PARENT, :count])
    is_direct, is_inverse = np.bool_(False), np.bool_(True)  # Literals would each be compiled anew.
    _, _, s0, k0 = evaluate(parent, is_direct, 0.0, 0.0, count, work)[:4]
    direct, ceiling = _UNUSED, k0
    span = (0.0, _DIRECT_REACH / max(abs(s0), _LEAST_PARENT_SKEWNESS))
    if s >= s0 or k >= (1 - _WIDEST_BAND) * k0 - _NARROWEST_BAND:
        direct = _fit_form(parent, is_direct, (s, max(k, k0)), span, count, work)
        ceiling = max(direct[5], k0)
    if k >= ceiling * (1 - 10 * _TOLERANCE):
        return 1.0, direct, _UNUSED
    width = min(_BAND_BY_SKEWNESS * (s - s0) ** 2, _WIDEST_BAND * ceiling) + _NARROWEST_BAND
    lower = ceiling - width
    spread_points(parent, work)
    first = min(_LARGEST_FIRST_R, _FIRST_R_BY_SHAPE / parent[1])
    inverse = _fit_form(parent, is_inverse, (s, min(k, lower)), (first, _INVERSE_REACH), count, work)
    if s >= s0:
        lower = min(inverse[5], lower)
    if k <= lower * (1 + 10 * _TOLERANCE):
        return 0.0, _UNUSED, inverse
    if s >= s0:
        direct = _fit_form(parent, is_direct, (s, max(k, lower + width)), span, count, work)
        ceiling = max(direct[5], lower + width)
    return 1.0 if k >= ceiling * (1 - 10 * _TOLERANCE) else (k - lower) / (ceiling - lower), direct, inverse


@kernel
def fit_cubics(
    kind: int, inverse_shape: np.ndarray, cov: np.ndarray, skewness: np.ndarray, kurtosis: np.ndarray
) -> np.ndarray:
    """For each point, the direct and the inverse form: each a share of the mixture, then a Cubic."""
    out, work = np.empty((skewness.size, 2, 7)), np.empty(WORK_SHAPE)
    for j in range(skewness.size):
        share, direct, inverse = _fit((kind, inverse_shape[j], cov[j]), skewness[j], kurtosis[j], work)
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
    """ln E[max(S, 0)^exponent], for the cubics moved to mean ``centre`` and standard deviation ``std``.

    Between the forms, their logarithms are interpolated. The mixture's own value would be a cliff, as
    one form can do a million times the damage of the other.
    """
    out = np.zeros(centre.size)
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
            out[j] += share * term
    return out
