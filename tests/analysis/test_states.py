from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from state_campaigns import CONFIG, operated

from rotorlife.analysis.loads_tables import loads_tables
from rotorlife.analysis.safety_factors.campaign import safety_factors
from rotorlife.analysis.states import state_flags
from rotorlife.campaign.campaign import Campaign
from rotorlife.campaign.whole_life import WholeLife
from rotorlife.cli.init import draft
from rotorlife.config.campaign import campaign_config
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.config.steps.safety_factors import SafetyFactorsSettings
from rotorlife.cycles import rainflow
from rotorlife.errors import InputError
from rotorlife.records.running import running_statistics
from rotorlife.records.survey import survey

MLIFE = Path(__file__).parents[3] / "shared" / "cases" / "mlife"
YEAR = 365 * 86400


def counted(campaign):
    config = campaign.config
    return loads_tables(campaign, config.site.build(), TablesSettings.of(config))


def with_states(campaign, **states):
    config = campaign_config(CONFIG | {"states": CONFIG["states"] | states}, in_memory=True)
    return loads_tables(campaign, config.site.build(), TablesSettings.of(config))


def kinds(result):
    return {flag.kind for flag in result.flags}


@pytest.fixture(scope="module")
def records():
    return operated(200)[0]


@pytest.fixture(scope="module")
def campaign(records):
    return Campaign.from_records(CONFIG, records)


@pytest.mark.skipif(not MLIFE.exists(), reason="needs ../shared/cases")
def test_the_lifetime_dels_are_mlifes():
    known = pd.read_csv(MLIFE / "lifetime.csv").query("variant == 'condition_corrected'").set_index("channel")
    known = known.loc[["Flap", "My", "Rose_1"]]
    channels = {}
    for name, row in known.iterrows():
        turned = {"expression": "Mx * cosd(15) + My * sind(15)"}
        own = (turned if name == "Rose_1" else {"column": name}) | {"sn_exponent": row["m"]}
        channels[name] = own
        for label, mean in (("zero", 0), ("fixed", row["fixed_mean"])):
            channels[f"{name} {label}"] = own | {"goodman": {"ultimate": row["ultimate"], "mean": mean}}
    files = str(MLIFE / "records" / "{}.out").format
    events = {
        "start": {"files": files("event_start"), "per_year": 1100},
        "stop": {"files": files("event_stop"), "per_year": 50},
    }
    config = {
        "records": {"files": files("prod_*"), "time": "Time", "wind": "Wind"},
        "channels": channels,
        "site": {"iec_class": "IIB"},
        "bins": {"wind": list(range(3, 26, 2))},
        "tables": {"equivalent_cycles": 6.006499e8, "exponents": []},
        "states": {"parked_files": files("park_*"), "events": events, "availability": 0.95},
    }
    tables = counted(Campaign.from_files(config))
    dels = tables.lifetime_del.set_index("channel")["lifetime_del"]
    shares = tables.lifetime_states.set_index(["channel", "state"])["damage_share"]
    for name, row in known.iterrows():
        expected = row[["del_no_goodman", "del_zero_mean", "del_fixed_mean"]].tolist()
        assert dels[[name, f"{name} zero", f"{name} fixed"]].tolist() == pytest.approx(expected, rel=1e-6)
        found = [*shares[name][["production", "parked"]], shares[name][["start", "stop"]].sum()]
        assert found == pytest.approx(
            row[["share_production", "share_parked", "share_events"]].tolist(), 1e-5
        )


@pytest.mark.parametrize(
    ("spells", "expected"),
    [
        ([(1, 600)], (1, 0, 0)),
        ([(1, 150), (0, 450)], (0.25, 0, 1)),
        ([(1, 300), (0, 3), (1, 297)], (1, 0, 0)),
        ([(0, 1), (1, 599)], (1, 0, 0)),
        ([(1, 597), (0, 3)], (0.995, 0, 1)),
        ([(1, 100), (np.nan, 50), (1, 150), (0, 60), (1, 240)], (0.9, 1, 1)),
        ([(0, 297), (1, 2), (0, 2), (1, 2), (0, 297)], (0, 0, 0)),
    ],
)
def test_only_a_lasting_change_is_a_start_or_a_stop(spells, expected):
    found = running_statistics(
        np.repeat(*map(np.array, zip(*spells, strict=True))).astype(float), 1.0, 0.5, 5
    )
    assert (found["running_share"], found["starts"], found["stops"]) == pytest.approx(expected)


