"""Synthetic campaigns whose ranges are drawn from known surfaces, without time series."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from rotorlife.cycles import histogram
from rotorlife.distributions.weibull import shape_from_cov
from rotorlife.load_model import threshold
from rotorlife.load_model.power_sums import RecordSums, sum_powers

MEAN, COV, RATE = (100.0, 0.9, 0.4), (0.8, -0.1, 0.05), (0.5, 0.3, 0.1)


def power_law(terms, wind_speed, turbulence):
    return terms[0] * (wind_speed / 7.5) ** terms[1] * (turbulence / 0.15) ** terms[2]


def power_law_mean(wind_speed, turbulence):
    return power_law(MEAN, wind_speed, turbulence)


def peaked_mean(wind_speed, turbulence):
    """As a pitch-controlled turbine's: half as much again near rated wind."""
    return power_law((100.0, 0.5, 0.5), wind_speed, turbulence) * (
        1 + 0.5 * np.exp(-(((wind_speed - 12) / 3) ** 2))
    )


@dataclass
class RangeCampaign:
    wind_speed: np.ndarray
    turbulence: np.ndarray
    offsets: np.ndarray
    ranges: np.ndarray

    def options(self, exponent, thresholds=None):
        """The records' sums above each threshold; by default the automatic candidates."""
        counts, largest, size = np.ones(len(self.ranges)), self.ranges.max(), len(self.wind_speed)
        if thresholds is None:
            totals = np.zeros((1, histogram.CLASSES))
            histogram.add_counts(totals, np.zeros(size, int), self.offsets, self.ranges, counts, largest)
            thresholds = threshold.candidates(totals[0], largest, exponent)
        levels = np.array(thresholds, float)
        sums, kept, _ = sum_powers(self.offsets, self.ranges, counts, largest, levels, float(exponent))
        damage = np.add.reduceat((self.ranges / largest) ** exponent, self.offsets[:-1])
        conditions = self.wind_speed, self.turbulence, np.full(size, 600.0)
        return [
            RecordSums(*conditions, sums[:, k], damage, kept[:, k], level, largest, exponent)
            for k, level in enumerate(levels)
        ]

    def sums(self, exponent=8, min_range=0.0):
        return self.options(exponent, [min_range])[0]

    def with_extra(self, draw, count):
        """The campaign with `count` more ranges in each record, from draw(record, count)."""
        parts = [
            np.append(own, draw(k, count)) for k, own in enumerate(np.split(self.ranges, self.offsets[1:-1]))
        ]
        offsets = self.offsets + count * np.arange(len(self.offsets))
        return RangeCampaign(self.wind_speed, self.turbulence, offsets, np.concatenate(parts))


def draw(records=150, seed=0, scatter=0.0, mean=power_law_mean, cov=COV, conditions=None):
    """Weibull ranges. `scatter` is the standard deviation of the logarithm of a factor on each record."""
    rng = np.random.default_rng(seed)
    wind_speed, turbulence = conditions or (
        rng.uniform(4, 25, records),
        0.14 * rng.lognormal(0, 0.25, records),
    )
    cycles = rng.poisson(600 * power_law(RATE, wind_speed, turbulence))
    shape = shape_from_cov(power_law(cov, wind_speed, turbulence))
    factor = rng.lognormal(-(scatter**2) / 2, scatter, len(cycles))
    scale = mean(wind_speed, turbulence) * factor / special.gamma(1 + 1 / shape)
    ranges = np.repeat(scale, cycles) * rng.weibull(np.repeat(shape, cycles))
    return RangeCampaign(wind_speed, turbulence, np.concatenate([[0], np.cumsum(cycles)]), ranges)


def log_damage_rate(wind_speed, turbulence, exponent, scatter=0.0, mean=power_law_mean):
    """The exact logarithm of the sum of range^exponent per second."""
    shape = shape_from_cov(power_law(COV, wind_speed, turbulence))
    moment = special.gammaln(1 + exponent / shape) - exponent * special.gammaln(1 + 1 / shape)
    between = exponent * (exponent - 1) * scatter**2 / 2
    size = exponent * np.log(mean(wind_speed, turbulence))
    return np.log(power_law(RATE, wind_speed, turbulence)) + size + moment + between
