"""The least and the greatest load in rows of weather that have none, lent by measured rows of like wind."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

_WIDTH = 4.0  # m/s; a narrower group of winds takes its slopes with its neighbours
_RIDGE = (0.2, 0.05)  # m/s: wind, or its standard deviation, that varies less than this shows no slope


class Weather(NamedTuple):
    """Of some rows, in m/s."""

    wind_speed: np.ndarray
    wind_std: np.ndarray

    def at(self, rows: np.ndarray) -> "Weather":
        """Some of the rows."""
        return Weather(self.wind_speed[rows], self.wind_std[rows])

    @property
    def pressures(self) -> np.ndarray:
        """V^2 and V sigma, with which the wind's mean pressure and that of its gusts go."""
        return self.wind_speed * np.array(self)


@dataclass(frozen=True)
class Loan:
    """Each borrower may take any of `size` lenders from its `first`. Loads are [least or greatest, row]."""

    loads: np.ndarray
    first: np.ndarray
    size: np.ndarray
    shift: np.ndarray

    @classmethod
    def of(cls, measured: Weather, loads: np.ndarray, wanted: Weather, moved: bool = False) -> "Loan":
        """The n `measured` rows are cut by wind speed into groups of 2 sqrt(n), and a row borrows in its own.

        If `moved`, the loads follow the group's regression on `Weather.pressures` to the borrower's weather.
        """
        order = np.argsort(measured.wind_speed, kind="stable")
        measured, loads = measured.at(order), loads[:, order]
        cuts = np.linspace(0, len(order), max(int(len(order) ** 0.5 / 2), 1) + 1).astype(int)
        edges = (measured.wind_speed[cuts[1:-1] - 1] + measured.wind_speed[cuts[1:-1]]) / 2
        group, shift = np.searchsorted(edges, wanted.wind_speed), np.zeros((2, 1))
        if moved:
            groups = [_widened(measured.wind_speed, first, stop - 1) for first, stop in pairwise(cuts)]
            slopes = np.stack([_slopes(measured.at(own), loads[:, own]) for own in groups], axis=-1)
            loads = loads - (slopes.repeat(np.diff(cuts), axis=-1) * measured.pressures).sum(axis=1)
            shift = (slopes[..., group] * wanted.pressures).sum(axis=1)
        return cls(loads, cuts[group], np.diff(cuts)[group], shift)

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """Loads for the borrowers, each from a lender at random."""
        lender = self.first + (rng.random(len(self.first)) * self.size).astype(int)
        return self.loads.take(lender, axis=1) + self.shift


def _widened(wind_speed: np.ndarray, first: int, last: int) -> np.ndarray:
    """Which of the rising wind speeds lie in a group, or in `_WIDTH` about it."""
    middle = (wind_speed[first] + wind_speed[last]) / 2
    middle = min(max(middle, wind_speed[0] + _WIDTH / 2), wind_speed[-1] - _WIDTH / 2)
    near = np.abs(wind_speed - middle) <= _WIDTH / 2
    near[first : last + 1] = True
    return near


def _slopes(weather: Weather, loads: np.ndarray) -> np.ndarray:
    """Of each load in each of the pressures, by least squares."""
    centred = weather.pressures - weather.pressures.mean(axis=1, keepdims=True)
    ridge = loads.shape[1] * (max(weather.wind_speed.mean(), 1.0) * np.multiply(_RIDGE, (2, 1))) ** 2
    return np.linalg.solve(centred @ centred.T + np.diag(ridge), centred @ loads.T).T
