"""A campaign's range-mean spectrum at a site, with its Weibull tail and its statistical uncertainty."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rotorlife.cycles.damage import goodman_ranges
from rotorlife.cycles.matrix import CycleMatrix, equal_classes
from rotorlife.fatigue.counted.spectrum import Spectrum, WeibullTail, condense, fit_tail
from rotorlife.site.weights import WindWeights
from rotorlife.surfaces.resampling import draws, resample_seeds
from rotorlife.units import SECONDS_PER_YEAR

_RANGE_CLASSES, _MEAN_CLASSES = 1000, 32
_MOST_GROUPS = 50  # of records in one wind bin, for the bootstrap


@dataclass(frozen=True)
class SiteSpectrum:
    """Counted cycles: by wind bin, range and mean in `matrix`; by group and range in `grouped`.

    `group` is each record's group, or -1 if it has no weight. A group is one record while its wind bin has
    few, and else a run of neighbouring ones, which keeps their autocorrelation in the bootstrap. With
    an `ultimate` load, cycles are kept as their equivalents at zero mean, by Goodman's line. The cycles of
    `others` join every spectrum as they are, since one tail cannot follow both production and stops.
    """

    weights: WindWeights
    group: np.ndarray
    seconds: np.ndarray
    matrix: CycleMatrix
    grouped: CycleMatrix
    ultimate: float | None = None
    others: Spectrum = field(default_factory=lambda: Spectrum(*np.empty((3, 0))))
    fine: bool = False  # see `condense`

    def add(
        self, rows: np.ndarray, offsets: np.ndarray, ranges: np.ndarray, means: np.ndarray, counts: np.ndarray
    ) -> None:
        """Add the cycles of the records at `rows`."""
        if self.ultimate:
            ranges, means = goodman_ranges(ranges, means, self.ultimate), np.zeros_like(means)
        self.matrix.add(self.weights.index[rows], offsets, ranges, means, counts)
        self.grouped.add(self.group[rows], offsets, ranges, means, counts)

    @cached_property
    def annual(self) -> np.ndarray:
        """Cycles a year, by range and mean. Use it only after every `add`."""
        return self.matrix.weighted(self.weights.repeats)

    def tail(self, quantile: float | None) -> WeibullTail | None:
        return fit_tail(self.matrix.range_edges, self.annual.sum(axis=1), quantile) if quantile else None

    def spectrum(self, exponent: float, tail: WeibullTail | None, life_years: float) -> Spectrum:
        means = (self.matrix.mean_edges[:-1] + self.matrix.mean_edges[1:]) / 2
        means = np.zeros_like(means) if self.ultimate else means
        own = condense(self.matrix.range_edges, means, self.annual, exponent, tail, life_years, self.fine)
        return Spectrum(*map(np.append, vars(own).values(), vars(self.others).values()))

    def equivalent_load(self, exponent: float, tail: WeibullTail | None, life_years: float) -> float:
        """The 1 Hz damage-equivalent range, with this tail or as counted."""
        return self._equivalent_load(self.annual.sum(axis=1), exponent, tail, life_years)

    def statistical_cov(
        self, exponent: float, quantile: float | None, life_years: float, resamples: int, seed: int
    ) -> float:
        """The COV of the equivalent load, resampling records within wind bins and refitting the tail."""
        used, edges = self.group >= 0, self.matrix.range_edges
        seconds = np.bincount(self.group[used], self.seconds[used])
        wind_bin = self.weights.index[used][np.unique(self.group[used], return_index=True)[1]]
        annual = np.zeros((resamples, len(edges) - 1))
        times = draws(resample_seeds(seed, 0, resamples), len(wind_bin), strata=wind_bin)
        for index in np.unique(wind_bin):
            (groups,) = np.nonzero(wind_bin == index)
            drawn = times[:, groups].astype(float)
            repeats = self.weights.repeats[index] * self.weights.seconds[index] / (drawn @ seconds[groups])
            annual += repeats[:, None] * (drawn @ self.grouped.counts[groups, :, 0])
        loads = [
            self._equivalent_load(
                cycles, exponent, fit_tail(edges, cycles, quantile) if quantile else None, life_years
            )
            for cycles in annual
        ]
        return float(np.std(loads, ddof=1) / np.mean(loads))

    def _equivalent_load(
        self, cycles: np.ndarray, exponent: float, tail: WeibullTail | None, life_years: float
    ) -> float:
        ranges = (self.matrix.range_edges[:-1] + self.matrix.range_edges[1:]) / 2
        if tail:
            body, (tail_ranges, tail_cycles) = ranges < tail.threshold, tail.slices(life_years)
            ranges, cycles = np.append(ranges[body], tail_ranges), np.append(cycles[body], tail_cycles)
        ranges, cycles = np.append(ranges, self.others.ranges), np.append(cycles, self.others.cycles)
        top = ranges.max()
        return float(top * ((cycles * (ranges / top) ** exponent).sum() / SECONDS_PER_YEAR) ** (1 / exponent))


def empty_spectrum(
    weights: WindWeights,
    seconds: np.ndarray,
    lowest: np.ndarray,
    highest: np.ndarray,
    ultimate: float | None = None,
) -> SiteSpectrum:
    """Ready for the cycles of records with these durations, and these least and greatest loads."""
    group, used = np.full(len(seconds), -1), weights.index >= 0
    for index in np.unique(weights.index[used]):
        (rows,) = np.nonzero(weights.index == index)
        group[rows] = group.max() + 1 + np.arange(len(rows)) * min(len(rows), _MOST_GROUPS) // len(rows)
    ranges = equal_classes(0.0, float((highest - lowest)[used].max()), _RANGE_CLASSES)
    means = equal_classes(float(lowest[used].min()), float(highest[used].max()), _MEAN_CLASSES)
    matrix = CycleMatrix(len(weights.seconds), ranges, means)
    return SiteSpectrum(
        weights, group, seconds, matrix, CycleMatrix(group.max() + 1, ranges, means[[0, -1]]), ultimate
    )
