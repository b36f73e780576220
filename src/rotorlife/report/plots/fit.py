"""A sample against the models fitted to it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from scipy import special

from rotorlife.distributions.fitting import SampleFit
from rotorlife.report.plots.chart import COLOURS, GREY
from rotorlife.report.plots.style import figure, plain

__all__ = ["probability_plot"]

_MOST_POINTS = 600


def probability_plot(
    values: np.ndarray, weights: np.ndarray, fits: Sequence[SampleFit], label: str, threshold: float = 0.0
) -> Figure:
    """The density, and the upper tail on a scale that makes an exponential straight.

    The fits are to the excess of the values over `threshold`.
    """
    made, (body, tail) = figure(1, 2, size=(11.5, 4.2))
    order = np.argsort(values)[::-1]
    exceedance = np.cumsum(weights[order]) / (weights.sum() + 1)
    shown = np.unique(np.geomspace(1, len(order), _MOST_POINTS).astype(int)) - 1
    tail.semilogy(values[order][shown], exceedance[shown], "o", color=GREY, ms=3.5, label="data", zorder=3)
    bins = int(np.clip(np.sqrt(len(values)), 4, 60))
    heights, _, _ = body.hist(values, bins, weights=weights, density=True, color="#D0D0D0")
    u = np.linspace(-3.0, -special.ndtri(min(exceedance[0] / 10, 1e-3)), 400)
    for number, fit in enumerate(fits):
        excess = fit.distribution.from_normal(u)
        style = {"color": COLOURS[number % len(COLOURS)], "ls": "--" if number >= len(COLOURS) else "-"}
        body.plot(threshold + excess, fit.distribution.pdf(excess), **style)
        tail.semilogy(threshold + excess, special.ndtr(-u), label=fit.model, **style)
    low, span = values.min(), np.ptp(values)
    name = plain(label[0].upper() + label[1:])
    body.set(xlim=(low - 0.2 * span, low + 1.2 * span), ylim=(0, 1.6 * heights.max()))
    body.set(xlabel=name, ylabel="Probability density")
    tail.set(xlim=(low - 0.1 * span, min(tail.get_xlim()[1], low + 2.5 * span)))
    tail.set(xlabel=name, ylabel="Probability of exceedance")
    made.legend(loc="outside right upper", frameon=False)
    return made
