import numpy as np
import pytest
from reliability_problems import CORNER, MISLEADING, MOSTLY_FAILS, ROOT2, RP8, RP22, RP75, SADDLE, normals
from scipy.optimize import minimize
from scipy.special import ndtr

from rotorlife.distributions import Gumbel, Lognormal, Normal, Triangular, Uniform, Weibull
from rotorlife.errors import InputError
from rotorlife.reliability import (
    ConvergenceWarning,
    NoDesignPoint,
    Problem,
    cross_check,
    form,
    inverse_form,
    sensitivities,
    sorm,
)

pytestmark = pytest.mark.filterwarnings("error")

MIXED = {"a": Lognormal(10, 1), "b": Gumbel(3, 0.6), "c": Weibull(1, 0.2), "d": Uniform(0, 1), "e": 0.5}


def mixed(a, b, c, d, e):
    return a - b * c - d**2 - e


def test_parabola():
    result = sorm(RP22)
    assert result.design.beta == pytest.approx(2.5, abs=1e-6)
    assert result.pf == pytest.approx(4.3909e-3, rel=1e-4)
    assert result.hohenbichler == pytest.approx(
        ndtr(-2.5) / np.sqrt(1 + 0.4 * 0.0175283 / 0.00620967), rel=1e-4
    )
    assert result.tvedt == pytest.approx(4.2073e-3, rel=0.005)  # Nearly exact for a parabola.
    assert result.warnings == result.design.warnings == ()


@pytest.mark.parametrize("unit", [1e-200, 1.0, 1e200])
def test_units_change_nothing(unit):
    problem = Problem(
        lambda a, b: unit * RP22.g(x0=a / 1e-6, x1=b / 1e6), {"a": Normal(0, 1e-6), "b": Normal(0, 1e6)}
    )
    assert form(problem).beta == pytest.approx(2.5, abs=1e-6)
    assert sorm(problem).pf == pytest.approx(4.3909e-3, rel=1e-4)


def test_six_lognormals():
    assert form(RP8).beta == pytest.approx(3.2116, abs=1e-4)


def test_beta_is_negative_when_the_medians_fail():
    assert form(MOSTLY_FAILS).beta == pytest.approx(-1.41421, abs=1e-5)
    assert form(MOSTLY_FAILS).pf == pytest.approx(0.92135, abs=1e-5)
    assert sorm(MOSTLY_FAILS).pf == pytest.approx(0.92135, abs=1e-5)
    assert 1 - sorm(Problem(lambda **x: -RP22.g(**x), RP22.variables)).pf == pytest.approx(
        4.3909e-3, rel=1e-4
    )
    assert form(normals(lambda a, b: a - b, 2)).pf == 0.5


def test_unused_variables_have_no_importance():
    result = form(normals(lambda a, *_: 3 - a, 8))
    assert result.beta == pytest.approx(3)
    assert list(result.importance.values()) == [1] + [0] * 7


def test_zero_gradient_at_the_origin_and_two_design_points():
    result = form(RP75)
    assert [point.beta for point in result.design_points] == pytest.approx([6**0.5] * 2, abs=1e-5)
    assert result.others[0].u == pytest.approx(-result.u, abs=1e-3)
    assert "2 design points" in result.warnings[0]
    assert sorm(RP75).pf == pytest.approx(2 * ndtr(-(6**0.5)) / ROOT2, rel=1e-3)


def test_overlapping_regions_are_not_counted_twice():
    assert sorm(normals(lambda a, b: np.minimum(1 - a, 1.2 - b), 2)).pf == pytest.approx(
        1 - ndtr(1) * ndtr(1.2)
    )


@pytest.mark.parametrize(("problem", "local", "nearest"), [(SADDLE, 5, 3), (MISLEADING, 6, 4)])
def test_the_search_leaves_a_point_that_is_not_the_nearest(problem, local, nearest):
    assert form(problem, search=False).beta == pytest.approx(local)
    assert form(problem).beta == pytest.approx(nearest, abs=1e-5)
    assert inverse_form(problem, nearest).value == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("problem", "missing"),
    [
        (Problem(lambda r, s: r - s, {"r": Uniform(2, 3), "s": Uniform(0, 1)}), "No failure region"),
        (Problem(lambda r, s: r - s, {"r": Uniform(1, 2), "s": Triangular(0, 1, 1)}), "No failure region"),
        (Problem(lambda r, s: s - r, {"r": Uniform(2, 3), "s": Uniform(0, 1)}), "No safe region"),
        (normals(lambda a, _: (a - 3) ** 2, 2), "No failure region"),
        (Problem(lambda r: r, {"r": 1.0}), "Every variable is a constant"),
    ],
)
def test_no_beta_without_a_sign_change(problem, missing):
    with pytest.raises(NoDesignPoint, match=missing):
        form(problem)


@pytest.mark.parametrize("bend", [np.tanh, np.expm1, np.cbrt, lambda g: g**3 + 0.1 * g])
def test_beta_depends_only_on_the_surface(bend):
    assert form(normals(lambda a, b: bend(3 * (6 - a - b)), 2)).beta == pytest.approx(6 / ROOT2, abs=1e-3)


def test_a_case_where_the_plain_iteration_oscillates():
    problem = Problem(lambda a, b: a**3 + b**3 - 18, {"a": Normal(10, 5), "b": Normal(9.9, 5)})
    angles = np.linspace(0, np.pi / 2, 20001)
    ring = -np.column_stack([np.cos(angles), np.sin(angles)])
    beta = form(problem).beta
    assert problem.evaluate((beta - 1e-5) * ring).min() > 0 > problem.evaluate((beta + 1e-5) * ring).min()


