import json
import shutil

import numpy as np
import pandas as pd
import pytest
from report_campaigns import DEAD, LOAD, SPIKED, UNIT, gathered, reported

from rotorlife.analysis.verdict import verdict_of
from rotorlife.report.blocks import Picture
from rotorlife.report.plots.gallery import Gallery
from rotorlife.synthetic import simulate_record
from rotorlife.tables.csv_file import read_csv, write_csv


@pytest.fixture(scope="session")
def config(tmp_path_factory):
    """Synthetic records with awkward names, one of them spiked, and a channel whose gauge is dead."""
    folder, rng = tmp_path_factory.mktemp("campaign"), np.random.default_rng(4)
    for number, wind_speed in enumerate(np.linspace(4.2, 24.8, 37)):
        wind_std = 0.14 * (0.75 * wind_speed + 3.8) * (0.65, 1.0, 1.45)[number % 3]
        record = pd.DataFrame(simulate_record(wind_speed, wind_std, rng)).assign(dead=0.0)
        if number == 7:
            record.loc[3000, "edge_strain"] = 1e6
        record.drop(columns="flap_strain").to_csv(
            folder / (SPIKED if number == 7 else f"{number:02}.csv"), index=False
        )
    return {
        "records": {"files": str(folder / "*.csv"), "time": "time", "wind": "wind"},
        "channels": {
            LOAD: {"column": "edge_strain", "sn_exponent": 10, "unit": UNIT},
            DEAD: {"column": "dead", "sn_exponent": 4, "residue": "closed"},
        },
        "site": {"iec_class": "IIB", "cut_in": 4, "cut_out": 25},
        "bootstrap": {"resamples": 50},
        "surfaces": {"form": "power_law"},
        "design": {"target_pf": [1e-2, 1e-4], "models": ["weibull", "lognormal"]},
        "results": str(folder / "results"),
    }


@pytest.fixture(scope="session")
def gather(config):
    return gathered(config)


@pytest.fixture(scope="session")
def report(gather, tmp_path_factory):
    return reported(gather, tmp_path_factory.mktemp("report"))


class Tables:
    """A copy of the gather folder, to be changed and reported."""

    def __init__(self, folder, monkeypatch):
        self.folder, self._monkeypatch = folder, monkeypatch

    def read(self, name):
        return read_csv(self.folder / f"{name}.csv")

    def write(self, name, frame):
        write_csv(frame, self.folder / f"{name}.csv")

    def change(self, name, **columns):
        table = self.read(name).assign(**columns)
        if name == "factors":
            for _, rows in table.groupby(["channel", "model"]):
                table.loc[rows.index, "verdict"] = verdict_of(rows.to_dict("records"))
        self.write(name, table)

    def change_provenance(self, change):
        path = self.folder / "provenance.json"
        provenance = json.loads(path.read_bytes())
        change(provenance)
        path.write_text(json.dumps(provenance))

    def report(self):
        return reported(self.folder, self.folder.parent)

    def words(self):
        """The page without drawing its figures, which take most of the time."""
        with self._monkeypatch.context() as patch:
            patch.setattr(
                Gallery, "draw", lambda self, name, title, caption, *_, **__: Picture(title, caption)
            )
            return self.report().page


@pytest.fixture
def tables(gather, tmp_path, monkeypatch):
    return Tables(shutil.copytree(gather, tmp_path / "gather"), monkeypatch)
