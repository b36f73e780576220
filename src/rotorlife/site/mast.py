"""A site fitted to a mast's ten-minute statistics.

Consecutive ten-minute means are far from independent: a year of them holds the information of one or two
hundred. So the uncertainty comes from a jackknife that leaves out one long block of time after another.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from scipy import fft

from rotorlife.distributions.weibull_fit import likeliest_shape
from rotorlife.errors import InputError
from rotorlife.site.model import Site
from rotorlife.site.turbulence import PolynomialStd, first_negative
from rotorlife.units import SECONDS_PER_DAY

UNCERTAIN = ("mean_wind", "wind_shape", "wind_std.mean_factor", "wind_std.std_factor")

_MIN_ROWS = 1008  # a week
_MIN_IN_BIN = 30
_BLOCKS = (8, 40)
_BLOCK_LENGTH = 10  # in correlation times; the variance is then about 5 % too low
_REFERENCE_WIND = 15.0  # m/s, where IEC 61400-1 defines its turbulence classes
_SHAPE_LIMITS = (0.5, 20.0)
_FAIR_RATIO = (0.97, 1.05)
_COVERED = 0.6  # share of the operating range that the data must span for quadratic curves


@dataclass(frozen=True)
class MastFit:
    """Weibull wind speed, and polynomials (constant term first) for the wind's standard deviation given V.

    `std_errors` and `correlation` are those of `UNCERTAIN`. The two factors have a mean of 1, and carry the
    relative errors of the curves at `reference_wind`. `correlation_time` (seconds) is the time that is
    worth one independent sample of wind speed.
    """

    mean_wind: float
    wind_shape: float
    std_mean: np.ndarray
    std_std: np.ndarray
    std_errors: np.ndarray
    correlation: np.ndarray
    reference_wind: float
    highest_fitted_wind: float
    correlation_time: float
    blocks: int
    warnings: tuple[str, ...]


def fit_mast(
    time: np.ndarray, wind_speed: np.ndarray, wind_std: np.ndarray, cut_in: float, cut_out: float
) -> MastFit:
    """Fit to valid rows in order of `time` (seconds). Turbulence is fitted from cut-in to cut-out only."""
    if len(time) < _MIN_ROWS:
        raise InputError(f"only {len(time)} usable rows; a site needs at least a week ({_MIN_ROWS}) of them")
    # No turbulence in operating wind is a stuck sensor. Calms matter to the Weibull, though.
    operating = (wind_speed >= max(cut_in, 1.0)) & (wind_speed <= cut_out) & (wind_std > 0)
    bins = np.floor(wind_speed).astype(int)
    (filled,) = np.nonzero(np.bincount(bins[operating]) >= _MIN_IN_BIN)
    if len(filled) < 3:
        raise InputError(
            f"fewer than three 1 m/s bins between cut-in and cut-out hold {_MIN_IN_BIN} rows with "
            "turbulence; check that the columns are the wind's mean and standard deviation, in m/s"
        )
    fitted = operating & np.isin(bins, filled)
    highest = min(filled[-1] + 1.0, cut_out)
    reference = float(np.clip(_REFERENCE_WIND, *np.quantile(wind_speed[fitted], [0.05, 0.95])))
    for degree in (2, 1, 0)[int(highest - filled[0] < _COVERED * (cut_out - cut_in)) :]:
        curves = _turbulence_curves(wind_speed[fitted], wind_std[fitted], degree)
        if all(first_negative(curve.tolist(), cut_in, cut_out) is None for curve in curves):
            break

    def estimates(keep: np.ndarray) -> list[float]:
        refitted = _turbulence_curves(wind_speed[keep & fitted], wind_std[keep & fitted], degree)
        ratios = [
            polynomial.polyval(reference, a) / polynomial.polyval(reference, b)
            for a, b in zip(refitted, curves, strict=True)
        ]
        return [wind_speed[keep].mean(), weibull_shape(wind_speed[keep]), *ratios]

    memory = correlation_time(time, wind_speed)
    step = float(np.median(np.diff(time)))
    possible = int(len(time) * step / (_BLOCK_LENGTH * memory))
    blocks = int(np.clip(possible, *_BLOCKS))
    block = np.arange(len(time)) * blocks // len(time)
    covariance = (blocks - 1) * np.cov([estimates(block != k) for k in range(blocks)], rowvar=False, ddof=0)
    errors = np.maximum(np.sqrt(np.diag(covariance)), 1e-12)
    warnings = _misfit(wind_speed, wind_std, operating, curves, cut_in, cut_out)
    if possible < _BLOCKS[0]:
        warnings.append(
            f"The mast's record is short beside the wind's correlation time of "
            f"{memory / SECONDS_PER_DAY:.1f} days, so the uncertainty of the site is understated."
        )
    if highest - filled[0] < _COVERED * (cut_out - cut_in):
        warnings.append(
            f"The mast has too few rows above {highest:g} m/s; turbulence is extrapolated from there."
        )
    if degree == 0:
        warnings.append(
            "Every sloping fit of the wind's standard deviation went negative between cut-in and cut-out, "
            "so it is taken as constant. Raise cut_in, or state wind_std."
        )
    return MastFit(
        mean_wind=float(wind_speed.mean()),
        wind_shape=weibull_shape(wind_speed),
        std_mean=curves[0],
        std_std=curves[1],
        std_errors=errors,
        # Shrunk a little, so that it can be factorised even where two estimates move as one.
        correlation=0.999 * covariance / np.outer(errors, errors) + 0.001 * np.eye(len(errors)),
        reference_wind=reference,
        highest_fitted_wind=float(highest),
        correlation_time=memory,
        blocks=blocks,
        warnings=tuple(warnings),
    )


def weibull_shape(wind_speed: np.ndarray) -> float:
    """The maximum-likelihood shape, from the speeds above zero."""
    blowing = wind_speed[wind_speed > 0]
    shape = likeliest_shape(blowing, np.ones(len(blowing)), _SHAPE_LIMITS)
    if shape in _SHAPE_LIMITS:
        raise InputError("the wind speeds fit no Weibull with a shape from 0.5 to 20; check the column")
    return shape


def correlation_time(time: np.ndarray, values: np.ndarray) -> float:
    """The step times (1 + 2 x the sum of the autocorrelations), by Geyer's initial positive sequence."""
    step = float(np.median(np.diff(time)))
    # A gap longer than the data themselves adds nothing but memory.
    gaps = np.clip(np.rint(np.diff(time) / step), 1, None)
    gaps = np.minimum(gaps, max(10 * len(time) // max(int(np.sum(gaps > 1)), 1), 2))
    slots = np.append(0, np.cumsum(gaps)).astype(int)
    series = np.zeros(slots[-1] + 1)
    series[slots] = values - values.mean()
    size = fft.next_fast_len(2 * len(series), real=True)
    covariance = fft.irfft(np.abs(fft.rfft(series, size)) ** 2, size)[: len(series) // 2 * 2]
    pairs = covariance.reshape(-1, 2).sum(axis=1) / covariance[0]
    positive = np.logical_and.accumulate(pairs > 0)
    return step * max(2 * float(pairs[positive].sum()) - 1, 1.0)


def _misfit(
    wind_speed: np.ndarray,
    wind_std: np.ndarray,
    operating: np.ndarray,
    curves: tuple[np.ndarray, np.ndarray],
    cut_in: float,
    cut_out: float,
) -> list[str]:
    """Compare the fitted site with the rows, on the DEL of a load proportional to the standard deviation."""
    values = {"mean_wind": wind_speed.mean(), "wind_shape": weibull_shape(wind_speed)}
    for name, curve in zip(("mean", "std"), curves, strict=True):
        values |= {f"wind_std.{name}.{k}": term for k, term in enumerate(curve)} | {
            f"wind_std.{name}_factor": 1.0
        }
    turbulence = PolynomialStd(len(curves[0]), len(curves[1]))
    nodes = Site(max(cut_in, 1.0), cut_out, turbulence, values).climate().nodes()
    warnings = []
    for exponent in (4, 10):
        fitted = np.sum(nodes.weight * (nodes.wind_speed * nodes.turbulence) ** exponent)
        ratio = (fitted / (np.sum(wind_std[operating] ** exponent) / len(wind_std))) ** (1 / exponent)
        if not _FAIR_RATIO[0] < ratio < _FAIR_RATIO[1]:
            warnings.append(
                f"For a load that follows the wind's standard deviation, the fitted site gives {ratio:.2f} "
                f"times the DEL of the mast's own rows at m = {exponent}, which is "
                f"{'unsafe' if ratio < 1 else 'cautious'}."
            )
    return warnings


def _turbulence_curves(
    wind_speed: np.ndarray, wind_std: np.ndarray, degree: int
) -> tuple[np.ndarray, np.ndarray]:
    """Least squares on 1 m/s bins, each weighing as the root of its rows so that strong wind has a say."""
    bins = np.floor(wind_speed).astype(int)
    rows = np.bincount(bins)
    used = rows > 1
    if np.count_nonzero(used) <= degree:
        raise InputError(
            "nearly all the operating wind lies in one stretch of the record; give a longer record"
        )

    def bin_means(values: np.ndarray) -> np.ndarray:
        return np.bincount(bins, values)[used] / rows[used]

    speed, weight = bin_means(wind_speed), rows[used] ** 0.25
    mean = polynomial.polyfit(speed, bin_means(wind_std), degree, w=weight)
    residuals = wind_std - polynomial.polyval(wind_speed, mean)
    variance = (bin_means(residuals**2) - bin_means(residuals) ** 2) * rows[used] / (rows[used] - 1)
    return mean, polynomial.polyfit(speed, np.sqrt(np.maximum(variance, 1e-12)), degree, w=weight)