def test_a_corner_is_found_and_flagged():
    with pytest.warns(ConvergenceWarning, match="corner"):
        result = form(CORNER)
    assert not result.converged
    assert result.beta == pytest.approx(13**0.5, abs=1e-3)
    assert np.isnan(sorm(CORNER, result).pf)


def test_a_slight_crease_costs_little_and_gives_no_false_curvature():
    problem = normals(lambda a, b, c: 4 - a - 0.005 * b + 0.015 * np.abs(b) - 0.3 * c + 0.02 * c * c, 3)
    smooth = normals(lambda a, b, c: 4 - a - 0.3 * c + 0.02 * c * c, 3)
    result = form(problem, search=False)
    assert result.converged
    assert result.evaluations < 400
    assert result.beta == pytest.approx(form(smooth).beta, abs=1e-3)
    assert sorm(problem, result).pf == pytest.approx(sorm(smooth).pf, rel=0.1)
    assert inverse_form(problem, result.beta, search=False).value == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_random_problems_agree_with_a_general_optimiser(seed):
    rng = np.random.default_rng(seed)
    families = rng.choice([Normal, Lognormal, Weibull, Gumbel], size=4)
    slopes, bends = rng.normal(size=4), 0.1 * rng.normal(size=(4, 4))

    def g(**x):
        d = np.array(list(x.values())).T - 1
        return 0.6 * np.linalg.norm(slopes) + d @ slopes + np.einsum("ni,ij,nj->n", d, bends, d)

    problem = Problem(g, {f"x{i}": family(1, 0.2) for i, family in enumerate(families)}, {("x0", "x2"): 0.4})
    on_surface = {"type": "eq", "fun": lambda u: problem.evaluate(u[None])[0]}
    peer = minimize(lambda u: u @ u, np.zeros(4), constraints=on_surface, tol=1e-12)
    result = form(problem)
    assert result.beta == pytest.approx(np.sqrt(peer.fun), abs=1e-5)
    assert result.u == pytest.approx(peer.x, abs=2e-3)
    assert sum(result.importance.values()) == pytest.approx(1)


@pytest.mark.parametrize("beta", [-2.0, 0.0, 0.3, 4.5])
def test_inverse_form_is_the_inverse_of_form(beta):
    found = inverse_form(Problem(mixed, MIXED), beta)
    again = form(Problem(lambda **x: mixed(**x) - found.value, MIXED))
    assert found.converged
    assert again.beta == pytest.approx(beta, abs=1e-5)
    assert again.importance == pytest.approx(found.importance, abs=1e-3)


def test_inverse_form_is_checked_at_its_own_level():
    problem = Problem(mixed, MIXED)
    check = cross_check(problem, inverse_form(problem, 3.0, search=False), max_samples=4000)
    assert check.agree
    assert check.sampled.samples <= 4000
    assert check.sampled_pf == pytest.approx(check.sorm_pf, abs=3 * check.sampled_std_error)


def test_inverse_form_says_when_the_extreme_is_inside_the_sphere():
    assert "inside the sphere" in inverse_form(normals(lambda a, b: (a - 1) ** 2 + b**2, 2), 3).warnings[0]


def test_sensitivities_agree_with_solving_again():
    def beta(**changed):
        return form(Problem(mixed, MIXED | changed, {("a", "b"): 0.3})).beta

    found, h = sensitivities(Problem(mixed, MIXED, {("a", "b"): 0.3})), 1e-3
    pairs = {
        ("a", "mean"): (Lognormal(10 - h, 1), Lognormal(10 + h, 1)),
        ("b", "std"): (Gumbel(3, 0.6 - h), Gumbel(3, 0.6 + h)),
        ("c", "std"): (Weibull(1, 0.2 - h), Weibull(1, 0.2 + h)),
        ("d", "mean"): (Uniform(-h, 1 - h), Uniform(h, 1 + h)),
        ("e", "value"): (0.5 - h, 0.5 + h),
    }
    for (name, parameter), (low, high) in pairs.items():
        expected = (beta(**{name: high}) - beta(**{name: low})) / (2 * h)
        assert found[name][parameter] == pytest.approx(expected, rel=2e-3)


def test_a_start_may_be_given_by_name():
    assert form(RP75, {"x0": -2, "x1": -1}, search=False).point["x0"] == pytest.approx(-(3**0.5), abs=1e-3)


def test_a_limit_state_that_refuses_far_points_still_gets_its_answer():
    def g(a, b):
        if np.abs(a).max() > 5:
            raise ValueError("outside the table")
        return 3 - a

    result = form(normals(g, 2))
    assert result.beta == pytest.approx(3)
    assert "outside the table" in result.warnings[0]


@pytest.mark.parametrize(
    ("g", "message"),
    [
        (lambda a: np.min(a), "elementwise"),
        (lambda a: a > 3, "real number"),
        (lambda a: np.log(a - 1), "NaN"),
    ],
)
def test_a_faulty_limit_state_is_explained(g, message):
    with pytest.raises(InputError, match=message):
        form(normals(g, 1))


def test_a_surface_out_of_reach_is_given_up_at_the_rim_and_one_near_the_rim_is_found():
    points = []

    def problem(beta):
        def g(x, y):
            points.append(np.size(x))
            return beta - 0.6 * x - 0.8 * y

        return Problem(g, {"x": Normal(0.0, 1.0), "y": Normal(0.0, 1.0)})

    assert form(problem(37.0), search=False).beta == pytest.approx(37.0)
    points.clear()
    with pytest.raises(NoDesignPoint):
        form(problem(60.0), search=False)
    assert len(points) < 400  # Descents that crawl along the rim call g twice as often.
