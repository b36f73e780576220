"""One look for every matplotlib figure. They are made without pyplot, so no screen is needed."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from rotorlife.errors import InputError
from rotorlife.report.plots.chart import (
    COLOURS,
    GRID,
    UNPRINTABLE,
    Area,
    Chart,
    Line,
    Panel,
    log_label,
    log_ticks,
)

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": GRID,
}
_ON_A_PAGE: dict[Any, Any] = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "legend.fontsize": 8,
    "svg.fonttype": "none",  # text stays text: small, quick, and in any script
}


def figure(rows: int = 1, columns: int = 1, size: tuple[float, float] | None = None, **shared: Any) -> Any:
    """A Figure of `size` inches and its axes, as ``pyplot.subplots`` gives them."""
    with matplotlib.rc_context(_STYLE):
        made = Figure(figsize=size or (1.2 + 4.6 * columns, 0.5 + 3.4 * rows), layout="constrained")
        return made, made.subplots(rows, columns, subplot_kw={"axes_class": _Axes}, **shared)


def as_figure(chart: Chart) -> Figure:
    """A chart of the report as a Figure, for a user to change or save."""
    with page_style():
        made, places = figure(chart.rows, chart.columns, (chart.width / 60, chart.height / 55), squeeze=False)
        for axes, panel in zip(places.flat, chart.panels, strict=False):
            draw_panel(axes, panel)
        for axes in places.flat[len(chart.panels) :]:
            axes.remove()
        pairs = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in made.axes)
        if key := {label: handle for each in pairs for handle, label in each}:
            columns = int(chart.width // 150)
            made.legend(key.values(), key, loc="outside upper center", ncols=columns, frameon=False)
    return made


def draw_panel(axes: Any, panel: Panel) -> None:
    """Put a panel on matplotlib's axes."""
    for side, axis, scale in zip("xy", (panel.x, panel.y), panel.scales(), strict=True):
        axes.set(**{f"{side}scale": "log" if scale.log else "linear", f"{side}label": plain(axis.label)})
        places, texts = [at for at, _ in scale.ticks], [plain(text) for _, text in scale.ticks]
        getattr(axes, f"set_{side}ticks")(places, texts)
        axes.set(**{f"{side}lim": (scale.start, scale.end)})
        axes.grid(axis.grid, axis=side)
    axes.set_title(plain(panel.title), loc="left", fontsize="medium")
    across, up = panel.scales()
    for mark in panel.marks:
        x, y = across.near(mark.x), up.near(mark.y)
        if isinstance(mark, Line):
            dashes = (0, [each / mark.width for each in mark.dashes]) if mark.dashes else "-"
            look = {"linestyle": dashes if mark.width else "", "linewidth": mark.width, "marker": mark.marker}
            axes.plot(x, y, color=mark.colour, markersize=mark.size, label=plain(mark.label), **look)
        elif isinstance(mark, Area):
            look = {"hatch": "////", "edgecolor": mark.hatch} if mark.hatch else {}
            axes.fill(x, y, facecolor=mark.colour, linewidth=0, label=plain(mark.label), **look)
        else:
            look = {"ha": mark.align, "va": "center", "fontsize": mark.size, "clip_on": True}
            axes.text(mark.x, mark.y, plain(mark.text), **look)


class _Axes(Axes):
    """Axes whose logarithmic scales have plain labels, which draw much faster than typeset powers."""

    def set_xscale(self, value: Any, **options: Any) -> None:
        super().set_xscale(value, **options)
        _LogTicks.put_on(self.xaxis)

    def set_yscale(self, value: Any, **options: Any) -> None:
        super().set_yscale(value, **options)
        _LogTicks.put_on(self.yaxis)


class _LogTicks(LogLocator):
    """The ticks of the report's own charts."""

    @classmethod
    def put_on(cls, axis: Any) -> None:
        if axis.get_scale() == "log":
            axis.set_major_locator(cls())
            axis.set_major_formatter(lambda value, _: log_label(value, *axis.get_view_interval()))
            axis.set_minor_locator(NullLocator())

    def tick_values(self, vmin: float, vmax: float) -> Any:
        return np.array(log_ticks(min(vmin, vmax), max(vmin, vmax)))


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
    escaped = UNPRINTABLE.sub(" ", str(text)).replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + escaped if escaped.startswith("_") else escaped


def shown_in_notebooks(made: Figure) -> Figure:
    """Let a notebook draw the figure, which it otherwise does only once pyplot has been used."""

    def as_png() -> bytes:
        save(made, "figure.png", stream := io.BytesIO())
        return stream.getvalue()

    made._repr_png_ = as_png  # type: ignore[attr-defined]
    return made
