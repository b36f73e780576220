"""Design S-N curves of welded steel. Standards give them in stress range (MPa), and SnCurve in amplitude."""

import math
from dataclasses import replace
from typing import NamedTuple

from rotorlife.materials.sn_curve import SnCurve

BLUR = 0.01  # for solvers: about the width of a spectrum's classes, in ln(stress)


class DnvClass(NamedTuple):
    """log10 K of the slope 3 in each environment, and of the slope 5 in the first two."""

    air: float
    cathodic_protection: float
    free_corrosion: float
    second: float
    thickness_exponent: float


# DNV-RP-C203, on which pCrunch (edition of 2024) and sncurves (2012, 2014) agree. B1 to C2 differ by edition.
DNV = {
    "D": DnvClass(12.164, 11.764, 11.687, 15.606, 0.20),
    "E": DnvClass(12.010, 11.610, 11.533, 15.350, 0.20),
    "F": DnvClass(11.855, 11.455, 11.378, 15.091, 0.25),
    "F1": DnvClass(11.699, 11.299, 11.222, 14.832, 0.25),
    "F3": DnvClass(11.546, 11.146, 11.068, 14.576, 0.25),
    "G": DnvClass(11.398, 10.998, 10.921, 14.330, 0.25),
    "W1": DnvClass(11.261, 10.861, 10.784, 14.101, 0.25),
    "W2": DnvClass(11.107, 10.707, 10.630, 13.845, 0.25),
    "W3": DnvClass(10.970, 10.570, 10.493, 13.617, 0.25),
}


def range_curve(
    exponent: float, log10_k: float, knee_cycles: float | None = None, second_exponent: float | None = None
) -> SnCurve:
    """N = K S^-exponent with S a range, and with the `second_exponent` at lives beyond `knee_cycles`."""
    curve = SnCurve(exponent, log10_k - exponent * math.log10(2))
    if knee_cycles is None or second_exponent is None:
        return curve
    return replace(curve, knee=(float(curve.amplitude(knee_cycles)), second_exponent))


def dnv_curve(name: str, environment: str = "air") -> SnCurve:
    """A class of DNV-RP-C203. The knee is where its two lines cross: within 0.5 % of 1e7 or 1e6 cycles."""
    first = getattr(DNV[name], environment)
    if environment == "free_corrosion":
        return range_curve(3.0, first)
    log10_knee_range = (DNV[name].second - first) / (5 - 3)
    return range_curve(3.0, first, 10 ** (first - 3 * log10_knee_range), 5.0)


def eurocode_curve(category: float) -> SnCurve:
    """EN 1993-1-9 for direct stress: `category` MPa at 2e6 cycles, slope 3 to 5e6 cycles, and then 5."""
    return range_curve(3.0, math.log10(2e6 * category**3), 5e6, 5.0)


def thickness_factor(thickness: float, exponent: float, reference: float = 25.0) -> float:
    """(t / t_ref)^k, by which a thick plate's stress is multiplied. A thinner one counts as t_ref."""
    return max(thickness / reference, 1.0) ** exponent
