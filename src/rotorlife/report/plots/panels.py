"""Panels with fixed margins and plain tick labels, which draw several times as fast as fitted layouts."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, LogFormatter, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from rotorlife.report.plots.style import COLOURS, NothingToDraw
from rotorlife.report.wording import model_name, short

WIND_LABEL = "Mean wind speed (m/s)"
SHADE = "#DCE9F2"

_WIDTH, _HEIGHT = 4.2, 3.2  # inches
_BOTTOM, _RIGHT, _KEY = 0.5, 0.22, 0.56
# Each model keeps its colour, dashes and marker in every figure, so that none rests on colour alone.
_MODELS = {
    "lognormal": (COLOURS[3], ":", "v"),
    "weibull": (COLOURS[2], "--", "s"),
    "quadratic_weibull": (COLOURS[0], "-", "o"),
    "generalized_weibull": (COLOURS[1], "-.", "D"),
    "exponential": (COLOURS[4], (0, (5, 1, 1, 1, 1, 1)), "^"),
    "rayleigh": (COLOURS[5], (0, (8, 2)), "P"),
}
_OFF_SCALE = 1e3


def panel(xlabel: str, ylabel: str, left: float = 0.8) -> tuple[Figure, Any]:
    """A figure of one panel, with room for a key above it; `left` is that margin in inches."""
    made = Figure(figsize=(_WIDTH, _HEIGHT))
    box = (left, _BOTTOM, _WIDTH - left - _RIGHT, _HEIGHT - _BOTTOM - _KEY)
    return made, add_axes(made, box, xlabel, ylabel)


def add_axes(made: Figure, box: tuple[float, float, float, float], xlabel: str, ylabel: str) -> Any:
    """Axes at (left, bottom, width, height) in inches."""
    axes = made.add_axes(tuple(np.divide(box, np.tile(made.get_size_inches(), 2))))
    axes.set_xlabel(xlabel)
    axes.set_ylabel(ylabel)
    axes.set_title("", y=1)  # a fixed place spares matplotlib a search for one
    axes.xaxis.set_label_coords(0.5, -0.28 / box[3])
    axes.yaxis.set_label_coords(-0.58 / box[2], 0.5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(_tick))
    return axes


def key(axes: Any, columns: int = 2) -> None:
    """The legend, above the panel, where it hides no data."""
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1.02, 1.0),
        ncols=columns,
        frameon=False,
        borderaxespad=0.1,
        columnspacing=1.0,
        labelspacing=0.25,
        handletextpad=0.5,
    )


def log_scale(axes: Any, side: str, values: ArrayLike) -> None:
    """Make the axis "x" or "y" logarithmic, just wide enough for the positive values."""
    logs = np.log10(usable(values, positive=True))
    margin = max(0.05 * np.ptp(logs), 0.01)
    low, high = max(logs.min() - margin, -300), logs.max() + margin
    if high - low > 2.5:
        ticks = 10 ** np.asarray(MaxNLocator(6, integer=True).tick_values(low, high))
    elif high - low > 0.8:
        ticks = np.outer(10 ** np.arange(np.floor(low), high), [1, 2, 5]).ravel()
    else:
        ticks = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(10**low, 10**high))
    axes.set(**{f"{side}scale": "log"})
    axes.set(**{f"{side}lim": (10**low, 10**high)})
    axis = getattr(axes, f"{side}axis")
    axis.set_major_locator(FixedLocator(ticks[(ticks >= 10**low) & (ticks <= 10**high)].tolist()))
    axis.set_major_formatter(FuncFormatter(_decade if high - low > 2.5 else _tick))
    axis.set_minor_locator(NullLocator())


def plain_decades(made: Figure) -> Figure:
    """Give any figure's wide logarithmic axes these panels' ticks, which are much quicker to draw."""
    for axes in made.axes:
        for axis, limits in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
            if isinstance(axis.get_major_formatter(), LogFormatter) and max(limits) > 100 * min(limits):
                axis.set_major_formatter(FuncFormatter(_decade))
                axis.set_minor_locator(NullLocator())
    return made


def usable(values: ArrayLike, positive: bool = False) -> np.ndarray:
    """The finite values, of which a figure needs at least one."""
    flat = np.asarray(values, dtype=float).ravel()
    kept = flat[np.isfinite(flat) & ((flat > 0) | (not positive))]
    if not kept.size:
        raise NothingToDraw(f"it has no {'positive' if positive else 'finite'} value to show")
    return kept


def bars(axes: Any, x: ArrayLike, y: ArrayLike, error: ArrayLike, colour: str) -> None:
    """Error bars as one broken line."""
    x, y, error = (np.asarray(each, dtype=float) for each in (x, y, error))
    ends = np.column_stack([y - error, y + error, np.full(len(y), np.nan)])
    axes.plot(np.repeat(x, 3), ends.ravel(), color=colour, linewidth=0.8)


def model_style(name: str, selected: str, markers: bool = True) -> dict[str, Any]:
    """The keywords of a load model's line."""
    colour, dashes, marker = _MODELS[name]
    chosen = name == selected
    return {
        "color": colour,
        "linestyle": dashes,
        "marker": marker if markers else "",
        "markersize": 4 if chosen else 3,
        "linewidth": 2.0 if chosen else 1.1,
        "zorder": 3 if chosen else 2.5,
        "label": model_name(name) + " (selected)" * chosen,
    }


def model_lines(
    axes: Any, lines: dict[str, tuple[Any, Any]], selected: str, reach: float = _OFF_SCALE
) -> np.ndarray:
    """Draw each model's (x, y). Returns the y within `reach` times the selected model's, to scale by."""
    own = usable(lines[selected][1], positive=True)
    within = []
    for name, (x, y) in lines.items():
        y = np.asarray(y, dtype=float)
        near = (y >= own.min() / reach) & (y <= own.max() * reach)
        style = model_style(name, selected)
        style["label"] += "" if near.any() else " (off scale)"
        axes.plot(x, np.where(y > 0, y, np.nan), **style)
        within.append(y[near])
    return np.concatenate(within)


def _decade(value: float, _: int | None = None) -> str:
    return short(value) if 0.05 < value < 500 else f"1e{np.log10(value):.0f}"


def _tick(value: float, _: int | None = None) -> str:
    return short(value)
