import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from rotorlife.materials import Goodman, PiecewiseLinear, SnCurve, fit_coupons, read_coupons
from rotorlife.materials.miner import miner_sums

CURVES = {0.1: SnCurve(6.4, 17.7), 10.0: SnCurve(22, 54.7), -1.0: SnCurve(7.6, 22.4), 0.5: SnCurve(8.2, 20.4)}
DIAGRAM = PiecewiseLinear(CURVES, 870.0, 690.0)


def reproduces_its_curves(diagram):
    amplitude = np.geomspace(20, 150, 7)
    for r_value, curve in diagram.curves.items():
        mean = amplitude * (1 + r_value) / (1 - r_value)
        assert diagram.log_life(amplitude, mean) == pytest.approx(curve.log_life(amplitude), abs=1e-9)


def test_diagram_reproduces_each_curve():
    reproduces_its_curves(DIAGRAM)


def test_qq1_diagram_reproduces_each_curve(shared_data):
    reproduces_its_curves(fit_coupons(read_coupons(shared_data / "coupons" / "qq1.csv")).mean_diagram())


@given(amplitude=st.floats(5, 120), mean=st.floats(-400, 450))
def test_life_is_that_of_the_line_through_the_cycle(amplitude, mean):
    def miss(log_life):
        return np.interp(mean, *DIAGRAM.corners(np.exp(log_life))) - amplitude

    life = DIAGRAM.log_life(np.array([amplitude]), np.array([mean]))
    assert life == pytest.approx([optimize.brentq(miss, 5.0, 200.0)], abs=1e-7)


def test_goodman_by_hand_and_as_a_diagram_of_one_curve():
    amplitude, mean = np.full(3, 50.0), np.array([-345.0, 0.0, 435.0])
    expected = CURVES[-1].log_life([100.0, 50.0, 100.0])
    assert Goodman(CURVES[-1], 870.0, 690.0).log_life(amplitude, mean) == pytest.approx(expected)
    assert PiecewiseLinear({-1.0: CURVES[-1]}, 870.0, 690.0).log_life(amplitude, mean) == pytest.approx(
        expected
    )


def test_a_mean_beyond_the_static_strength_fails_at_once():
    life = DIAGRAM.log_life(np.array([1.0, 1.0]), np.array([900.0, -700.0]))
    assert np.isfinite(life).all()
    assert (life < 0).all()


def test_many_scales_at_once_equal_each_alone():
    amplitude, mean = np.full(5, 40.0), np.linspace(-200, 200, 5)
    together = DIAGRAM.log_life(amplitude, mean, np.array([[1.0], [1.7]]))
    assert together[1] == pytest.approx(DIAGRAM.log_life(1.7 * amplitude, 1.7 * mean))


def test_two_slopes_meet_at_the_knee():
    curve = SnCurve(3.0, 12.0, knee=(100.0, 5.0))
    assert np.exp(curve.log_life([200.0, 100.0, 50.0])) == pytest.approx([1e6 / 8, 1e6, 32e6])
    assert curve.amplitude([1e6 / 8, 32e6]) == pytest.approx([200, 50])


def test_miner_sum_of_a_two_block_test_by_hand():
    spectrum = np.array([4.0, 2.0]), np.zeros(2), np.array([1.0, 9.0])
    lives = 10**22.4 / np.array([300.0, 150.0]) ** 7.6
    sums = miner_sums(DIAGRAM, spectrum, np.array([300.0]), np.array([5000.0]))
    assert sums == pytest.approx([500 / lives[0] + 4500 / lives[1]])
