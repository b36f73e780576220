"""The `local` model of the ten-minute maximum: each wind speed is fitted to the records near it.

    maximum = mean + excursion + scatter Z
    mean = a0 + a1 ln V + a2 sigma,    excursion = b0 + (b1 + b2 V^2) sigma,    scatter = c0 + c1 V sigma

The coefficients vary with the wind speed V, and keep their last values beyond the records. So thousands of
light-wind records have no say in strong wind, the load may level off where a controller bounds it, and
nothing grows faster than the wind's standard deviation sigma. Z is the standardised largest of many Gaussian
peaks. docs/theory/extremes.md explains the choices.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import ndimage, special

from rotorlife.distributions.base import normal_pdf
from rotorlife.distributions.gaussian import Normal
from rotorlife.extremes.records import Records, most_severe
from rotorlife.extremes.response import HermiteMaximum

_NODES = 40
_WIDTH = 1.0  # m/s: the least standard deviation of the kernel
_NEIGHBOURS = (10, 60)  # records within two widths: a quarter of the campaign, between these
_RIDGE = 0.02  # in records: (a scatter of 15 % over a relative slope of 1)^2, so it only settles ties
# The number of peaks sets the tail of Z, from nearly a Gaussian's to nearly a Gumbel's.
_FEW_PEAKS, _USUAL_PEAKS, _GUMBEL_PEAKS = 10.0, 30.0, 1e30

Curve = Callable[[np.ndarray], np.ndarray]
Plane = Callable[[np.ndarray, np.ndarray], np.ndarray]  # of V and sigma


@dataclass(frozen=True)
class LocalResponse:
    """Made by `fit_local`, for records that last `periods` ten-minute periods and hold `peaks` peaks.

    `scatter` is that at V sigma = `forcing`; the share `following` of it is proportional to V sigma.
    With a `caution` of -1 that share is 0, and the load stops rising at `top`, the strongest measured wind.
    With +1 the share is 1, and the load rises twice as fast as fitted, its excursion at least as V does.
    """

    conditions: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
    mean: Plane
    excursion: Plane
    scatter: Curve
    forcing: Curve
    following: Curve
    top: float
    periods: float
    peaks: float = _USUAL_PEAKS
    caution: int = 0

    def at(self, wind_speed: np.ndarray, turbulence: np.ndarray) -> HermiteMaximum:
        centre, scatter = self.moments(*self.conditions(wind_speed, turbulence))
        middle, spread, _ = _peak_moments(self.peaks)
        scale = scatter / spread
        return HermiteMaximum(centre - scale * middle, scale, self.peaks / self.periods, Normal(0.0, 1.0))

    def moments(self, speed: np.ndarray, sigma: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the standard deviation of a record's maximum."""
        centre = self._centre(speed, sigma)
        if self.caution:
            held = np.minimum(speed, self.top)
            level = self._centre(held, sigma)
            if self.caution < 0:
                centre, speed = np.minimum(centre, level), held
            else:
                grown = level + (level - self.mean(held, sigma)) * (speed / held - 1)
                centre = np.maximum(level + 2 * (centre - level), grown)
        following = np.clip(self.following(speed) + self.caution, 0.0, 1.0)
        return centre, self.scatter(speed) * (1 + following * (speed * sigma / self.forcing(speed) - 1))

    def rivals(self) -> list["LocalResponse"]:
        """The same fit, with the mildest and the most severe guess at what the records cannot show."""
        fewest = _FEW_PEAKS * max(self.periods, 1.0)
        return [replace(self, caution=-1, peaks=fewest), replace(self, caution=1, peaks=_GUMBEL_PEAKS)]

    def _centre(self, speed: np.ndarray, sigma: np.ndarray) -> np.ndarray:
        return self.mean(speed, sigma) + np.maximum(self.excursion(speed, sigma), 0.0)


