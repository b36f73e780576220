"""The demo's synthetic campaign."""

import numpy as np
import pandas as pd
import pytest
import yaml
from runs import ROOT

from rotorlife import Campaign
from rotorlife.config.campaign import campaign_config
from rotorlife.pipeline.demo import is_demo, lacks_demo_files, write_demo_files
from rotorlife.synthetic import campaign, simulate_record
from rotorlife.synthetic.history import History

CONFIG = yaml.safe_load((ROOT / "config" / "config.yaml").read_text(encoding="utf-8"))


def test_the_failed_gauge_is_caught_and_no_stop_is_rejected(monkeypatch):
    """Shorter spells in other weather than the demo's, with many more stops."""
    monkeypatch.setattr(campaign, "SPELL", spell := 24)
    monkeypatch.setattr("rotorlife.synthetic.history._FAULTS_A_DAY", 12)
    rng = np.random.default_rng(1)
    records = list(campaign.dated_records(History.simulated(2025, 2025, rng), rng))
    rows = Campaign.from_records(CONFIG, records).tables["records"]
    rejected = rows[rows["status"] == "rejected"]
    wet = [each["time"][0] for each in records[5 * spell - campaign.WET_RECORDS : 5 * spell]]
    assert pd.to_datetime(rejected["start"]).tolist() == wet
    assert set(rejected["channel"]) == {"edge"} and rejected["reason"].str.startswith("implausible").all()
    stopping = [each["rpm"][0] > 2 > each["rpm"][-1] for each in records]
    assert (rows.query("channel == 'tower'")["state"] == "stop").tolist() == stopping and sum(stopping) >= 5


def test_the_weather_is_that_of_the_demos_site():
    history = History.simulated(2022, 2025, np.random.default_rng(1))
    speed, std = history.wind_speed, history.wind_std
    assert speed.mean() == pytest.approx(CONFIG["site"]["mean_wind"]["mean"], rel=0.01)
    assert np.corrcoef(speed[1:], speed[:-1])[0, 1] > 0.95
    # IEC 61400-1 puts the 90 % quantile of class B at 0.14 (0.75 V + 5.6).
    assert np.quantile(std[abs(speed - 15) < 0.5], 0.9) == pytest.approx(0.14 * (0.75 * 15 + 5.6), rel=0.03)
    assert not history.runs[(speed > 25) | (speed < 3.5)].any()


def test_the_released_demos_config_still_gets_its_own_records(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        "rotorlife.synthetic.write_campaign", lambda folder: campaign.write_campaign(folder, 2)
    )
    config = campaign_config(
        CONFIG | {"records": CONFIG["records"] | {"files": "demo/records/synthetic_*.csv"}}
    )
    assert is_demo(config) and lacks_demo_files(config)
    write_demo_files(config)
    assert len(list(tmp_path.glob(config.records.files))) == 2
    assert not lacks_demo_files(config) and lacks_demo_files(campaign_config(CONFIG))


def test_a_record_has_the_numbers_of_the_release():
    record = simulate_record(12.0, 1.8, np.random.default_rng(1))
    assert {name: each[1234] for name, each in record.items()} == {
        "time": 123.4,
        "wind": 12.437,
        "flap_strain": 1251.0,
        "edge_strain": 431.8,
    }
