"""Expressions: what they mean, and what is refused."""

import math
import subprocess
import sys

import numpy as np
import pytest

from rotorlife import InputError
from rotorlife.records.expression import FUNCTIONS, parse
from rotorlife.records.loads import bridge_angle

A, B = np.array([0.2, 0.5, 0.9]), np.array([3.0, -1.0, 0.25])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a - b - 1", A - B - 1),
        ("a / b / 2 * 3", A / B / 2 * 3),
        ("-a^2 + 2**-b", -(A**2) + 2**-B),
        ("a^2^3", A**8),
        ("+a * -(b + .5e1) \N{MINUS SIGN} 2^24", A * -(B + 5) - 2**24),
        ("b % 2 + a * -7 % 3", B % 2 + A * -7 % 3),
        ("SQRT(a) * Abs(b) * sqrt(4) + sign(b)", 2 * A**0.5 * abs(B) + [1, -1, 1]),
        ("sind(30 * b) + cos(pi * a) + tand(45)", np.sin(np.pi * B / 6) + np.cos(np.pi * A) + 1),
        ("atan2d(a, b) + asind(a)", np.degrees(np.arctan2(A, B) + np.arcsin(A))),
        ("max(a, b) - min(b, 0) + hypot(a, 1)", np.array([3, 1.5, 0.9]) + np.sqrt(A**2 + 1)),
        ("log(exp(a)) + log10(100 * a)\n", A + 2 + np.log10(A)),
        ("+".join(["a"] * 1500), 1500 * A),
    ],
    ids=lambda given: given[:20] if isinstance(given, str) else "",
)
def test_it_means_what_mathematics_does(text, expected):
    assert parse(text)({"a": A, "b": B}) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_of_a_constant_is_that_of_a_column(name):
    second = ", 0.7" * (name in ("atan2", "atan2d", "hypot", "min", "max"))
    assert parse(f"{name}(a{second}) - {name}(0.5{second})")({"a": A})[1] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("quote", "`'\"")
def test_any_name_can_be_written(quote):
    rng, letters = np.random.default_rng(0), list("`'\" \n\\()[]^*.,-\N{MINUS SIGN}1aµ塔")
    for name in ("".join(rng.choice(letters, rng.integers(1, 8))) for _ in range(300)):
        assert parse(f"2 * {quote}{name.replace(quote, 2 * quote)}{quote}").columns == [name]


def test_names_that_python_keeps_for_itself_are_columns():
    text = "lambda + import + max * `pi` + Gierwinkel_ä + __class__ + `3`"
    assert parse(text).columns == ["lambda", "import", "max", "pi", "Gierwinkel_ä", "__class__", "3"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a.__class__", "did not expect '.'.*character 2.*backticks"),
        ("().__class__.__bases__", "missing"),
        ("__import__('os').getcwd()", "no function '__import__'"),
        ("import os", "did not expect 'os'"),
        ("a[0]", "did not expect"),
        ("a if b else 1", "did not expect 'if'"),
        ("lambda: a", "did not expect ':'"),
        ("a; b", "did not expect"),
        ("a * 9**9**9**9", "power beyond"),
        ("a ** 1e9", "power beyond"),
        ("((a^9)^9)^9", "power beyond"),
        ("a * 1e999", "beyond"),
        ("a * exp(exp(99))", "beyond"),
        ("(" * 500 + "a" + ")" * 500, "nested"),
        ("-" * 3000 + "a", "nested"),
        ("abs(" * 100 + "a" + ")" * 100, "nested"),
        ("a^" * 100 + "a", "nested"),
        ("a+" * 10**5 + "a", "characters"),
        ("a / (2 - 2)", "divides by zero"),
        ("a * sqrt(-1)", "undefined"),
        ("a * (0,5)", "decimals with a point"),
        ("cosdd(a)", "did you mean 'cosd'"),
        ("hypot(a)", "takes 2 values"),
        ("(a", "missing, at its end"),
        ("`a + b", "backticks"),
        ("2 a", "operator may be missing"),
        ("2 * pi", "names no column"),
        (" ", "missing"),
    ],
    ids=lambda text: text[:20],
)
def test_anything_else_is_refused_before_a_record_is_read(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


@pytest.mark.parametrize(
    ("text", "turns"),
    [
        ("m * cosd(yaw) + n", {"yaw": 360}),
        ("m * sin(yaw)", {"yaw": math.tau}),
        ("m * cos(pi * (30 - yaw) / 180)", {"yaw": 360}),
        ("m * cos(radians(yaw % 360 + vane))", {"yaw": 360, "vane": 360}),
        ("m * cosd(0.1 * counts) + sind(counts / 5)", {"counts": 3600}),
        ("m * cos(atan2(m, n))", {}),
    ],
)
def test_angles_and_their_units_are_recognised(text, turns):
    assert parse(text).angles == pytest.approx(turns)


def test_an_angle_is_bridged_the_short_way_round():
    given = np.array([np.nan, 358, np.nan, 0, 2, np.nan, np.nan, 356, np.nan])
    assert bridge_angle(given, 360).tolist() == [358, 358, 359, 0, 2, 0, -2, 356, 356]


def test_parsing_needs_no_numpy():
    code = "import sys; from rotorlife.records.expression import parse; parse('a * cosd(30)^2')"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'numpy' not in sys.modules"], check=True)
