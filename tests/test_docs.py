"""The demo, and the commands and examples that the docs show, run in the demo's folder."""

import contextlib
import io
import re
import shlex
import shutil

import pytest
from runs import ROOT, table

from rotorlife.cli import main
from rotorlife.cli.manual import pages
from rotorlife.flags import RIVALS

PAGES = [ROOT / name for name in ("README.md", "CONTRIBUTING.md", "config/README.md")]
PAGES += sorted((ROOT / "docs").rglob("*.md"))


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("rotorlife ")]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs") / "demo"
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(["demo", str(folder)]) == 0
    shutil.copytree(ROOT / "examples", folder / "examples")
    return folder, printed.getvalue()


def test_the_demo_ends_with_the_factors_and_where_the_results_are(demo):
    folder, printed = demo
    assert "gamma_L" in printed
    assert str(folder / "results") in printed.splitlines()[-1]
    assert table("records", folder / "results")["status"].value_counts().tolist() == [3 * 576 - 12, 12]
    factors = table("factors", folder / "results")
    assert len(factors) == 3 * 4 * 3
    assert set(factors.query("selected")["verdict"]) == {"no flag"}
    assert table("warnings", folder / "results").query(f"subject != {RIVALS!r}")["flag"].tolist() == [
        "records rejected"
    ]
    assert 5 < table("remaining_life_summary", folder / "results")["years_left"].item() < 15
    assert "Remaining life of tower" in printed


def test_the_tutorial_shows_the_numbers_that_the_demo_prints(demo):
    def numbers(text):
        results = re.search(r"Load and resistance factors.*that\s+beta\s+is\s+\S+", text, re.DOTALL)[0]
        return [float(number) for number in re.findall(r"\d+\.?\d*", results)]

    shown = blocks(ROOT / "docs" / "tutorial.md", "text")[1]
    assert numbers(shown) == pytest.approx(numbers(demo[1]), rel=0.01)


def test_the_demo_refuses_another_campaigns_folder(tmp_path, capsys):
    (tmp_path / "results").mkdir()
    assert main(["demo", str(tmp_path)]) == 2
    assert "another campaign" in capsys.readouterr().err


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands(page) or blocks(page, "python")], ids=lambda page: page.name
)
def test_a_pages_commands_and_examples_run(page, demo, monkeypatch, capsys):
    monkeypatch.chdir(demo[0])
    for words in commands(page):
        assert main(words) == 0, words
        assert capsys.readouterr().out
    names = {}
    for code in blocks(page, "python"):
        exec(code, names)


def test_links_between_pages_lead_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}

    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {path}#{anchor}"


def test_the_generated_pages_are_current():
    for name, page in pages().items():
        assert (ROOT / "docs" / "reference" / name).read_text(encoding="utf-8") == page, "run `make docs`"
