"""Rainflow counting by the four-point rule, which with half cycles gives the counts of ASTM E1049."""

from dataclasses import dataclass, field
from functools import cache
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from rotorlife.errors import InputError

RESIDUE_RULES = ("half", "closed", "none")


@dataclass(frozen=True, eq=False)
class Cycles:
    """Counted cycles: peak-to-valley `ranges`, their `means`, and `counts` of 1 or 0.5.

    Closed cycles come first, in no order of time. `residue` holds the turning points
    that closed no cycle, whichever rule counted them.
    """

    ranges: np.ndarray
    means: np.ndarray
    counts: np.ndarray
    residue: np.ndarray = field(default_factory=lambda: np.empty(0))

    def equivalent_range(self, sn_exponent: float, equivalent_cycles: float = 1.0) -> float:
        """The damage-equivalent range (sum of n r^m / N_eq)^(1/m). With N_eq in seconds, the 1 Hz DEL."""
        if not (sn_exponent > 0 and equivalent_cycles > 0):
            raise InputError("the S-N exponent and the number of equivalent cycles must be positive")
        largest = self.ranges.max(initial=0.0)
        if largest == 0:
            return 0.0
        damage = np.sum(self.counts * (self.ranges / largest) ** sn_exponent)
        return float(largest * (damage / equivalent_cycles) ** (1 / sn_exponent))


def rainflow(
    series: ArrayLike, residue: str = "half", *, classes: int | None = None, racetrack: float = 0.0
) -> Cycles:
    """Count the cycles of a load history by the four-point rule (ASTM E1049, with half cycles).

    Of four successive turning points a, b, c, d, the pair b, c closes a cycle if |b - c| is no larger
    than |a - b| and |c - d|.

    Args:
        series: Finite numbers in one dimension, in any unit.
        residue: What becomes of the ranges that close no cycle: each is a `half` cycle, they are
            `closed` as if the series repeated, or there are `none`.
        classes: Asks for fatpack's counter, which first rounds the series to that many classes.
            Without it, counting is exact.
        racetrack: The width of fatpack's racetrack filter, which removes smaller ranges; in the
            series' unit.

    Returns:
        The cycles' peak-to-valley `ranges` and their `means`, in the series' unit, and their `counts`.
    """
    if residue not in RESIDUE_RULES:
        raise InputError(f"'{residue}' is not a residue rule; use half, closed or none")
    if not 0 <= racetrack < np.inf or (classes is not None and classes < 2):
        raise InputError("the racetrack width cannot be negative, and there must be at least 2 classes")
    points = reversals(series)
    if racetrack and points.size > 2:
        import fatpack

        points = reversals(fatpack.racetrack_filter(points, racetrack)[0])
    ranges, means, closed, left = _close(points) if classes is None else _close_in_classes(points, classes)
    total = closed + max(left.size - 1, 0) * (residue == "half")
    if residue == "closed" and left.size > 1:
        more_ranges, more_means = _as_if_repeated(left)
        total += more_ranges.size
        ranges[closed:total], means[closed:total] = more_ranges, more_means
    counts = np.empty(total)
    counts[:closed], counts[closed:] = 1.0, 0.5 if residue == "half" else 1.0
    return Cycles(ranges[:total], means[:total], counts, left)


def reversals(series: ArrayLike) -> np.ndarray:
    """The peaks and valleys of a series, with its two ends."""
    values = _as_floats(series)
    points = np.empty(values.size)
    found = _kernels().turning_points(values, points) if values.size else 0
    if found < 0:
        index = np.flatnonzero(~np.isfinite(values))[0]
        raise InputError(
            f"sample {index} is {values[index]}, which may hide a cycle; bridge or remove it first"
        )
    return points[:found]


@cache
def _kernels() -> ModuleType:
    """Imported on first use, because numba takes half a second."""
    from rotorlife.cycles import kernels

    return kernels


def _as_floats(series: ArrayLike) -> np.ndarray:
    if type(series) is np.ndarray and series.dtype == np.float64 and series.strides == (8,):
        return series
    if np.ma.is_masked(series):
        raise InputError("the series has masked samples, which may hide a cycle; bridge or remove them first")
    try:
        values = np.asarray(series)
        if values.dtype.kind not in "biufO":
            raise TypeError
        floats = np.ascontiguousarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("rainflow counting takes a series of real numbers") from None
    if values.ndim != 1:
        raise InputError(f"rainflow counting takes one series, not an array of shape {values.shape}")
    return floats


def _close(points: np.ndarray) -> tuple[np.ndarray, np.ndarray, int, np.ndarray]:
    """Ranges and means, the residue's last; the number closed; and the residue. Spoils `points`."""
    ranges, means = np.empty(points.size), np.empty(points.size)
    closed, left = _kernels().close_cycles(points, ranges, means)
    return ranges, means, closed, points[:left].copy()


def _close_in_classes(points: np.ndarray, classes: int) -> tuple[np.ndarray, np.ndarray, int, np.ndarray]:
    """As `_close`, by fatpack."""
    import fatpack

    if points.size < 3:  # fatpack raises on these, and their two ends are class centres already
        return _close(points)
    try:
        rounded = fatpack.find_reversals(points, k=classes)[0]
    except IndexError:  # monotonic once rounded
        low, width = points.min(), np.ptp(points) / classes
        return _close(reversals(low + np.round((points - low) / width) * width))
    pairs, left = fatpack.find_rainflow_cycles(rounded)
    starts, ends = np.concatenate([pairs.reshape(-1, 2), np.column_stack([left[:-1], left[1:]])]).T
    return np.abs(ends - starts), 0.5 * starts + 0.5 * ends, len(pairs), left


def _as_if_repeated(residue: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Begun and ended at its highest peak, a residue closes entirely, its largest range last."""
    top = int(residue.argmax())
    ranges, means, closed, _ = _close(reversals(np.concatenate([residue[top:], residue[: top + 1]])))
    return ranges[: closed + 1], means[: closed + 1]
