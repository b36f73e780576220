import numpy as np
import pytest

from rotorlife.config.site import SiteConfig
from rotorlife.site.weights import even_edges, weigh
from rotorlife.units import SECONDS_PER_YEAR


def test_records_outside_cut_in_and_cut_out_have_no_weight_even_in_a_bin_that_reaches_inside():
    climate = SiteConfig(iec_class="IIB", cut_in=3, cut_out=25).build().climate()
    wind, seconds = np.array([2.5, 3.2, 3.8, 24.5, 26.0]), np.array([600.0, 600, 300, 600, 600])
    edges = even_edges(wind, 2.0)
    assert (edges[0], edges[-1]) == (2, 28)
    above = np.exp(-np.pi / 4 * (np.array([3, 4, 24, 25]) / 8.5) ** 2)  # Rayleigh
    low, high = (above[0] - above[1]) / 900, (above[2] - above[3]) / 600
    expected = SECONDS_PER_YEAR * np.array([0, low, low, high, 0])
    assert weigh(wind, seconds, edges.tolist(), climate).of_records == pytest.approx(expected)