def test_each_record_has_one_state_and_only_production_is_modelled(campaign):
    states = operated(200)[1]
    assert campaign.tables["records"]["state"].tolist() == states
    assert len(campaign.records("flap")) == states.count("production")
    assert (campaign.tables["records"]["status"] == "accepted").all()  # though a parked load rests


def test_at_the_campaigns_own_wind_the_total_is_that_of_the_unbroken_series(records, campaign, monkeypatch):
    winds = np.array([each["wind"].mean() for each in records])
    monkeypatch.setattr(
        "rotorlife.site.model.Climate.wind_probability",
        lambda _, edges: (
            np.histogram(winds, np.asarray(edges) + (np.asarray(edges) >= 13.99) * 1e-9)[0] / 200
        ),
    )
    tables = with_states(campaign)
    series = np.concatenate([each["flap"] for each in records])
    total = tables.lifetime_del.query("own_exponent").iloc[0]
    assert total["del_1hz"] == pytest.approx(rainflow(series).equivalent_range(10, 200 * 600), rel=1e-9)
    rows = tables.lifetime_states.set_index("state")
    assert rows["damage_share"].sum() == pytest.approx(1)
    assert rows["time_share"].sum() == pytest.approx(1)
    assert (rows["lifetime_del"] ** 10).sum() == pytest.approx(total["lifetime_del"] ** 10)
    assert rows.at["stop", "per_year"] == pytest.approx(operated(200)[1].count("stop") * YEAR / (200 * 600))
    cells = tables.range_mean
    damage = cells["lifetime_cycles"] @ ((cells["range_low"] + cells["range_high"]) / 2) ** 10
    assert (damage / 1e7) ** 0.1 == pytest.approx(total["lifetime_del"], rel=0.01)


def test_given_figures_replace_the_observed_ones(campaign):
    def rows(**states):
        return with_states(campaign, slow_cycles=False, **states).lifetime_states.set_index("state")

    observed, few, many = rows(), *(rows(events={"stop": {"per_year": count}}) for count in (50, 100))
    assert few.at["stop", "per_year"] == pytest.approx(50)
    assert many.at["stop", "lifetime_del"] ** 10 == pytest.approx(2 * few.at["stop", "lifetime_del"] ** 10)
    assert few["time_share"].sum() == pytest.approx(1)
    assert few.at["production", "time_share"] > observed.at["production", "time_share"]
    full, half = (rows(availability=each).at["production", "lifetime_del"] ** 10 for each in (1, 0.5))
    assert half == pytest.approx(full / 2, rel=1e-3)


def test_records_that_are_filtered_out_keep_their_time_and_are_flagged(records, campaign):
    quality = {"filters": [{"column": "rpm", "statistic": "min", "above": 2}]}
    filtered = counted(Campaign.from_records(CONFIG | {"quality": quality}, records))
    assert {"state without records", "event without records"} <= kinds(filtered)
    assert not {"state without records", "event without records"} & kinds(counted(campaign))
    rows, whole = (each.lifetime_states.set_index("state") for each in (filtered, counted(campaign)))
    assert rows.at["production", "lifetime_del"] == pytest.approx(whole.at["production", "lifetime_del"])
    assert np.isnan(rows.at["parked", "damage_share"])
    assert rows.at["parked", "damage_share_filled"] > 0


def test_a_record_without_its_running_signal_is_rejected(records):
    broken = [records[0] | {"rpm": np.full(600, np.nan)}, {k: v for k, v in records[1].items() if k != "rpm"}]
    first, second = Campaign.from_records(CONFIG, [*broken, records[2]]).tables["records"]["reason"][:2]
    assert first == "state: 'rpm' lacks over half of its samples"
    assert second.startswith("state: there is no column 'rpm'")


def test_an_events_file_may_be_short_or_long_and_its_wind_steady(records):
    time = np.arange(700.0)
    long = {"t": time, "wind": np.full(700, 11.0), "flap": 4000.0 * (time < 650) + 100 * np.sin(time)}
    short = {key: values[600:] for key, values in long.items()} | {"t": time[:100]}
    steady = [each | {"t": time[:600]} for each in records[:3]]
    config = CONFIG | {"states": {"events": {"trip": {"files": "record 000000[01]", "per_year": 10}}}}
    found = Campaign.from_records(config, [long, short | {"flap": 0.9 * short["flap"]}, *steady])
    trips = found.tables["records"].query("state == 'trip'")
    assert trips["seconds"].tolist() == [600, 100, 100]
    assert "short records" not in kinds(found)
    row = counted(found).lifetime_states.set_index("state").loc["trip"]
    assert 1e7 * row["lifetime_del"] ** 10 == pytest.approx(
        20 * 10 * trips["seconds"] @ trips["del"] ** 10 / 2
    )


