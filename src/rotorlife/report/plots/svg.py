"""A `Chart` as SVG. The layout is fixed and the browser sets the text, so no font is measured."""

from collections.abc import Iterator
from html import escape

import numpy as np

from rotorlife.report.plots.chart import GRID, UNPRINTABLE, Area, Chart, Label, Line, Panel

_FONT, _KEY_FONT, _KEY_ROW, _SAMPLE = 9, 8, 11, 20
_LETTER = 0.53  # a letter's mean width over the font's size
_BELOW, _RIGHT, _ABOVE, _TITLE = 34, 16, 6, 13
# Each marker's corners, for a size of 2. A circle is a line of no length with round ends.
_CORNERS = {
    "s": ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
    "D": ((0, -1.3), (1.3, 0), (0, 1.3), (-1.3, 0)),
    "^": ((0, -1.2), (1.2, 1), (-1.2, 1)),
    "v": ((0, 1.2), (1.2, -1), (-1.2, -1)),
    ">": ((1.2, 0), (-1, 1.2), (-1, -1.2)),
}


def as_svg(chart: Chart) -> bytes:
    """The same chart gives the same bytes."""
    key, top = _key(chart)
    width, height = chart.width / chart.columns, (chart.height - top) / chart.rows
    marks = (mark for panel in chart.panels for mark in panel.marks)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{chart.width:g}pt" height="{chart.height:g}pt" '
        f'viewBox="0 0 {chart.width:g} {chart.height:g}" font-family="Arial,Helvetica,sans-serif" '
        'stroke-linejoin="round"><rect width="100%" height="100%" fill="#fff"/>',
        *dict.fromkeys(_stripes(mark) for mark in marks if isinstance(mark, Area) and mark.hatch),
        *key,
    ]
    for place, panel in enumerate(chart.panels):
        row, column = divmod(place, chart.columns)
        above = _ABOVE + _TITLE * bool(panel.title)
        parts += [
            f'<g transform="translate({column * width + chart.left:.1f} {top + row * height + above:.1f})">',
            *_panel(panel, width - chart.left - _RIGHT, height - above - _BELOW, chart.left),
            "</g>",
        ]
    return "\n".join([*parts, "</svg>\n"]).encode()


def _key(chart: Chart) -> tuple[list[str], float]:
    """The key above the panels, where it hides no data; and its height."""
    start = min(chart.left, 30.0) if chart.width < 400 else chart.left
    parts, x, y = [], start, 7.0
    for mark in chart.key():
        width = _SAMPLE + 12 + _LETTER * _KEY_FONT * len(mark.label)
        if x > start and x + width > chart.width + 8:
            x, y = start, y + _KEY_ROW
        if isinstance(mark, Area):
            parts.append(_area(mark, x + np.array([6, _SAMPLE, _SAMPLE, 6]), y + np.array([-3, -3, 3, 3])))
        else:
            middle = x + (_SAMPLE / 2 if mark.width else _SAMPLE - 2)
            parts.append(_stroke(mark, np.array([x, x + _SAMPLE]), np.array([y, y])))
            parts.append(_markers(mark, np.array([middle]), np.array([y])))
        parts.append(_text(x + _SAMPLE + 3, y, mark.label, _KEY_FONT, "start"))
        x += width
    return parts, max(y + 5, 23 * (chart.width < 400))  # narrow charts stand side by side, and line up


