"""The terms that a surface in wind speed V and turbulence intensity I is a weighted sum of."""

from dataclasses import dataclass
from functools import cache

import numpy as np

FORMS = ("power_law", "smooth", "polynomial")  # in the order preferred when they predict equally well

_FLOOR = 1e-4  # a steady wind has I = 0, which has no logarithm
_MARGIN = 0.05  # in ln V or ln I: how far past the data a held surface goes on bending
_WIND_KNOT_SPACING = 0.15  # in ln V: under 2 m/s near rated wind


@dataclass(frozen=True)
class Basis:
    """The columns of a regression on x = ln(V / v_ref) and y = ln(I / i_ref).

    ``power_law``: 1, x, y, which under a log link is eq. 4.14 of Lange (1996).
    ``polynomial``: 1, V, V^2, I, I^2, his eq. 4.15.
    ``smooth``: 1, x, y, then x y and cubic splines in x and in y, whose weights are penalised.

    Outside `wind_range` and `turbulence_range` every column levels off smoothly, except that x and y
    go on unless `hold` is set. The columns of a variable that is not used are zero.
    """

    form: str
    v_ref: float
    i_ref: float
    wind_range: tuple[float, float] = (0.0, 0.0)
    turbulence_range: tuple[float, float] = (0.0, 0.0)
    use_wind: bool = True
    use_turbulence: bool = True
    hold: bool = False
    wind_segments: int = 1
    turbulence_segments: int = 1

    @classmethod
    def spanning(
        cls,
        form: str,
        wind_speed: np.ndarray,
        turbulence: np.ndarray,
        v_ref: float,
        i_ref: float,
        **keys: bool,
    ) -> "Basis":
        """A basis over the range of the given points, with as many knots as they can bear."""
        wind_range = float(max(wind_speed.min(), _FLOOR)), float(max(wind_speed.max(), _FLOOR))
        turbulence_range = float(max(turbulence.min(), _FLOOR)), float(max(turbulence.max(), _FLOOR))
        wanted = np.ceil(np.log(wind_range[1] / wind_range[0]) / _WIND_KNOT_SPACING)
        return cls(
            form,
            v_ref,
            i_ref,
            wind_range,
            turbulence_range,
            wind_segments=int(np.clip(min(wanted, len(wind_speed) // 4), 2, 24)),
            turbulence_segments=2,
            **keys,
        )

    @property
    def penalised(self) -> np.ndarray:
        """Which columns are departures from the power law."""
        return np.arange(self.size) >= (3 if self.form == "smooth" else self.size)

    @property
    def size(self) -> int:
        """The number of columns."""
        smooth = 4 + (self.wind_segments + 1) + (self.turbulence_segments + 1)
        return {"power_law": 3, "polynomial": 5, "smooth": smooth}[self.form]

    def matrix(self, wind_speed: np.ndarray, turbulence: np.ndarray) -> np.ndarray:
        """The columns at the given conditions, which broadcast, along a new last axis."""
        parts = self._parts(wind_speed, turbulence)
        shape = np.broadcast_shapes(*(part.shape[:-1] for part in parts))
        return np.concatenate([np.broadcast_to(part, (*shape, part.shape[-1])) for part in parts], axis=-1)

    def sums(self, wind_speed: np.ndarray, turbulence: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """`matrix` times `weights` (columns, sets), without repeating the columns of V for every I."""
        total, first = np.zeros(1), 0
        for part in self._parts(wind_speed, turbulence):
            size = part.shape[-1]
            product = part.reshape(-1, size) @ weights[first : first + size]
            total, first = total + product.reshape(*part.shape[:-1], -1), first + size
        return total

    def _parts(self, wind_speed: np.ndarray, turbulence: np.ndarray) -> list[np.ndarray]:
        """The columns in groups, along a new last axis, each in the shape of what it depends on."""
        x, y = self._logs(wind_speed, turbulence)
        if self.form == "power_law" and not self.hold:
            return [_stack(1.0, x * self.use_wind), _stack(y * self.use_turbulence)]
        x_limits, y_limits = self._logs(np.array(self.wind_range), np.array(self.turbulence_range))
        x_held, y_held = level_off(x, *x_limits), level_off(y, *y_limits)
        if self.form == "polynomial":
            v = self.v_ref * np.exp(x_held) * self.use_wind
            i = self.i_ref * np.exp(y_held) * self.use_turbulence
            return [_stack(1.0, v, v**2), _stack(i, i**2)]
        x, y = (x_held, y_held) if self.hold else (x, y)
        trend = [_stack(1.0, x * self.use_wind), _stack(y * self.use_turbulence)]
        if self.form == "power_law":
            return trend
        across, up = _unit(x_held, *x_limits), _unit(y_held, *y_limits)
        return [
            *trend,
            _stack(10 * (across - 0.5) * (self.use_wind and self.use_turbulence) * (up - 0.5)),
            _bends(across, self.wind_segments) * self.use_wind,
            _bends(up, self.turbulence_segments) * self.use_turbulence,
        ]

    def beyond(self, wind_speed: np.ndarray, turbulence: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The parts of x and y that levelling off takes away; zero within the ranges."""
        x, y = self._logs(wind_speed, turbulence)
        x_limits, y_limits = self._logs(np.array(self.wind_range), np.array(self.turbulence_range))
        return x - level_off(x, *x_limits), y - level_off(y, *y_limits)

    def _logs(self, wind_speed: np.ndarray, turbulence: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return (
            np.log(np.maximum(wind_speed, _FLOOR) / self.v_ref),
            np.log(np.maximum(turbulence, _FLOOR) / self.i_ref),
        )


def level_off(x: np.ndarray, low: float, high: float, margin: float = _MARGIN) -> np.ndarray:
    """x itself from `low` to `high`; outside, twice differentiable and never more than `margin` past."""
    inside = np.clip(x, low, high)
    return inside + margin * np.tanh((x - inside) / margin)


def _unit(x: np.ndarray, low: float, high: float) -> np.ndarray:
    return (x - low + _MARGIN) / (high - low + 2 * _MARGIN)


def _bends(position: np.ndarray, segments: int) -> np.ndarray:
    """Cubic splines on 0..1, along a new last axis, whose weights are the second differences of a P-spline's.

    The sum of the squared weights is then Eilers and Marx's (1996) penalty.
    """
    distance = np.abs(position[..., None] * segments - np.arange(-1, segments + 2))
    outer, inner = np.maximum(2 - distance, 0), np.maximum(1 - distance, 0)
    b_splines = (outer * outer * outer - 4 * inner * inner * inner) / 6
    return b_splines @ _from_second_differences(segments + 3)


@cache
def _from_second_differences(size: int) -> np.ndarray:
    return np.linalg.pinv(np.diff(np.eye(size), 2, axis=0))


def _stack(*columns: np.ndarray | float) -> np.ndarray:
    return np.stack(np.broadcast_arrays(*columns), axis=-1)
