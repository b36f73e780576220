"""Years of ten-minute weather at a class IIB site, and when the turbine ran in it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import gamma, log_ndtr

from rotorlife.synthetic.turbine import IDLING_RPM, SECONDS, rotation_at
from rotorlife.units import SECONDS_PER_DAY

_MEAN_WIND, _REFERENCE_TURBULENCE = 8.5, 0.14  # m/s, and I_ref
_CUT_IN, _CUT_OUT, _RESTART = 4.0, 25.0, 22.0  # m/s; after a storm, the turbine waits for the last
_FAULTS_A_DAY, _MEDIAN_REPAIR = 1.0, 1500.0  # and seconds


@dataclass(frozen=True)
class History:
    """One entry for each ten minutes. Where `ran` and `runs` differ, that happens `change` seconds in."""

    start: np.ndarray
    wind_speed: np.ndarray
    wind_std: np.ndarray
    runs: np.ndarray
    change: np.ndarray

    @classmethod
    def simulated(cls, first_year: int, last_year: int, rng: np.random.Generator) -> Self:
        """Weather that lasts for about a day and is windier in winter, with stops for it and for faults."""
        begin, end = (np.datetime64(str(year), "s") for year in (first_year, last_year + 1))
        start = np.arange(begin, end, np.timedelta64(SECONDS, "s"))
        size = len(start)
        winter = np.cos(2 * np.pi * np.arange(size) * SECONDS / SECONDS_PER_DAY / 365.25)
        windiness = 0.35 * winter + _persistent(size, 18, rng) + 0.12 * _persistent(size, 0.5, rng)
        speed = np.maximum(_MEAN_WIND / gamma(1.5) * _weibull(windiness, 2.0), 0.5)
        gustiness = _persistent(size, 6, rng) + 1.5 * _persistent(size, 0.15, rng)
        # The normal turbulence model of IEC 61400-1, edition 4.
        std = _REFERENCE_TURBULENCE * (0.75 * speed + 3.3) * _weibull(gustiness, 0.27 * speed + 1.4)
        calm = _latched(speed < _CUT_IN - 0.5, speed > _CUT_IN + 0.5)
        storm = _latched(speed > _CUT_OUT, speed < _RESTART)
        runs = ~(calm | storm | _faulty(size, rng))
        return cls(start, speed, np.clip(std, 0.1, speed / 2), runs, rng.uniform(30, SECONDS - 90, size))

    @property
    def ran(self) -> np.ndarray:
        """Whether the turbine runs as each entry begins."""
        return np.concatenate([self.runs[:1], self.runs[:-1]])

    @property
    def rpm(self) -> np.ndarray:
        """The mean rotor speed."""
        before = self.change / SECONDS
        share = self.ran * before + self.runs * (1 - before)
        return IDLING_RPM + share * (60 * rotation_at(self.wind_speed) - IDLING_RPM)


def _persistent(size: int, hours: float, rng: np.random.Generator) -> np.ndarray:
    """Gaussian noise of unit variance whose correlation falls by e in so many hours."""
    response = 1 / (1 + 2j * np.pi * np.fft.rfftfreq(size, SECONDS / 3600) * hours)
    series = np.fft.irfft(np.fft.rfft(rng.standard_normal(size)) * response, size)
    return series / series.std()


def _weibull(gaussian: np.ndarray, shape: float | np.ndarray) -> np.ndarray:
    """The values of a Weibull of unit scale that are as likely to be exceeded."""
    return (-log_ndtr((gaussian.mean() - gaussian) / gaussian.std())) ** (1 / shape)


def _latched(on: np.ndarray, off: np.ndarray) -> np.ndarray:
    """True from each `on` to the next `off`."""
    return on[np.maximum.accumulate(np.where(on | off, np.arange(len(on)), 0))]


def _faulty(size: int, rng: np.random.Generator) -> np.ndarray:
    faulty = np.zeros(size, bool)
    for first in np.flatnonzero(rng.random(size) < _FAULTS_A_DAY * SECONDS / SECONDS_PER_DAY):
        faulty[first : first + 1 + int(_MEDIAN_REPAIR * rng.lognormal() / SECONDS)] = True
    return faulty
