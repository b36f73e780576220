"""The `local` model of the ten-minute maximum: each wind speed is fitted to the records near it.

    maximum = mean + excursion + scatter Z
    mean = a0 + a1 / V + a2 sigma, or a1 V if it still rises in the strongest winds
    excursion = b0 + (b1 + b2 V^2) sigma + b3 (sqrt(sigma) - sqrt(usual sigma))^2
    scatter = c0 + c1 sigma

The coefficients vary with the wind speed V, and keep their last values beyond the records. So thousands of
light-wind records have no say in strong wind, the load may level off where a controller bounds it, and
nothing grows faster than the wind's standard deviation sigma. Z is the standardised largest of many Gaussian
peaks. docs/theory/extremes.md explains the choices.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import special

from rotorlife.distributions.base import normal_pdf
from rotorlife.distributions.gaussian import Normal
from rotorlife.extremes.neighbours import Curve, Neighbours, Plane, solved
from rotorlife.extremes.records import Records, most_severe
from rotorlife.extremes.response import HermiteMaximum

_RIDGE = 0.02  # in records: (a scatter of 15 % over a relative slope of 1)^2, so it only settles ties
_MEAN_RIDGE = 0.001  # the same for the mean, which scatters by 3 %
_BEND = 0.125  # the same for b3, over a size of 0.4: it takes hundreds of records to show a bend
# d ln(excursion) / d ln V at one sigma, where the records cannot tell. A load that goes as V^2 has 1. Where
# pitching sheds it, only quick gusts get through, and in Kaimal's spectrum those grow as V^(1/3).
_RISING_GROWTH, _SHED_GROWTH, _GROWTH_STD = 1.0, 1 / 3, 0.12
# The number of peaks sets the tail of Z, from nearly a Gaussian's to nearly a Gumbel's.
_FEW_PEAKS, _USUAL_PEAKS, _GUMBEL_PEAKS = 10.0, 30.0, 1e30


@dataclass(frozen=True)
class LocalResponse:
    """Made by `fit_local`, for records that last `periods` ten-minute periods and hold `peaks` peaks.

    `scatter` is that at the `usual` sigma; the share `following` of it is proportional to sigma.
    With a `caution` of -1 that share is 0, and the load stops rising at `top` and `gustiest`, the largest
    measured V and sigma.
    With +1 the share is 1, and beyond `top` the load rises twice as fast as fitted, its excursion at least as
    V does, and its scatter as V does.
    """

    conditions: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
    mean: Plane
    excursion: Plane
    usual: Curve
    scatter: Curve
    following: Curve
    top: float
    gustiest: float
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
        centre, faster = self._centre(speed, sigma), np.ones_like(speed)
        if self.caution:
            held = np.minimum(speed, self.top)
            if self.caution < 0:
                centre, speed = np.minimum(centre, self._centre(held, np.minimum(sigma, self.gustiest))), held
            else:
                level, faster = self._centre(held, sigma), speed / held
                grown = level + (level - self.mean(held, sigma)) * (faster - 1)
                centre = np.maximum(level + 2 * (centre - level), grown)
        following = np.clip(self.following(speed) + self.caution, 0.0, 1.0)
        return centre, faster * self.scatter(speed) * (1 + following * (sigma / self.usual(speed) - 1))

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
    near = Neighbours(speed, counts, (sigma / speed) ** 2)
    rising = _still_rising(near, records.mean[used])
    growth = (_RISING_GROWTH if rising else _SHED_GROWTH) if use_turbulence else 0.0
    mean, usual = _mean(near, records.mean[used], sigma, rising), near.curve(near.average(sigma))
    level = mean(speed, sigma)

    def fitted(maximum: np.ndarray) -> LocalResponse:
        excursion = _excursion(near, maximum - level, sigma, usual, growth)
        error = np.abs(maximum - level - excursion(speed, sigma))
        curves = _scatter(near, np.maximum(error, 1e-6 * records.std[used]), sigma, usual)
        response = LocalResponse(
            conditions, mean, excursion, usual, *curves, speed.max(), sigma.max(), length
        )
        centre, scatter = response.moments(speed, sigma)
        severe = most_severe(centre + 2 * scatter)
        peaks = _matching_peaks(((maximum - centre) / scatter)[severe], counts[severe])
        return replace(response, peaks=max(peaks, _USUAL_PEAKS * max(length, 1.0)))

    response = fitted(maximum)
    # Records of other lengths are brought to the usual one, each maximum at its own fractile.
    for _ in range(4 if np.ptp(np.log(periods)) > 0.01 else 0):
        model = response.at(records.wind_speed[used], records.turbulence[used])
        own = np.maximum(model.gaussian_level(maximum), 0.0)
        brought = np.sqrt(np.maximum(own**2 - 2 * np.log(periods / length), 0.0))
        response = fitted(maximum + model.std * (brought - own))
    return response


def _still_rising(near: Neighbours, mean: np.ndarray) -> bool:
    """Whether the mean load moves in the strongest winds at over half its average rate, as under stall."""
    speed, load = near.average(near.speed), near.average(mean)
    covariance = near.average(near.speed * mean)[-1] - speed[-1] * load[-1]
    variance = near.average(near.speed**2)[-1] - speed[-1] ** 2
    rise = max(load - load[0], key=abs)
    return bool(covariance * np.ptp(speed) * np.sign(rise) > 0.5 * abs(rise) * variance)


def _mean(near: Neighbours, observed: np.ndarray, sigma: np.ndarray, rising: bool) -> Plane:
    """A load that is still rising goes on straight. Pitching sheds one ever more slowly."""
    lowest = near.speed.min()

    def terms(speed: np.ndarray, sigma: np.ndarray) -> list[np.ndarray]:
        ratio = speed / lowest
        falling = np.where(ratio > 1, 1 / ratio, 2 - ratio)  # straight below the records, where 1 / V soars
        return [np.ones_like(speed), ratio if rising else falling, sigma]

    normal, right = near.equations(observed, terms(near.speed, sigma))
    normal[:, [1, 2], [1, 2]] *= 1 + _MEAN_RIDGE / near.records[:, None]
    return near.plane(terms, normal, right)


def _excursion(
    near: Neighbours, observed: np.ndarray, sigma: np.ndarray, usual: Curve, growth: float
) -> Plane:
    """The few strongest winds say little of its growth with V, so that is drawn towards `growth`.

    The expected growth counts as one more observation, weighted against the records by their own scatter.
    """

    def terms(speed: np.ndarray, sigma: np.ndarray) -> list[np.ndarray]:
        return [np.ones_like(speed), sigma, sigma * speed**2, (np.sqrt(sigma) - np.sqrt(usual(speed))) ** 2]

    normal, right = near.equations(observed, terms(near.speed, sigma))
    normal[:, 0, 0] *= 1 + _RIDGE / near.records
    normal[:, 3, 3] += _BEND / near.records * normal[:, 1, 1]
    normal[:, 2, 2] *= 1 + 1e-6  # in case the wind speed does not vary
    squares = near.average(observed**2) + np.finfo(float).eps
    unexplained = np.maximum(1 - (solved(normal, right) * right).sum(axis=1) / squares, 1e-6)
    weight, slope = unexplained / near.records / _GROWTH_STD**2, 2 * normal[:, 0, 2]  # V d/dV, over b2
    normal[:, 2, 2] += weight * slope**2
    right[:, 2] += weight * slope * growth * right[:, 0]
    return near.plane(terms, normal, right)


def _scatter(near: Neighbours, error: np.ndarray, sigma: np.ndarray, usual: Curve) -> tuple[Curve, Curve]:
    """The curves `scatter` and `following`, from the sizes of the residuals."""
    middle, size = near.average(sigma), near.average(error)
    slope = near.average(error * sigma) / (size * middle) - 1
    variance = near.average(sigma**2) / middle**2 - 1
    tie = _RIDGE / near.records
    following = near.curve(np.clip((slope + tie) / (variance + tie), 0.0, 1.0))
    relative = error / (1 + following(near.speed) * (sigma / usual(near.speed) - 1))
    # Residuals are smaller than errors, by what the three coefficients have absorbed.
    left = np.maximum(1 - 3 / near.records, 0.25)
    return near.curve(np.sqrt(near.average(relative**2) / left)), following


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
