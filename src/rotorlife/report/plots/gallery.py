"""The report's figures: named when the page is laid out, and drawn when they are asked for."""

import base64
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from rotorlife.report.blocks import Picture
from rotorlife.report.plots.chart import HALF, WIDE, Chart, NothingToDraw
from rotorlife.report.plots.svg import as_svg
from rotorlife.report.results import Channel

_LARGEST = 1e150  # beyond this, the arithmetic of an axis overflows
_SHARES: dict[float, str] = {HALF: "half", WIDE: "wide"}


@dataclass(frozen=True)
class Gallery:
    """The figures of the page or of one channel."""

    prefix: str = ""
    channel: str = ""

    def of(self, channel: Channel) -> "Gallery":
        """The channel's place keeps file names distinct, even where letter case does not count."""
        letters = re.sub(r"[^a-z0-9]+", "_", channel.name.lower())[:40].strip("_")
        return Gallery(f"{channel.place}_{letters or 'channel'}_", channel.name)

    def draw(self, name: str, title: str, caption: str, plot: Callable[..., Chart], *given: Any) -> Picture:
        """`plot(*given)`, whose first argument is the table that it cannot do without."""
        if given[0].empty:
            return Picture(title, "Not drawn: the run has no results for it.")
        drawable = [_drawable(each) if isinstance(each, pd.DataFrame) else each for each in given]
        caption += " Infinite values are left out." * (drawable[0] is not given[0])

        def make() -> Chart:
            with warnings.catch_warnings(action="ignore"):
                return plot(*drawable)

        return Picture(title, caption, name, self.channel, f"figures/{self.prefix}{name}.svg", make=make)


def drawn(picture: Picture) -> tuple[Picture, bytes]:
    """The picture with its image, and that as SVG; or with the reason why it has none."""
    if picture.make is None:
        return picture, b""
    try:
        made = picture.make()
        image = as_svg(made)
    except NothingToDraw as reason:
        return Picture(picture.title, f"Not drawn: {reason}."), b""
    except Exception as error:  # one figure must not cost a run its results
        return Picture(
            picture.title, f"Drawing failed ({type(error).__name__}: {error}).", style="broken"
        ), b""
    source = "data:image/svg+xml;base64," + base64.b64encode(image).decode()
    return replace(picture, source=source, style=_SHARES.get(made.width, "")), image


def _drawable(table: pd.DataFrame) -> pd.DataFrame:
    numbers = table.select_dtypes("float")
    huge = abs(numbers.to_numpy()) > _LARGEST
    return table.assign(**numbers.mask(huge)) if huge.any() else table
