"""A sample against the models fitted to it."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from rotorlife.distributions.fitting import SampleFit
from rotorlife.report.plots.chart import (
    COLOURS,
    DASHED,
    GREY,
    WIDE,
    Area,
    Axis,
    Chart,
    Line,
    Mark,
    Panel,
    points,
)
from rotorlife.report.plots.panels import steps

_MOST_POINTS = 600


def probability_plot(
    values: np.ndarray, weights: np.ndarray, fits: Sequence[SampleFit], label: str, threshold: float = 0.0
) -> Chart:
    """The density, and the upper tail on a scale that makes an exponential straight.

    The fits are to the excess of the values over `threshold`.
    """
    order = np.argsort(values)[::-1]
    exceedance = np.cumsum(weights[order]) / (weights.sum() + 1)
    shown = np.unique(np.geomspace(1, len(order), _MOST_POINTS).astype(int)) - 1
    bins = int(np.clip(np.sqrt(len(values)), 4, 60))
    heights, edges = np.histogram(values, bins, weights=weights, density=True)
    body: list[Mark] = [Area(*steps(edges, heights), "#D0D0D0")]
    tail, largest = list[Mark](), values.max()
    u = np.linspace(-3.0, -special.ndtri(min(exceedance[0] / 10, 1e-3)), 400)
    for number, fit in enumerate(fits):
        excess = fit.distribution.from_normal(u)
        colour, dashes = COLOURS[number % len(COLOURS)], DASHED if number >= len(COLOURS) else ()
        body.append(Line(threshold + excess, fit.distribution.pdf(excess), colour, dashes=dashes))
        tail.append(Line(threshold + excess, special.ndtr(-u), colour, fit.model, dashes))
        largest = np.fmax(largest, threshold + excess[-1])
    tail.append(points(values[order][shown], exceedance[shown], GREY, "data", size=3.5))
    low, span, name = values.min(), np.ptp(values), label[0].upper() + label[1:]
    density = Axis("Probability density", 0, 1.6 * heights.max())
    reach = Axis(name, low - 0.1 * span, min(largest + 0.1 * span, low + 2.5 * span))
    panels = [
        Panel(Axis(name, low - 0.2 * span, low + 1.2 * span), density, body),
        Panel(reach, Axis("Probability of exceedance", log=True), tail),
    ]
    return Chart(panels, 2, WIDE, 240)