def _panel(panel: Panel, width: float, height: float, left: float) -> Iterator[str]:
    across, up = panel.scales()
    columns = (width * across.share([at for at, _ in across.ticks])).tolist()
    rows = (height * (1 - up.share([at for at, _ in up.ticks]))).tolist()
    grid = [f"M{x:.1f} 0V{height:.1f}" for x in columns if panel.x.grid]
    grid += [f"M0 {y:.1f}H{width:.1f}" for y in rows if panel.y.grid]
    yield f'<path d="{"".join(grid)}" stroke="{GRID}" stroke-width=".7"/>'
    yield f'<svg width="{width:.1f}" height="{height:.1f}">'  # clips its marks
    for mark in panel.marks:
        x, y = width * across.share(mark.x), height * (1 - up.share(mark.y))
        if isinstance(mark, Line):
            yield _stroke(mark, x, y) + _markers(mark, x, y)
        elif isinstance(mark, Area):
            yield _area(mark, x, y)
        elif isinstance(mark, Label) and np.isfinite(x + y).all():
            yield _text(x[0], y[0], mark.text, mark.size, "start" if mark.align == "left" else "middle")
    ticks = "".join([*(f"M{x:.1f} {height:.1f}v3" for x in columns), *(f"M0 {y:.1f}h-3" for y in rows)])
    yield "</svg>"
    yield f'<path d="M0 0V{height:.1f}H{width:.1f}{ticks}" fill="none" stroke="#000" stroke-width=".7"/>'
    yield from (_text(x, height + 10, text) for x, (_, text) in zip(columns, across.ticks, strict=True))
    yield from (_text(-5, y, text, anchor="end") for y, (_, text) in zip(rows, up.ticks, strict=True))
    yield _text(width / 2, height + 23, panel.x.label)
    size = _fitting(panel.y.label, height + _BELOW)
    yield f'<g transform="rotate(-90)">{_text(-height / 2, 9 - left, panel.y.label, size)}</g>'
    yield _text(0, -8, panel.title, _fitting(panel.title, width + _RIGHT), "start")


def _fitting(text: str, room: float) -> float:
    return min(_FONT, room / (_LETTER * len(text) or 1))


def _text(x: float, y: float, text: str, size: float = _FONT, anchor: str = "middle") -> str:
    """Text whose middle is at the height `y`."""
    place = f'x="{x:.1f}" y="{y + 0.35 * size:.1f}" font-size="{size:.3g}" text-anchor="{anchor}"'
    return f"<text {place}>{escape(UNPRINTABLE.sub(' ', text), quote=False)}</text>" if text else ""


def _path(x: np.ndarray, y: np.ndarray) -> str:
    known = np.isfinite(x + y)
    begins = known & ~np.append(False, known[:-1])
    steps = zip(np.where(begins, "M", " ")[known].tolist(), x[known].tolist(), y[known].tolist(), strict=True)
    return "".join([f"{pen}{across:.1f} {up:.1f}" for pen, across, up in steps])


def _stroke(line: Line, x: np.ndarray, y: np.ndarray) -> str:
    if not line.width:
        return ""
    dashes = f' stroke-dasharray="{" ".join(map(str, line.dashes))}"' if line.dashes else ""
    return f'<path d="{_path(x, y)}" fill="none" stroke="{line.colour}" stroke-width="{line.width}"{dashes}/>'


def _markers(line: Line, x: np.ndarray, y: np.ndarray) -> str:
    if not line.marker:
        return ""
    shape, paint = "h0", f'stroke="{line.colour}" stroke-width="{line.size}" stroke-linecap="round"'
    if line.marker in _CORNERS:
        corners = line.size / 2 * np.array(_CORNERS[line.marker])
        x, y = x + corners[0, 0], y + corners[0, 1]
        shape = "l" + " ".join(f"{step:.1f}" for step in np.diff(corners, axis=0).ravel()) + "z"
        paint = f'fill="{line.colour}"'
    known = np.isfinite(x + y)
    places = zip(x[known].tolist(), y[known].tolist(), strict=True)
    return f'<path d="{"".join([f"M{across:.1f} {up:.1f}{shape}" for across, up in places])}" {paint}/>'


def _area(area: Area, x: np.ndarray, y: np.ndarray) -> str:
    fill = f"url(#{_pattern(area)})" if area.hatch else area.colour
    return f'<path d="{_path(x, y)}" fill="{fill}"/>'


def _pattern(area: Area) -> str:
    return f"stripes{area.colour}{area.hatch}".replace("#", "-")


def _stripes(area: Area) -> str:
    return (
        f'<pattern id="{_pattern(area)}" width="3" height="3" patternUnits="userSpaceOnUse" '
        f'patternTransform="rotate(45)"><rect width="3" height="3" fill="{area.colour}"/>'
        f'<rect width=".8" height="3" fill="{area.hatch}"/></pattern>'
    )
