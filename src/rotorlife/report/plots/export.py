"""A `Chart` as a matplotlib Figure or an image file. It is made without pyplot, so no screen is needed."""

import io
from pathlib import Path
from typing import Any, BinaryIO

import matplotlib
from matplotlib.figure import Figure

from rotorlife.errors import InputError
from rotorlife.report.plots.chart import GRID, UNPRINTABLE, Area, Chart, Line, NothingToDraw, Panel

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": GRID,
    "font.size": 9,
    "legend.fontsize": 8,
}
# Without a date, reruns give the same bytes.
_UNDATED: dict[str, dict[str, Any]] = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def as_figure(chart: Chart) -> Figure:
    """A Figure for a user to change or save, which looks the same whatever their matplotlibrc says."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        made = Figure(figsize=(chart.width / 60, chart.height / 55), layout="constrained")
        for place, panel in enumerate(chart.panels, start=1):
            _draw(made.add_subplot(chart.rows, chart.columns, place), panel)
        pairs = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in made.axes)
        if key := {label: handle for each in pairs for handle, label in each}:
            columns = int(chart.width // 120)
            made.legend(key.values(), key, loc="outside upper center", ncols=columns, frameon=False)

    def as_png() -> bytes:
        _write(made, ".png", stream := io.BytesIO())
        return stream.getvalue()

    # Without this, a notebook draws a Figure only once pyplot has been used.
    made._repr_png_ = as_png  # type: ignore[attr-defined]
    return made


def save(chart: Chart, path: str | Path) -> None:
    """Save in the format that the name ends with."""
    suffix = Path(path).suffix.lower()
    if suffix not in _UNDATED:
        raise InputError(f"{path}: a figure's name must end in .png, .svg or .pdf.")
    try:
        _write(as_figure(chart), suffix, path)
    except NothingToDraw as reason:
        raise InputError(f"{path} cannot be drawn: {reason}. Run without --plot.") from None


def _write(made: Figure, suffix: str, target: str | Path | BinaryIO) -> None:
    with matplotlib.rc_context({"svg.hashsalt": "rotorlife"}):
        made.savefig(target, format=suffix[1:], dpi=110, metadata=_UNDATED[suffix])


def _draw(axes: Any, panel: Panel) -> None:
    across, up = panel.scales()
    for side, axis, scale in zip("xy", (panel.x, panel.y), (across, up), strict=True):
        axes.set(**{f"{side}scale": "log" if scale.log else "linear", f"{side}label": _plain(axis.label)})
        places, texts = [at for at, _ in scale.ticks], [_plain(text) for _, text in scale.ticks]
        getattr(axes, f"set_{side}ticks")(places, texts)
        axes.set(**{f"{side}lim": (scale.start, scale.end)})
        axes.grid(axis.grid, axis=side)
    axes.set_title(_plain(panel.title), loc="left", fontsize="medium")
    axes.minorticks_off()
    if panel.bare:
        axes.set_aspect("equal")
        axes.set_axis_off()
    for mark in panel.marks:
        x, y = across.near(mark.x), up.near(mark.y)
        if isinstance(mark, Line):
            dashes = (0, [each / mark.width for each in mark.dashes]) if mark.dashes else "-"
            look: dict[str, Any] = {
                "linestyle": dashes if mark.width else "",
                "linewidth": mark.width,
                "marker": mark.marker,
            }
            look |= {"markerfacecolor": "none"} if mark.hollow else {}
            axes.plot(x, y, color=mark.colour, markersize=mark.size, label=_plain(mark.label), **look)
        elif isinstance(mark, Area):
            look = {"hatch": "////", "edgecolor": mark.hatch} if mark.hatch else {}
            axes.fill(x, y, facecolor=mark.colour, linewidth=0, label=_plain(mark.label), **look)
        else:
            look = {"ha": mark.align, "va": "center", "fontsize": mark.size, "clip_on": True}
            look |= {"bbox": {"color": mark.backing, "pad": 0.5}} if mark.backing else {}
            axes.text(mark.x, mark.y, _plain(mark.text), **look)


def _plain(text: object) -> str:
    """A user's text for a label: dollar signs do not start mathematics, and legends do not hide it."""
    escaped = UNPRINTABLE.sub(" ", str(text)).replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + escaped if escaped.startswith("_") else escaped
