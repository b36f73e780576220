"""The bootstrap of 100,000 synthetic ranges, 1,000 resamples, against scipy.stats.bootstrap.

    python benchmarks/bootstrap.py

Both sides give the standard errors of the mean, COV, skewness and kurtosis on one thread. scipy is given
a statistic that shares its work between the four. By record, the ranges are 200 records of 500, and the
time includes summing their powers; it leaves out refitting the surfaces, which scipy does not do either.
"""

import time

import numpy as np
from scipy import stats

from rotorlife.load_model.bootstrap import by_cycle, by_record, moment_std
from rotorlife.load_model.pooling import PooledRecords
from rotorlife.load_model.power_sums import RecordSums, sum_powers
from rotorlife.surfaces.resampling import resample_seeds

RANGES = np.random.default_rng(1).weibull(1.3, 100_000)
COUNTS, RECORDS, RESAMPLES = np.ones(RANGES.size), 200, 1000


def four_moments(sample, axis):
    mean = sample.mean(axis=axis, keepdims=True)
    deviation = sample - mean
    square = deviation * deviation
    m2, m3, m4 = (each.mean(axis=axis) for each in (square, square * deviation, square * square))
    mean = mean.squeeze(axis)
    return np.stack([mean, np.sqrt(m2) / mean, m3 / m2**1.5, m4 / m2**2])


def with_scipy():
    options = {"n_resamples": RESAMPLES, "batch": 10, "method": "percentile", "vectorized": True, "rng": 1}
    return stats.bootstrap((RANGES,), four_moments, **options).standard_error


def cycles():
    return moment_std(by_cycle(RANGES, COUNTS, resample_seeds(1, 0, RESAMPLES))[:, None])[0]


def records():
    offsets, one = np.linspace(0, RANGES.size, RECORDS + 1).astype(int), np.ones(RECORDS)
    sums, damage, _ = sum_powers(offsets, RANGES, COUNTS, 1.0, np.zeros(1), 4.0)
    summed = RecordSums(one, one, one, sums[:, 0], damage[:, 0], damage[:, 0], 0.0, 1.0, 4.0)
    return moment_std(
        by_record(PooledRecords.of(summed, np.zeros(RECORDS, int)), resample_seeds(1, 0, RESAMPLES))
    )[0]


def best_of_three(work):
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


if __name__ == "__main__":
    expected = with_scipy()
    np.testing.assert_allclose(cycles(), expected, rtol=0.1)
    np.testing.assert_allclose(records(), expected, rtol=0.2)  # 200 records know a standard error to 5 %
    theirs = best_of_three(with_scipy)
    print(f"scipy.stats.bootstrap {theirs:.3f} s")
    for name, work in (("by cycle", cycles), ("by record", records)):
        ours = best_of_three(work)
        print(f"{name:<21} {ours:.3f} s: {theirs / ours:.1f} times")
