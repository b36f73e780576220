"""Draw the report's figures, save each as a file, and hand it back for the page."""

import base64
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from rotorlife.report.blocks import Picture
from rotorlife.report.plots.panels import plain_decades
from rotorlife.report.results import Channel
from rotorlife.report.style import NothingToDraw, page_style, save

_LARGEST = 1e150  # beyond this, matplotlib's own arithmetic overflows


@dataclass(frozen=True)
class Gallery:
    """The figures of the page or of one channel; `folder` is the one that has `report.html`."""

    folder: Path
    prefix: str = ""

    def of(self, channel: Channel) -> "Gallery":
        """The channel's place keeps file names distinct, even where letter case does not count."""
        letters = re.sub(r"[^a-z0-9]+", "_", channel.name.lower())[:40].strip("_")
        return Gallery(self.folder, f"{channel.place}_{letters or 'channel'}_")

    def draw(
        self, name: str, title: str, caption: str, plot: Callable[..., Figure], *given: Any, style: str = ""
    ) -> Picture:
        """`plot(*given)`, whose first argument is the table that it cannot do without."""
        if given[0].empty:
            return Picture(title, "Not drawn: the run has no results for it.")
        file = f"figures/{self.prefix}{name}.svg"
        path = self.folder / file
        path.parent.mkdir(exist_ok=True)
        drawable = [_drawable(each) if isinstance(each, pd.DataFrame) else each for each in given]
        try:
            # The browser sets the text, so glyphs that matplotlib's own font lacks are no loss.
            with page_style(), warnings.catch_warnings(action="ignore"):
                save(plain_decades(plot(*drawable)), path)
        except NothingToDraw as reason:
            return Picture(title, f"Not drawn: {reason}.")
        except Exception as error:  # one figure must not cost a run its results
            path.unlink(missing_ok=True)
            return Picture(title, f"Drawing failed ({type(error).__name__}: {error}).", style="broken")
        image = path.read_bytes().replace(b"\r\n", b"\n")
        path.write_bytes(image)
        if drawable[0] is not given[0]:
            caption += " Infinite values are left out."
        source = "data:image/svg+xml;base64," + base64.b64encode(image).decode()
        return Picture(title, caption, file, source, style)


def _drawable(table: pd.DataFrame) -> pd.DataFrame:
    numbers = table.select_dtypes("float")
    huge = abs(numbers.to_numpy()) > _LARGEST
    return table.assign(**numbers.mask(huge)) if huge.any() else table
