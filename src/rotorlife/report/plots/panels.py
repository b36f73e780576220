"""What the panels of the report share: their key, their limits and the lines of the load models."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rotorlife.report.plots.style import COLOURS, NothingToDraw
from rotorlife.report.wording import model_name

WIND_LABEL = "Mean wind speed (m/s)"
SHADE = "#DCE9F2"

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
    axes.set(**{f"{side}scale": "log"})
    axes.set(**{f"{side}lim": (10**low, 10**high)})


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
