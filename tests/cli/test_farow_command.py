import errno
import json
from pathlib import Path

import pytest
from farow_inputs import example

from rotorlife.cli import main


@pytest.fixture
def case(tmp_path):
    path = tmp_path / "BLADE.IN"
    path.write_text(example(2, "STEP 9", "NSIM=50", curve=True))
    return path


@pytest.fixture
def read_only(case, monkeypatch):
    """Permissions do not bind every user or system, so the refusal is simulated."""

    def refuse(path, *_, **__):
        raise OSError(errno.EROFS, "Read-only file system", str(path))

    monkeypatch.setattr(Path, "write_text", refuse)


def test_json_and_files_beside_the_input(case, capsys):
    assert main(["farow", str(case.with_suffix("")), "--as-printed", "--json", "--title", "Root"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["median_life_years"] == pytest.approx(600.4, rel=0.003)
    assert found["median_life_years_by_equation"] == pytest.approx(32 * found["median_life_years"])
    assert found["form"]["beta"] == pytest.approx(1.498, abs=0.005)
    assert found["sorm"]["pf"] == pytest.approx(0.07528, rel=0.03)
    assert sum(found["importance"].values()) == pytest.approx(1)
    assert [row["pf_sorm"] for row in found["lifetimes"]] == pytest.approx([0.02751, 0.1106], rel=0.03)
    out = case.with_suffix(".OUT").read_text()
    expected = (
        "Title: Root",
        "mean 2e+18, cov 0.7",
        "0.9366",
        "600.3 years",
        "19209 years",
        "50 failures in",
    )
    headings = ("Improvement factor", "DESIGN POINT", "AGAINST TARGET LIFE", "SENSITIVITIES", "Most damaging")
    assert [text for text in (*expected, *headings) if text not in out] == []
    assert "FORM ITERATIONS" in case.with_suffix(".LOG").read_text()


def test_output_folder_and_plot(case, tmp_path, capsys):
    folder, plot = tmp_path / "new" / "folder", tmp_path / "case.svg"
    assert (
        main(["farow", str(case), "--output", str(folder), "--plot", str(plot), "--title", r"$\bad{$"]) == 0
    )
    assert sorted(path.name for path in folder.iterdir()) == ["BLADE.LOG", "BLADE.OUT"]
    assert not case.with_suffix(".OUT").exists()
    assert "SORM" in plot.read_text(encoding="utf-8")
    assert "19209 years, by the manual's eq. 2.6 (used below)" in capsys.readouterr().out


def test_a_read_only_input_folder_costs_the_files_but_not_the_answer(case, read_only, capsys):
    assert main(["farow", str(case), "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["form"]["beta"] == pytest.approx(2.657, abs=0.005)
    assert "read-only? Give --output" in printed.err


def test_a_read_only_output_folder_is_an_error(case, read_only, tmp_path, capsys):
    assert main(["farow", str(case), "--output", str(tmp_path)]) == 2
    assert "read-only" in capsys.readouterr().err


def test_the_input_is_never_replaced(tmp_path):
    (tmp_path / "A.OUT").write_text(example(1))
    assert main(["farow", str(tmp_path / "A.OUT")]) == 2
    assert (tmp_path / "A.OUT").read_text() == example(1)


def test_a_case_with_nothing_uncertain_gives_strict_json_and_a_plot(tmp_path, capsys):
    fixed = (
        "C 0 5E21",
        "F0 0 2",
        "RMSC 0 4.5",
        "SCF 0 3.5",
        "MEANST 0 7",
        "VBAR 0 6.3",
        "ALPHAV 0 2",
        "NSIM=5",
    )
    (tmp_path / "A.IN").write_text(example(1, *fixed))
    assert main(["farow", str(tmp_path / "A.IN"), "--json", "--plot", str(tmp_path / "a.png")]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["form"], found["importance"]) == ({"beta": None, "pf": 0}, {})
