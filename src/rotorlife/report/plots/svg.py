"""A `Chart` as SVG. The layout is fixed and the browser sets the text, so no font is measured."""

from collections.abc import Iterator
from html import escape

import numpy as np

from rotorlife.report.plots.chart import GRID, UNPRINTABLE, Area, Chart, Label, Line, Panel, Scale

_FONT, _KEY_FONT, _KEY_ROW, _SAMPLE = 9, 8, 11, 20
# A letter's width over the font's size, in the widest font that may stand in for Arial.
_LETTER, _LETTERS = 0.64, dict.fromkeys(" ,.:;()-/'fijlrtI", 0.35) | dict.fromkeys("mwMW=%", 0.92)
_BELOW, _RIGHT, _ABOVE, _TITLE, _Y_LABEL, _LEAST_LEFT = 34, 16, 6, 13, 16, 44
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
    scales = [panel.scales() for panel in chart.panels]
    rooms = [
        8 + _Y_LABEL * bool(panel.y.label) + max((_width(text) for _, text in up.ticks), default=0)
        for panel, (_, up) in zip(chart.panels, scales, strict=True)
    ]
    lefts = [max([_LEAST_LEFT, *rooms[at :: chart.columns]]) for at in range(chart.columns)]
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
        left, size = lefts[column], (width - lefts[column] - _RIGHT, height - above - _BELOW)
        if panel.bare:
            side = min(width, height - above)
            left, size = (width - side) / 2, (side, side)
        parts += [
            f'<g transform="translate({column * width + left:.1f} {top + row * height + above:.1f})">',
            *_panel(panel, *scales[place], *size, left),
            "</g>",
        ]
    return "\n".join([*parts, "</svg>\n"]).encode()


def _key(chart: Chart) -> tuple[list[str], float]:
    """The key above the panels, where it hides no data; and its height."""
    start = 16.0
    parts, x, y = [], start, 7.0
    for mark in chart.key():
        width = _SAMPLE + 11 + _width(mark.label, _KEY_FONT)
        if x > start and x + width > chart.width + 6:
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


def _panel(panel: Panel, across: Scale, up: Scale, width: float, height: float, left: float) -> Iterator[str]:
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
            yield _label(mark, x[0], y[0])
    yield "</svg>"
    if panel.bare:
        return
    ticks = "".join([*(f"M{x:.1f} {height:.1f}v3" for x in columns), *(f"M0 {y:.1f}h-3" for y in rows)])
    yield f'<path d="M0 0V{height:.1f}H{width:.1f}{ticks}" fill="none" stroke="#000" stroke-width=".7"/>'
    yield from (_text(x, height + 10, text) for x, text in _apart(columns, across))
    yield from (_text(-5, y, text, anchor="end") for y, (_, text) in zip(rows, up.ticks, strict=True))
    yield _text(width / 2, height + 23, panel.x.label, _fitting(panel.x.label, width + 2 * _RIGHT))
    size = _fitting(panel.y.label, height + _BELOW)
    yield f'<g transform="rotate(-90)">{_text(-height / 2, 9 - left, panel.y.label, size)}</g>'
    yield _text(0, -8, panel.title, _fitting(panel.title, width + _RIGHT), "start")


def _apart(places: list[float], scale: Scale) -> Iterator[tuple[float, str]]:
    """The ticks' labels, less those that would touch the one before."""
    end = -np.inf
    for x, (_, text) in sorted(zip(places, scale.ticks, strict=True)):
        if x - _width(text) / 2 > end:
            end = x + _width(text) / 2 + 3
            yield x, text


def _width(text: str, size: float = _FONT) -> float:
    return size * sum(_LETTERS.get(letter, _LETTER) for letter in text)


def _fitting(text: str, room: float) -> float:
    return min(_FONT, room / (_width(text, 1) or 1))


def _label(label: Label, x: float, y: float) -> str:
    text = _text(x, y, label.text, label.size, "start" if label.align == "left" else "middle")
    if not label.backing:
        return text
    width = _width(label.text, label.size) + 3
    start = x - (1.5 if label.align == "left" else width / 2)
    box = f"M{start:.1f} {y - label.size / 2:.1f}h{width:.1f}v{label.size:g}h{-width:.1f}"
    return f'<path d="{box}" fill="{label.backing}"/>{text}'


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
    elif line.hollow:
        radius = line.size / 2
        x, shape = x - radius, f"a{radius:g} {radius:g} 0 1 1 0 .01z"
    if line.hollow:
        paint = f'fill="none" stroke="{line.colour}" stroke-width=".8"'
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
