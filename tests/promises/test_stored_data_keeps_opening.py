"""A results folder that a release wrote opens whole, without its records."""

import json
import tarfile
from pathlib import Path

import pandas as pd
import pytest

import rotorlife
from rotorlife.tables.csv_file import read_csv

RELEASES = sorted(Path(__file__).parent.glob("*/results.tar.xz"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.parent.name)
def stored(request, tmp_path):
    with tarfile.open(request.param) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def test_every_table_opens_as_it_was_written(stored):
    results = rotorlife.open_results(stored / "results")
    for path in (stored / "results").glob("*.csv"):
        then = read_csv(path)
        pd.testing.assert_frame_equal(results.tables[path.stem][then.columns], then)
    assert results.verdicts == {"flap": "not design values", "absent": "no factors"}


def test_predictions_are_the_releases_own(stored):
    then = pd.DataFrame(json.loads((stored / "predictions.json").read_text()))
    now = rotorlife.open_results(stored / "results").predict(pd.read_csv(stored / "conditions.csv"))
    pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-9)


def test_it_can_be_written_with_todays_report_and_opened_again(stored):
    results = rotorlife.open_results(stored / "results")
    results.write(stored / "again")
    page = (stored / "again" / "report.html").read_text(encoding="utf-8")
    assert "The factors of flap are not design values" in page
    assert "Drawing failed" not in page
    assert rotorlife.open_results(stored / "again").files == results.files
