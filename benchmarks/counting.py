"""Rainflow counting on one thread, against pyLife's four-point detector.

    python benchmarks/counting.py [OUTB_FOLDER]

Needs `pip install pylife`. The records are synthetic, or the blade and tower moments of a folder of
NREL 5 MW .outb files. Each is counted once per round, so the processor cannot learn its branches.
"""

import sys
import time
from pathlib import Path

import numpy as np
from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder
from scipy.signal import lfilter

from rotorlife import rainflow
from rotorlife.records import read_columns

ROUNDS = 15


def strain_like(rng, samples=30_000):
    """Ten minutes at 50 Hz: slow turbulence, the rotor's harmonic, a blade mode and a little noise."""
    time = np.arange(samples) / 50
    gusts = lfilter([1], [1, -1.94, 0.9405], rng.normal(size=samples))
    mode = lfilter([1], [1, -1.96, 0.99], rng.normal(size=samples))
    return gusts + 60 * np.sin(1.3 * time) + 0.5 * mode + 0.3 * rng.normal(size=samples)


def by_pylife(series):
    recorder = LoopValueRecorder()
    detector = FourPointDetector(recorder=recorder).process(series)
    return recorder, detector


def check(series):
    recorder, detector = by_pylife(series)
    closed = np.abs(np.subtract(recorder.values_to, recorder.values_from))
    ours = rainflow(series)
    np.testing.assert_array_equal(np.sort(ours.ranges[ours.counts == 1]), np.sort(closed))
    np.testing.assert_array_equal(ours.residue, detector.residuals)


def compare(name, records):
    for series in records:
        check(series)
    best = {rainflow: np.inf, by_pylife: np.inf}
    for _ in range(ROUNDS):
        for counter in best:
            start = time.process_time()
            for series in records:
                counter(series)
            best[counter] = min(best[counter], time.process_time() - start)
    ours, theirs = (sum(map(len, records)) / seconds / 1e6 for seconds in best.values())
    print(f"{name:<32}{ours:>10.0f}{theirs:>10.0f}{ours / theirs:>8.1f}")


def main():
    rng = np.random.default_rng(1)
    print(f"{'million samples a second':<32}{'rotorlife':>10}{'pyLife':>10}{'ratio':>8}")
    if len(sys.argv) > 1:
        names = ["RootMyb1", "RootMxb1", "TwrBsMyt"]
        paths = sorted(Path(sys.argv[1]).glob("*.outb"))
        compare(
            "OpenFAST records", [series for path in paths for series in read_columns(path, names).values()]
        )
    compare("synthetic strain, 50 Hz", [strain_like(rng) for _ in range(100)])
    compare("white noise", [rng.normal(size=30_000) for _ in range(100)])


if __name__ == "__main__":
    main()