def fit_local(records: Records, weights: np.ndarray) -> LocalResponse:
    """Fit to the records, each counted `weights` times."""
    used = weights > 0
    counts, periods, maximum = weights[used], records.periods[used], records.maximum[used]
    use_wind, use_turbulence = records.smoother.uses
    usual_speed, length = records.wind_speed.mean(), float(np.median(periods))

    def conditions(wind_speed: np.ndarray, turbulence: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """V and sigma, but for what the records cannot tell the effect of."""
        speed = wind_speed if use_wind else np.full_like(wind_speed, usual_speed)
        return speed, speed * (np.maximum(turbulence, 1e-4) if use_turbulence else np.ones_like(turbulence))

    speed, sigma = conditions(records.wind_speed[used], records.turbulence[used])
    # Large loads come with large turbulence, so the lines should be right there rather than on average.
    near, lowest = _Neighbours(speed, counts, (sigma / speed) ** 2), speed.min()

    def log_speed(speed: np.ndarray) -> np.ndarray:  # straight below the records, where ln V would plunge
        return np.log(np.maximum(speed / lowest, 1.0)) + np.minimum(speed / lowest, 1.0)

    level = near.plane(records.mean[used], log_speed(speed), sigma)

    def mean(speed: np.ndarray, sigma: np.ndarray) -> np.ndarray:
        return level(speed, log_speed(speed), sigma)

    def fitted(maximum: np.ndarray) -> LocalResponse:
        # Fitted as excursion / sigma, so that it is proportional to sigma unless the records say otherwise.
        gain = near.plane((maximum - mean(speed, sigma)) / sigma, 1 / sigma, speed**2, weight=sigma**2)

        def excursion(speed: np.ndarray, sigma: np.ndarray) -> np.ndarray:
            return sigma * gain(speed, 1 / sigma, speed**2)

        error = np.abs(maximum - mean(speed, sigma) - excursion(speed, sigma))
        curves = _scatter(near, np.maximum(error, 1e-6 * records.std[used]), speed * sigma)
        response = LocalResponse(conditions, mean, excursion, *curves, speed.max(), length)
        centre, scatter = response.moments(speed, sigma)
        severe = most_severe(centre + 2 * scatter)
        peaks = _matching_peaks(((maximum - centre) / scatter)[severe], counts[severe])
        return replace(response, peaks=max(peaks, _USUAL_PEAKS * max(length, 1.0)))

    response = fitted(maximum)
    # Records of other lengths are brought to the usual one, each maximum at its own fractile.
    for _ in range(4 if np.ptp(np.log(periods)) > 0.01 else 0):
        model = response.at(records.wind_speed[used], records.turbulence[used])
        own = np.maximum(model.gaussian_level(maximum), 0.0)
        usual = np.sqrt(np.maximum(own**2 - 2 * np.log(periods / length), 0.0))
        response = fitted(maximum + model.std * (usual - own))
    return response


class _Neighbours:
    """Gaussian kernels in the wind speed, which widen where records are few, at evenly spaced nodes."""

    def __init__(self, speed: np.ndarray, counts: np.ndarray, emphasis: np.ndarray) -> None:
        self.speed, self._weight = speed, counts * emphasis
        self._nodes = np.linspace(speed.min(), speed.max() + 1e-6, _NODES)
        self._cell = np.rint(np.interp(speed, self._nodes, np.arange(_NODES))).astype(int)
        distance = np.abs(self._nodes - self._nodes[:, None])
        order, wanted = np.argsort(distance, kind="stable"), np.clip(counts.sum() / 4, *_NEIGHBOURS)
        short = np.bincount(self._cell, counts, _NODES)[order].cumsum(axis=1) < wanted
        reach = np.sort(distance)[np.arange(_NODES), np.minimum(short.sum(axis=1), _NODES - 1)]
        self._kernel = np.exp(-0.5 * (distance / np.maximum(reach / 2, _WIDTH)[:, None]) ** 2)
        self._total = self._kernel @ np.bincount(self._cell, self._weight, _NODES)
        squares = self._kernel**2 @ np.bincount(self._cell, counts * emphasis**2, _NODES)
        self.records = self._total**2 / squares  # the number that each node's weights amount to

    def average(self, values: np.ndarray) -> np.ndarray:
        """At each node."""
        return self._kernel @ np.bincount(self._cell, self._weight * values, _NODES) / self._total

    def curve(self, at_nodes: np.ndarray) -> Curve:
        """A cubic B-spline, level beyond the nodes. Inverse FORM would stall at the corners of a polygon."""
        padded = np.pad(at_nodes, 4, mode="edge")
        first, step = self._nodes[0], self._nodes[1] - self._nodes[0]

        def spline(speed: np.ndarray) -> np.ndarray:
            place = np.clip((speed - first) / step, -2, _NODES + 1) + 4
            return ndimage.map_coordinates(padded, place.reshape(1, -1), prefilter=False).reshape(place.shape)

        return spline

    def plane(
        self, observed: np.ndarray, *terms: np.ndarray, weight: np.ndarray | float = 1.0
    ) -> Callable[..., np.ndarray]:
        """Least squares on a constant and some positive terms, as a function of V and those terms."""
        columns = [np.ones_like(observed), *terms]
        normal = np.array([[self.average(weight * a * b) for a in columns] for b in columns]).T
        for k in range(1, len(columns)):
            normal[:, k, k] *= 1 + _RIDGE / self.records
        right = np.array([self.average(weight * a * observed) for a in columns]).T
        constant, *slopes = map(self.curve, np.linalg.solve(normal, right[..., None])[..., 0].T)
        return lambda speed, *at: constant(speed) + sum(b(speed) * x for b, x in zip(slopes, at, strict=True))


def _scatter(near: _Neighbours, error: np.ndarray, forcing: np.ndarray) -> tuple[Curve, Curve, Curve]:
    """The curves `scatter`, `forcing` and `following`, from the sizes of the residuals."""
    usual, size = near.average(forcing), near.average(error)
    slope = near.average(error * forcing) / (size * usual) - 1
    variance = near.average(forcing**2) / usual**2 - 1
    tie = _RIDGE / near.records
    at, following = near.curve(usual), near.curve(np.clip((slope + tie) / (variance + tie), 0.0, 1.0))
    relative = error / (1 + following(near.speed) * (forcing / at(near.speed) - 1))
    # Residuals are smaller than errors, by what the three coefficients have absorbed.
    left = np.maximum(1 - 3 / near.records, 0.25)
    return near.curve(np.sqrt(near.average(relative**2) / left)), at, following


def _matching_peaks(residuals: np.ndarray, counts: np.ndarray) -> float:
    """The number of peaks whose largest has the skewness of the residuals."""
    centred = residuals - np.average(residuals, weights=counts)
    second, third = (np.average(centred**power, weights=counts) for power in (2, 3))
    logs = np.geomspace(np.log(_USUAL_PEAKS), np.log(_GUMBEL_PEAKS), 12)
    skewness = [_peak_moments(peaks)[2] for peaks in np.exp(logs)]
    return float(np.exp(np.interp(third / max(second, 1e-30) ** 1.5, skewness, logs)))


@lru_cache(maxsize=64)
def _peak_moments(peaks: float) -> tuple[float, float, float]:
    """The mean, standard deviation and skewness of y, where F(y) = exp(-peaks exp(-y^2 / 2))."""
    u = np.linspace(-6, 6, 121)
    level = np.sqrt(np.maximum(2 * np.log(-peaks / special.log_ndtr(u)), 0.0))
    mean = np.average(level, weights=normal_pdf(u))
    second, third = (np.average((level - mean) ** power, weights=normal_pdf(u)) for power in (2, 3))
    return float(mean), float(np.sqrt(second)), float(third / second**1.5)
