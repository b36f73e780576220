import json

import pytest

from rotorlife.cli import main
from rotorlife.extremes import METHODS


def test_json_has_each_method_once_for_each_return_period(examples, capsys):
    assert main(["extremes", str(examples / "extremes_onshore.yaml"), "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert [(row["return_years"], row["method"]) for row in rows] == [
        (y, m) for y in (1, 20, 50) for m in METHODS
    ]
    assert all(row["channel"] == "flap" and row["load"] > row["wind_speed"] > row["wind_std"] for row in rows)


def test_sites_stand_side_by_side_and_the_contours_are_written(examples, tmp_path, capsys):
    assert (
        main(["extremes", str(examples / "extremes_two_sites.yaml"), "--output", str(tmp_path / "out")]) == 0
    )
    assert "load at site  load at offshore" in capsys.readouterr().out
    assert len((tmp_path / "out" / "extremes_contours.csv").read_text().splitlines()) == 1 + 2 * 180


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cut_out: 25", "cut_out: 40", "goes negative at 38.4 m/s"),
        ("kurtosis: 2.8174", "kurtosis: 0", "kurtosis 3, not 0"),
        ("[530, 0.0, 0.0]", "0.9", "multiply a rate in Hz by 600"),
        ("[40.326, 1.349, 0.553]", "[40, 1]", "[a0, a1, a2]"),
        ("[1, 20, 50]", "[0.0001]", "fewer than ten independent spans"),
        ("return_years: [1, 20, 50]", "channels: [edge]", "the channels are flap"),
        ("return_years", "return_year", "did you mean 'return_years'"),
    ],
)
def test_a_bad_case_is_refused_with_its_cause(examples, tmp_path, capsys, old, new, message):
    path = tmp_path / "case.yaml"
    path.write_text((examples / "extremes_onshore.yaml").read_text().replace(old, new))
    assert main(["extremes", str(path)]) == 2
    assert message in capsys.readouterr().err
