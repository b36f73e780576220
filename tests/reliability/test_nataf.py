import numpy as np
import pytest

from rotorlife.distributions import Gumbel, Lognormal, Normal, Triangular, Uniform, Weibull
from rotorlife.reliability import CorrelationError, Problem, form

NORMALS = dict.fromkeys("abcd", Normal(0, 1))


def normal_correlation(first, second, value):
    return Problem(lambda **_: 0, {"a": first, "b": second}, {("a", "b"): value}).cholesky[1, 0]


@pytest.mark.parametrize("value", [-0.3, 0.1, 0.8])
def test_closed_forms(value):
    a, b = Lognormal(1, 0.5), Lognormal(3, 3)
    assert normal_correlation(a, b, value) == pytest.approx(np.log1p(value * 0.5) / a.log_std / b.log_std)
    assert normal_correlation(Uniform(0, 1), Uniform(2, 5), value) == pytest.approx(
        2 * np.sin(np.pi * value / 6)
    )


def test_published_gaussian_correlations_of_farow_example_2():
    assert normal_correlation(Weibull(2e18, 1.4e18), Normal(85, 8.5), 0.9) == pytest.approx(0.9368, abs=1e-3)
    assert normal_correlation(Weibull(1.8, 0.18), Normal(7.5, 0.5), 0.5) == pytest.approx(0.5074, abs=1e-3)


def test_samples_have_the_correlations_asked_for():
    variables = {"a": Gumbel(0, 1), "b": Triangular(0, 3, 0.5), "c": Weibull(1, 0.9)}
    problem = Problem(lambda **_: 0, variables, {("a", "b"): -0.6, ("c", "a"): 0.5})
    x = problem.to_physical(np.random.default_rng(1).standard_normal((300_000, 3)))
    assert np.corrcoef(list(x.values()))[np.triu_indices(3, 1)] == pytest.approx([-0.6, 0.5, 0], abs=0.005)


@pytest.mark.parametrize("value", [-1.0, 0.6, 1.0])
def test_beta_of_correlated_normals(value):
    result = form(Problem(lambda a, b, **_: 6 - a - 2 * b, NORMALS, {("a", "b"): value}))
    assert result.beta == pytest.approx(6 / np.sqrt(5 + 4 * value), abs=1e-5)
    assert result.importance == pytest.approx({"a": 0.2, "b": 0.8, "c": 0, "d": 0}, abs=1e-4)


def test_an_impossible_matrix_names_only_the_variables_at_fault():
    pairs = {("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "d"): 0.1}
    with pytest.raises(CorrelationError, match=r"a-b 0\.9, a-c 0, b-c 0\.9 contradict .* 78 %") as caught:
        Problem(lambda **_: 0, NORMALS, pairs)
    assert caught.value.names == ("a", "b", "c")


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ({("a", "skewed"): 0.9}, r"from -0\.634 to 0\.634"),
        ({("a", "fixed"): 0.5}, "constant"),
        ({("a", "a"): 0.5}, "itself"),
        ({("a", "z"): 0.5}, "not among"),
        ({("a", "b"): 1.2}, "from -1 to 1"),
        ({("a", "b"): 0.2, ("b", "a"): 0.3}, "twice"),
        ({"ab": 0.2}, "pairs of names"),
    ],
)
def test_impossible_pairs_are_explained(pairs, message):
    with pytest.raises(CorrelationError, match=message):
        Problem(lambda **_: 0, NORMALS | {"skewed": Lognormal(1, 2), "fixed": 1.0}, pairs)
