"""Limit states with known probabilities. The RP numbers and their true values are otbenchmark's."""

import numpy as np
from scipy import integrate, stats
from scipy.special import ndtr

from rotorlife.distributions import Lognormal, Normal, Weibull
from rotorlife.reliability import Problem

ROOT2 = np.sqrt(2)


def normals(g, count):
    """g of this many standard normals, by position."""
    names = [f"x{i}" for i in range(count)]
    return Problem(lambda **x: g(*(x[name] for name in names)), dict.fromkeys(names, Normal(0, 1)))


def over_normal(conditional_pf):
    return integrate.quad(lambda a: stats.norm.pdf(a) * conditional_pf(a), -12, 12, epsabs=0, limit=200)[0]


RP22 = normals(lambda a, b: 2.5 - (a + b) / ROOT2 + 0.1 * (a - b) ** 2, 2)
RP8 = Problem(
    lambda a, b, c, d, e, f: a + 2 * b + 2 * c + d - 5 * e - 5 * f,
    dict.fromkeys("abcd", Lognormal(120, 12)) | {"e": Lognormal(50, 10), "f": Lognormal(40, 8)},
)
RP75 = normals(lambda a, b: 3 - a * b, 2)
RP31 = normals(lambda a, b: 2 - b + 256 * a**4, 2)
MOSTLY_FAILS = Problem(lambda r, s: r - s, {"r": Normal(2, 1), "s": Normal(4, 1)})
CORNER = normals(lambda a, b: np.maximum(2 - a, 3 - b), 2)
SADDLE = normals(lambda a, b, *_: 5 - b - a**2 / 2, 10)
# The gradient at the origin leads to the farther of the two regions.
MISLEADING = normals(lambda a, b, *_: np.minimum(6 - a, 1000 * (4 + b)), 6)

KNOWN = {
    "RP22": (RP22, 4.2073e-3),
    "RP8": (RP8, 7.898e-4),
    "RP75": (RP75, 9.819e-3),
    "RP31": (RP31, 3.227e-3),
    "mostly fails": (MOSTLY_FAILS, 0.92135),
    "corner": (CORNER, ndtr(-2) * ndtr(-3)),
    "saddle": (SADDLE, over_normal(lambda a: ndtr(a * a / 2 - 5))),
    "misleading": (MISLEADING, ndtr(-4) + ndtr(-6)),
    "four design points": (
        normals(lambda a, b: 12.5 - np.abs(a * b), 2),
        over_normal(lambda a: 2 * ndtr(-12.5 / max(abs(a), 1e-9))),
    ),
    "sphere": (normals(lambda *x: 36 - sum(a * a for a in x), 5), stats.chi2.sf(36, 5)),
    "step": (normals(lambda a, b: np.where(a + b > 6, -1.0, 1.0), 2), ndtr(-6 / ROOT2)),
    "band": (normals(lambda a, _: (a - 3) * (a - 3.2), 2), ndtr(-3) - ndtr(-3.2)),
    "twenty exponentials": (
        Problem(lambda **x: sum(x.values()) - 8.951, {f"x{i}": Weibull(1, 1) for i in range(20)}),
        stats.gamma.cdf(8.951, 20),
    ),
    "beta 30": (normals(lambda a, _: 30 - a, 2), ndtr(-30)),
}