@pytest.mark.parametrize(
    ("states", "message"),
    [
        ({"events": {"trip": {"files": "record *"}}}, "give `per_year`"),
        ({"events": {"trip": {"per_year": 3}}}, "give its `files`"),
        ({"events": {"gaps": {"files": "a", "per_year": 3}}}, "rename it"),
        ({"parked_files": "idle/*.csv"}, "states.parked_files: no file matches"),
        (
            {"parked_files": "record *", "events": {"a": {"files": "**/rec*", "per_year": 1}}},
            "is also `parked`",
        ),
    ],
)
def test_mistakes_in_the_section_are_named(records, states, message):
    with pytest.raises(InputError, match=message):
        Campaign.from_records(CONFIG | {"states": states}, records[:2])


def test_the_safety_factors_spectrum_holds_every_state(records):
    channels = {"flap": CONFIG["channels"]["flap"] | {"goodman": {"ultimate": 20_000}}}
    curve = {"sn_exponent": 10, "log10_k": {"distribution": "normal", "mean": 27.0, "std": 0.3}}
    section = curve | {"tail_quantile": None, "variations": {}, "annual_target_pf": 1e-3}
    own = Campaign.from_records(CONFIG | {"channels": channels, "safety_factors": section}, records[:60])
    found = safety_factors(own, own.config.site.build(), [], SafetyFactorsSettings.of(own.config))
    tables, cells = counted(own), found.safety_factor_spectrum.query("source == 'counted'")
    assert tables.lifetime_states.set_index("state").at["production", "damage_share"] < 0.9
    expected = tables.lifetime_del.query("own_exponent")["lifetime_del"].item()
    assert (20 * cells["cycles_per_year"] @ cells["range"] ** 10 / 1e7) ** 0.1 == pytest.approx(
        expected, 2e-3
    )
    assert found.safety_factor_design["nominal_del"].item() == pytest.approx(expected, rel=2e-3)


def test_without_states_the_stops_in_strong_wind_are_pointed_out(records):
    states = np.array(operated(200)[1])
    running = [each for each, state in zip(records, states, strict=True) if state == "production"]
    stop = records[50]
    gauge = {key: value for key, value in CONFIG.items() if key != "states"}
    assert "looks like a stop" not in kinds(Campaign.from_records(gauge, running))
    found = Campaign.from_records(gauge, [stop, *running])
    (flag,) = (each for each in found.flags if each.kind == "looks like a stop")
    assert "record 0000000" in flag.text
    assert found.tables["records"]["warnings"].str.contains("looks like a stop").tolist() == [1] + [0] * len(
        running
    )
    assert "state" not in found.tables["records"]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"GenPwr": 3000, "RotSpeed": 12.1}, {"column": "RotSpeed", "above": 3}),
        ({"Reactive power": 90, "ActivePower": 1500}, {"column": "ActivePower", "above": 8}),
        ({"Generator speed (rpm)": 1800}, {"column": "Generator speed (rpm)", "above": 400}),
        ({"Power supply": 24}, None),
    ],
)
def test_init_proposes_the_section(tmp_path, records, columns, expected):
    given = pd.DataFrame(records[5]).drop(columns="rpm").rename(columns={"t": "time"})
    given.assign(**{name: np.linspace(0, top, 600) for name, top in columns.items()}).to_csv(
        tmp_path / "a.csv"
    )
    config = yaml.safe_load(draft(survey([str(tmp_path / "a.csv")])))
    assert config.get("states") == (expected and {"running": expected})
    campaign_config(config)


def test_slow_cycles_that_grow_with_a_wind_short_of_cut_out_are_flagged(campaign):
    def flagged(cut_out):
        config = campaign_config(CONFIG | {"site": CONFIG["site"] | {"cut_out": cut_out}}, in_memory=True)
        life = WholeLife.of(campaign, "flap", config.site.build().climate(), TablesSettings.of(config))
        found = state_flags(life, life.damage(life.records["del"].to_numpy(), 10))
        return "slow cycles still rising" in {flag.kind for flag in found}

    assert flagged(25) and not flagged(14)
