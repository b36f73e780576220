import sys
from pathlib import Path

import numpy as np
import pytest
from record_campaigns import collected, save, synthetic

from rotorlife import InputError, rainflow
from rotorlife.cli import main
from rotorlife.readers import plugin

READER = """
import numpy as np
import pandas as pd

def read(path):
    if not path.endswith(".npy"):
        return None
    frame = pd.DataFrame(np.load(path), columns=["time", "wind", "flap", "edge"])
    frame.attrs["units"] = {"flap": "kNm"}
    return frame
"""


@pytest.fixture(autouse=True)
def in_a_folder_with_a_reader(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    Path("mine.py").write_text(READER)
    np.save("a.npy", synthetic())


def test_the_reader_reads_its_files_leaves_others_and_its_exception_rejects_one(tmp_path):
    np.save("b.npy", np.ones((9, 2)))
    files = ["a.npy", "b.npy", save(synthetic(seed=1), "c.csv")]
    rows = collected(tmp_path, files, {"reader": "mine.py"}).rows()
    assert rows["status"].tolist() == ["accepted", "rejected", "accepted"]
    assert rows["del"][0] == pytest.approx(rainflow(synthetic()["flap"]).equivalent_range(10, 600))
    assert "mine.py raised ValueError at line 8" in rows["reason"][1]


@pytest.mark.parametrize(
    ("reader", "source", "told"),
    [
        ("absent.py", "", "absent.py cannot be read"),
        ("mine.py:load", READER, "no function 'load'"),
        ("mine.py", "def read(:", "cannot be loaded .SyntaxError"),
        ("mine.py", "def read(path):\n    import no_such_library", "needs a module"),
        ("mine.py", "def read(path):\n    return [1]", "returned a list"),
        ("no_such.module", "", "cannot be loaded .ModuleNotFoundError"),
    ],
)
def test_a_reader_that_cannot_work_stops_the_count(tmp_path, reader, source, told):
    Path("mine.py").write_text(source)
    with pytest.raises(InputError, match=told):
        collected(tmp_path, ["a.npy"], {"reader": reader})


def test_the_version_follows_any_file_of_a_package_and_runs_none(tmp_path, monkeypatch):
    Path("site/ours").mkdir(parents=True)
    Path("site/ours/__init__.py").write_text("raise SystemExit")
    monkeypatch.syspath_prepend(tmp_path / "site")
    versions = set()
    for text in ("GAIN = 1", "GAIN = 2"):
        Path("site/ours/helper.py").write_text(text)
        versions.add(plugin.version("ours.logger:read"))
    assert len(versions) == 2


def test_init_and_count_take_the_reader(capsys):
    assert main(["init", "a.npy", "--reader", "mine.py", "-o", "-"]) == 0
    assert '  reader: "mine.py"\n  time: "time"' in capsys.readouterr().out
    assert main(["count", "a.npy", "--column", "flap", "--reader", "mine.py"]) == 0
