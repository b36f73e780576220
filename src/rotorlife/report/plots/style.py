"""One look for every figure. Figures are made without pyplot, so no screen is needed."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

from rotorlife.errors import InputError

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


def figure(rows: int = 1, columns: int = 1, size: tuple[float, float] | None = None, **shared: Any) -> Any:
    """A Figure and its axes, as ``pyplot.subplots`` gives them; `size` is in inches."""
    with matplotlib.rc_context(_STYLE):
        made = Figure(figsize=size or (1.2 + 4.6 * columns, 0.5 + 3.4 * rows), layout="constrained")
        return made, made.subplots(rows, columns, **shared)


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
