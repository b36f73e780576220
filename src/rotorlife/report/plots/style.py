"""One look for every figure. Figures are made without pyplot, so no screen is needed."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from rotorlife.errors import InputError
from rotorlife.report.wording import short

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY = "#6B6B6B"

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#E4E4E4",
}
_ON_A_PAGE: dict[Any, Any] = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "legend.fontsize": 8,
    "svg.fonttype": "none",  # text stays text: small, quick, and in any script
}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


class NothingToDraw(ValueError):
    """A figure's tables hold nothing that it can show; the message says what is lacking."""


class Frame(NamedTuple):
    """The size of a panel and its margins, in inches. By default, a report's panel with a key above it."""

    width: float = 4.2
    height: float = 3.2
    left: float = 0.8
    bottom: float = 0.5
    right: float = 0.22
    top: float = 0.56


def figure(
    rows: int = 1,
    columns: int = 1,
    size: Frame | tuple[float, float] | None = None,
    *,
    xlabel: str = "",
    ylabel: str = "",
    **shared: Any,
) -> Any:
    """A Figure and its axes, as ``pyplot.subplots`` gives them.

    `size` is the whole figure's in inches, and the margins are then fitted to the labels. Or it is each
    panel's `Frame`, whose fixed margins draw several times as fast.
    """
    each = {"axes_class": _Axes, "xlabel": xlabel, "ylabel": ylabel}
    with matplotlib.rc_context(_STYLE):
        if not isinstance(size, Frame):
            made = Figure(figsize=size or (1.2 + 4.6 * columns, 0.5 + 3.4 * rows), layout="constrained")
            return made, made.subplots(rows, columns, subplot_kw=each, **shared)
        across, up = columns * size.width, rows * size.height
        width, height = size.width - size.left - size.right, size.height - size.bottom - size.top
        margins = {
            "left": size.left / across,
            "right": 1 - size.right / across,
            "bottom": size.bottom / up,
            "top": 1 - size.top / up,
            "wspace": size.width / width - 1,
            "hspace": size.height / height - 1,
        }
        made = Figure(figsize=(across, up))
        panels = made.subplots(rows, columns, subplot_kw=each, gridspec_kw=margins, **shared)
        for axes in made.axes:
            axes.set_title("", y=1)  # a fixed place spares matplotlib a search for one
            axes.xaxis.set_label_coords(0.5, -0.28 / height)
            axes.yaxis.set_label_coords(-0.58 / width, 0.5)
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(_round_numbers())
                axis.set_major_formatter(lambda value, _: short(value))
        return made, panels


class _Axes(Axes):
    """Axes whose logarithmic scales have plain labels, which draw much faster than typeset powers."""

    def set_xscale(self, value: Any, **options: Any) -> None:
        super().set_xscale(value, **options)
        _LogTicks.put_on(self.xaxis)

    def set_yscale(self, value: Any, **options: Any) -> None:
        super().set_yscale(value, **options)
        _LogTicks.put_on(self.yaxis)


class _LogTicks(LogLocator):
    """Decades on a wide axis, 1-2-5 on a narrower one, and round numbers within a decade."""

    _WIDE = 2.5  # decades

    @classmethod
    def put_on(cls, axis: Any) -> None:
        def label(value: float, _: int | None) -> str:
            wide = np.ptp(np.log10(axis.get_view_interval())) > cls._WIDE
            return f"1e{np.log10(value):.0f}" if wide and not 0.05 < value < 500 else short(value)

        if axis.get_scale() == "log":
            axis.set_major_locator(cls())
            axis.set_major_formatter(label)
            axis.set_minor_locator(NullLocator())

    def tick_values(self, vmin: float, vmax: float) -> Any:
        low, high = np.sort(np.log10([vmin, vmax]))
        if high - low > self._WIDE:
            ticks = 10 ** np.asarray(MaxNLocator(6, integer=True).tick_values(low, high))
        elif high - low > 0.8:
            ticks = np.outer(10 ** np.arange(np.floor(low), high), [1, 2, 5]).ravel()
        else:
            ticks = np.asarray(_round_numbers().tick_values(10**low, 10**high))
        return ticks[(ticks >= min(vmin, vmax)) & (ticks <= max(vmin, vmax))]


def _round_numbers() -> MaxNLocator:
    return MaxNLocator(6, steps=[1, 2, 5, 10])


@contextmanager
def page_style() -> Iterator[None]:
    """The settings of the report's figures, whatever the user's own matplotlibrc says."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE | _ON_A_PAGE)
        yield


def save(made: Figure, path: str | Path, stream: BinaryIO | None = None) -> None:
    """Save in the format that the name ends with, without a date, so that reruns give the same bytes."""
    suffix = Path(path).suffix.lower()
    undated: dict[str, dict[str, Any]] = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
    if suffix not in undated:
        raise InputError(f"{path}: a figure's name must end in .png, .svg or .pdf.")
    with matplotlib.rc_context({"svg.hashsalt": "rotorlife"}):
        made.savefig(stream or path, format=suffix[1:], dpi=110, metadata=undated[suffix])


def plain(text: object) -> str:
    """A user's text for a label: dollar signs do not start mathematics, and legends do not hide it."""
    escaped = _UNPRINTABLE.sub(" ", str(text)).replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + escaped if escaped.startswith("_") else escaped


def shown_in_notebooks(made: Figure) -> Figure:
    """Let a notebook draw the figure, which it otherwise does only once pyplot has been used."""

    def as_png() -> bytes:
        save(made, "figure.png", stream := io.BytesIO())
        return stream.getvalue()

    made._repr_png_ = as_png  # type: ignore[attr-defined]
    return made
