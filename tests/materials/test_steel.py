"""Steel curves against worked answers and against fatpack."""

import fatpack
import numpy as np
import pytest
from pydantic import ValidationError

from rotorlife.config.sn_curve import SnCurveConfig
from rotorlife.materials.steel import DNV

STRESS = np.array([80, 40, 20, 10]) / 1.108554  # MN m on a tube of 6 m by 40 mm
CYCLES = np.array([1e4, 1e6, 2e7, 2e8])
RANGES = np.geomspace(3, 600, 97)


def damage(ranges, **keys):
    return SnCurveConfig(**keys).build().damage(ranges)


@pytest.mark.parametrize(
    ("keys", "lives"),
    [
        ({"dnv": "D", "thickness_mm": 40}, [2.92772e6, 4.12444e7, 1.31982e9, 4.22343e10]),
        ({"eurocode": 80}, [2.72459e6, 5.81663e7, 1.86132e9, 5.95623e10]),
    ],
)
def test_the_worked_lives(keys, lives):
    assert 1 / damage(STRESS, **keys) == pytest.approx(lives, rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "total"),
    [
        ({"dnv": "d", "thickness_mm": 40}, 0.047550),
        ({"log10_k": 12.164, "sn_exponent": 3, "thickness_mm": 40, "thickness_exponent": 0.2}, 0.28627),
        ({"log10_k": 15.606, "sn_exponent": 5, "stress_concentration": 1.098561}, 0.051893),
        ({"eurocode": 80}, 0.034965),
        ({"eurocode": 80, "cut_off": True}, 0.020862),
    ],
)
def test_the_worked_miner_sums(keys, total):
    assert CYCLES @ damage(STRESS, **keys) == pytest.approx(total, rel=3e-5)


def test_weibull_ranges_on_curve_d():
    edges = np.geomspace(0.01, 2000, 20_001)
    counts = -1e8 * np.diff(np.exp(-((edges / 8) ** 0.8)))
    assert counts @ damage(np.sqrt(edges[1:] * edges[:-1]), dnv="D") == pytest.approx(0.417705, rel=1e-5)
    # By its numbers, the second line follows from continuity, as in qats.
    numbers = {"log10_k": 12.164, "sn_exponent": 3, "second_exponent": 5, "knee_cycles": 1e7}
    assert counts @ damage(np.sqrt(edges[1:] * edges[:-1]), **numbers) == pytest.approx(0.417495, rel=1e-5)


@pytest.mark.parametrize("category", [36, 71, 80, 160])
def test_eurocode_curves_are_fatpacks(category):
    two, three = fatpack.BiLinearEnduranceCurve(category), fatpack.TriLinearEnduranceCurve(category)
    assert 1 / damage(RANGES, eurocode=category) == pytest.approx(two.get_endurance(RANGES), rel=1e-9)
    with_cut_off = damage(RANGES, eurocode=category, cut_off=True)
    assert with_cut_off == pytest.approx(1 / three.get_endurance(RANGES), rel=1e-9, abs=1e-30)


@pytest.mark.parametrize(("environment", "knee"), [("air", 1e7), ("cathodic_protection", 1e6)])
@pytest.mark.parametrize("name", DNV)
def test_dnv_curves_are_fatpacks_with_the_knee_at_its_nominal_life(name, environment, knee):
    peer = fatpack.BiLinearEnduranceCurve(10 ** ((getattr(DNV[name], environment) - np.log10(knee)) / 3))
    peer.Nc = peer.Nd = knee
    found = 1 / damage(RANGES, dnv=name, environment=environment)
    assert found == pytest.approx(peer.get_endurance(RANGES), rel=0.004)  # the intercepts have three decimals


def test_free_corrosion_has_one_slope_and_a_third_of_the_life_in_air():
    for name in DNV:
        found = damage(RANGES, dnv=name, environment="free_corrosion") / RANGES**3
        assert found == pytest.approx(3 * damage(600, dnv=name) / 600**3, rel=10**0.001 - 1, abs=0)


def test_thickness_and_concentration_move_the_knee_and_the_cut_off_too():
    plain = {"dnv": "F", "cut_off_cycles": 2e8}
    found = damage(RANGES, **plain, thickness_mm=100, stress_concentration=1.3)
    assert found == pytest.approx(damage(RANGES * 1.3 * 4**0.25, **plain), rel=1e-9, abs=0)
    assert damage(RANGES, **plain, thickness_mm=10).tolist() == damage(RANGES, **plain).tolist()
    assert damage(0.0, dnv="F") == 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "give one of"),
        ({"dnv": "D", "eurocode": 80}, "give one of"),
        ({"dnv": "C1"}, "W3"),
        ({"dnv": "D", "sn_exponent": 4}, "only with `log10_k`"),
        ({"eurocode": 80, "environment": "air"}, "only with `dnv`"),
        ({"eurocode": 80, "thickness_mm": 40}, "needs a `thickness_exponent`"),
        ({"dnv": "D", "thickness_mm": 0.04}, "greater than or equal to 1"),
        ({"log10_k": 12, "sn_exponent": 3, "second_exponent": 5}, "needs both"),
    ],
)
def test_a_curve_that_could_be_misread_is_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        SnCurveConfig(**keys)
