import pytest

from rotorlife.config.base import Section
from rotorlife.config.loader import load
from rotorlife.config.quantity import Quantity, ResistanceConfig, build, mean_of
from rotorlife.distributions import Normal, Triangular, Weibull
from rotorlife.errors import InputError


class Holder(Section):
    x: Quantity


def read(tmp_path, text):
    (tmp_path / "c.yaml").write_text(f"x: {text}\n")
    return load(tmp_path / "c.yaml", Holder)


@pytest.mark.parametrize(
    ("text", "built", "mean"),
    [
        ("1e-2", 0.01, 0.01),
        ("{distribution: Normal, mean: -2, cov: 0.1}", Normal(-2, 0.2), -2),
        ("{distribution: weibull, mean: 2, std: 0}", 2.0, 2),
        ("{distribution: triangular, low: 0, mode: 1, high: 5}", Triangular(0, 5, 1), 2),
    ],
)
def test_builds_and_survives_a_round_trip(tmp_path, text, built, mean):
    holder = read(tmp_path, text)
    assert (build(holder.x), mean_of(holder.x)) == (built, mean)
    assert Holder.model_validate(holder.model_dump(mode="json")) == holder


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("true", "a number"),
        ("high", "a number, or a distribution"),
        ("{distribution: normal, mean: 1}", "std or cov; found mean"),
        ("{distribution: normal, mean: 1, std: 1, cov: 1}", "not both"),
        ("{distribution: normal, mean: 0, cov: 1}", "give std"),
        ("{distribution: normal, mean: 1, sdt: 1}", "did you mean 'std'"),
        ("{distribution: uniform, mean: 1, std: 1}", "takes low, high"),
        ("{distribution: lognormal, mean: -1, std: 1}", "must be positive"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=f"line 1: x.*{message}"):
        read(tmp_path, text)


def test_a_resistance_has_unit_mean_unless_given():
    assert ResistanceConfig(distribution="weibull", cov=0.7).build() == Weibull(1, 0.7)
    assert ResistanceConfig(distribution="weibull", Mean=2, cov=0.5).build() == Weibull(2, 1)
