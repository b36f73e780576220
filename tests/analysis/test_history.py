import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from state_campaigns import CONFIG, operated

from rotorlife import Campaign, calibrate, fit_campaign
from rotorlife.analysis.history.campaign import history
from rotorlife.analysis.history.remaining import remaining_life
from rotorlife.analysis.loads_tables import loads_tables
from rotorlife.analysis.part import part_of
from rotorlife.campaign.scada import ScadaRows
from rotorlife.campaign.whole_life import WholeLife
from rotorlife.config.campaign import campaign_config
from rotorlife.config.steps.history import HistorySettings
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.cycles import rainflow
from rotorlife.errors import InputError
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.fatigue.remaining_life import Past
from rotorlife.fatigue.states.lending import Loan, Weather
from rotorlife.load_model.uncertainty import CERTAIN
from rotorlife.report.plots.gallery import Gallery
from rotorlife.report.results import RunTables
from rotorlife.report.sections.whole_life import history_blocks, state_blocks
from rotorlife.tables.csv_file import csv_blocks

UNDATED = Path(__file__).parents[3] / "shared" / "data" / "scada_undated" / "turbine_1.csv"
YEAR = 365 * 86400
COLUMNS = {"time": "time", "wind": "wind", "wind_std": "wind_std", "running": {"column": "rpm", "above": 2}}


def lognormal(cov):
    return {"distribution": "lognormal", "mean": 1, "cov": cov}


@pytest.fixture(scope="module")
def rows():
    """The SCADA rows of the records' own time."""
    table = pd.DataFrame(
        {
            "time": each["t"][0],
            "wind": each["wind"].mean(),
            "wind_std": each["wind"].std(),
            "rpm": each["rpm"].mean(),
        }
        for each in operated(200)[0]
    )
    return table.assign(time=pd.to_datetime(table["time"], unit="s"))


@pytest.fixture(scope="module")
def campaign():
    return Campaign.from_records(CONFIG, operated(200)[0])


@pytest.fixture(scope="module")
def fit(campaign):
    return fit_campaign(campaign, "flap")


@pytest.fixture
def run(campaign, fit, tmp_path):
    def found(table, keys=None, of=(campaign, fit), **sections):
        path = tmp_path / "scada.csv"
        path.write_text(table if isinstance(table, str) else table.to_csv(index=False), encoding="utf-8")
        own = {"history": {"file": str(path)} | COLUMNS | (keys or {})}
        config = campaign_config(CONFIG | sections | own, in_memory=True)
        return history(of[0], [of[1]], config.site.build(), HistorySettings.of(config))

    return found


def damage(result):
    return 10 ** result.history.set_index("state")["log10_damage"]


def kinds(result):
    return {flag.kind for flag in result.flags}


def later(rows, days=30):
    return rows.assign(time=rows["time"] + pd.Timedelta(days=days))


def unbroken():
    return rainflow(np.concatenate([each["flap"] for each in operated(200)[0]])).equivalent_range(10) ** 10


def test_where_the_loads_were_measured_they_are_used(run, rows):
    found = run(rows)
    total = found.history.set_index("state").loc["total"]
    assert damage(found)["total"] == pytest.approx(unbroken(), rel=1e-9)
    assert (total["damage_measured"], total["damage_outside_data"]) == pytest.approx((1, 0))
    assert total["log10_damage_high"] == pytest.approx(total["log10_damage"])
    assert damage(found)["gaps"] == 0
    assert not kinds(found)


def test_the_same_weather_at_another_time_does_the_same_damage_in_each_state(run, rows):
    measured, found = damage(run(rows)), run(later(rows))
    assert (damage(found)["production"] / measured["production"]) ** 0.1 == pytest.approx(1, abs=0.05)
    for state in ("parked", "start", "stop", "slow_cycles", "total"):
        assert damage(found)[state] == pytest.approx(measured[state], rel=0.15), state
    total = found.history.set_index("state").loc["total"]
    assert total["log10_damage_low"] < np.log10(unbroken()) < total["log10_damage_high"]
    assert damage(found).drop(["total", "gaps"]).sum() == pytest.approx(damage(found)["total"])
    assert "anemometer unchecked" in kinds(found)


def test_production_is_the_sum_of_the_models_predictions(run, rows, fit):
    steady = later(rows)[rows["rpm"] == 12].assign(
        time=lambda t: t["time"].iloc[0] + pd.to_timedelta(range(0, 10 * len(t), 10), "min")
    )
    dels = fit.load_models.selected.equivalent_load(
        steady["wind"].to_numpy(), (steady["wind_std"] / steady["wind"]).to_numpy(), 10
    )
    assert damage(run(steady))["production"] == pytest.approx(600 * np.sum(dels**10), rel=1e-9)


def test_gaps_are_apart_from_the_total_and_do_its_mean_damage(run, rows):
    both = pd.concat([later(rows), later(rows, 50)])
    found = run(both, {"commissioned": str(both["time"].iloc[0] - pd.Timedelta(days=10))})
    twice, within = 2 * damage(run(later(rows))), ["production", "parked", "start", "stop"]
    pd.testing.assert_series_equal(damage(found)[within], twice[within])
    assert damage(found)["slow_cycles"] == pytest.approx(twice["slow_cycles"], rel=0.15)
    assert damage(found)["gaps"] == pytest.approx(damage(found)["total"] * (30 * 144 - 200) / 400)
    assert "history filled in" in kinds(found)
    months = found.history_by_month
    assert months["month"].unique().tolist() == ["2023-12", "2024-01"]
    assert months.groupby("month")["share_so_far"].sum().iloc[-1] == pytest.approx(1)


def test_slow_cycles_follow_the_order_of_the_weather(run, rows):
    """The same rows, with the wind rising once in place of four times."""
    plain = later(rows)
    once = plain.sort_values("wind").assign(
        time=plain["time"].to_numpy(), rpm=lambda t: 12 * t["wind"].between(4, 14)
    )
    assert damage(run(once))["slow_cycles"] / damage(run(plain))["slow_cycles"] == pytest.approx(
        1 / 4, abs=0.1
    )


def test_a_load_that_goes_with_the_winds_pressure_is_carried_into_a_storm():
    rng = np.random.default_rng(0)
    speed = rng.uniform(4, 18, 3000)
    measured, storm = (
        Weather(speed, speed * rng.uniform(0.05, 0.2, 3000)),
        Weather(*np.array([[25.0], [4.0]])),
    )

    def loads(weather):
        return 100 + weather.wind_speed**2 + np.outer([-6, 6], weather.wind_speed * weather.wind_std)

    lent = Loan.of(measured, loads(measured), storm, moved=True).draw(rng)
    assert lent.ravel() == pytest.approx([125, 1325], abs=25)
    assert Loan.of(measured, loads(measured), storm).draw(rng).max() <= loads(measured).max()


def test_records_that_do_not_follow_one_another_still_give_a_history_slow_cycles(run, rows, fit):
    apart = [each | {"t": np.arange(600.0)} for each in operated(200)[0]]
    found = run(rows, of=(Campaign.from_records(CONFIG, apart), fit))
    assert 1 / 2 < damage(found)["slow_cycles"] / damage(run(rows))["slow_cycles"] < 2
    assert "slow cycles unchecked" in kinds(found)


@pytest.mark.parametrize(("wind", "above", "said"), [(1, 400, "stands in 100%"), (0.2, -1, "runs in 100%")])
def test_a_wrong_limit_for_running_is_flagged(run, rows, wind, above, said):
    table = later(rows).assign(wind=wind * rows["wind"], wind_std=wind * rows["wind_std"])
    found = run(table, {"running": {"column": "rpm", "above": above}})
    assert any(flag.kind == "running doubtful" and said in flag.text for flag in found.flags)


def test_a_row_that_outweighs_the_rest_is_named(run, rows):
    found = run(later(rows).assign(wind_std=rows["wind_std"].mask(rows.index == 1, 9.5)))
    (flag,) = (each for each in found.flags if each.kind == "history extrapolated")
    assert "at 2023-12-14T22:30:00" in flag.text and "deviation of 9.5" in flag.text


def test_a_code_for_no_value_is_no_standstill(run, rows):
    coded, blank = (
        later(rows).assign(rpm=rows["rpm"].mask(rows.index % 9 == 0, each)) for each in (-999, np.nan)
    )
    pd.testing.assert_frame_equal(run(coded).history, run(blank).history)


def test_rows_are_read_as_systems_export_them(run, rows):
    plain = later(rows)
    messy = pd.concat([plain, plain[40:60]]).sample(frac=1, random_state=1)
    messy = messy.assign(time=(messy["time"] + pd.Timedelta(minutes=10)).dt.strftime("%Y-%m-%d %H:%M:%S"))
    heading = "# Turbine: T01\n#\n# Date and time,Wind speed (m/s),"
    heading += '"Wind speed, Standard deviation (m/s)",Rotor (rpm)\n'
    text = heading + messy.to_csv(index=False, header=False) + "1970-01-01 00:10:00,5,1,12\n"
    keys = {
        "time": "Date and time",
        "wind": "Wind speed (m/s)",
        "wind_std": "Wind speed, Standard deviation (m/s)",
        "running": {"column": "Rotor (rpm)", "above": 2},
        "stamp": "end",
    }
    pd.testing.assert_series_equal(damage(run(text, keys)), damage(run(plain)))


@pytest.mark.parametrize("std", ["wind_std [km/h]", "wind_std"])
def test_a_historys_wind_is_converted_to_metres_a_second(run, rows, std):
    stated = later(rows).assign(wind=3.6 * rows["wind"], wind_std=3.6 * rows["wind_std"])
    stated = stated.rename(columns={"wind": "wind [km/h]", "wind_std": std})
    pd.testing.assert_series_equal(damage(run(stated)), damage(run(later(rows))))


def test_what_a_row_lacks_is_filled_in_and_said(run, rows):
    plain = later(rows).astype({"wind": object})
    plain.loc[100:104, "wind"] = ["No data", np.nan, -999, 9999, ""]
    found = run(plain)
    assert found.history.set_index("state").at["gaps", "rows"] == 5
    assert "rows left out" in kinds(found)
    bare = run(later(rows), {"wind_std": None, "running": None}).history.set_index("state")
    assert bare.at["total", "damage_filled"] == pytest.approx(1)
    assert 10 ** bare.at["stop", "log10_damage"] == pytest.approx(damage(run(rows))["stop"])


@pytest.mark.parametrize(
    ("change", "kind", "remedy"),
    [
        (lambda t: t.assign(wind=0.95 * t["wind"]), "anemometers disagree", "wind_gain: 1.05"),
        (lambda t: t.assign(wind_std=1.25 * t["wind_std"]), "anemometers disagree", "wind_std_gain: 0.8"),
        (
            lambda t: t.assign(time=t["time"] + pd.Timedelta(hours=1)),
            "clocks disagree",
            "shift_seconds: -3600",
        ),
    ],
)
def test_another_anemometer_or_clock_is_flagged_with_its_remedy(run, rows, change, kind, remedy):
    (flag,) = run(change(rows)).flags
    assert flag.kind == kind and f"history.{remedy}" in flag.text
    key, value = remedy.split(": ")
    assert not run(change(rows), {key: float(value)}).flags


@pytest.mark.parametrize(
    ("change", "keys", "message"),
    [
        (lambda t: t, {"wind": "speed"}, "there is no column 'speed'"),
        (lambda t: t, {"file": "none/*.csv"}, "history.file: no file matches"),
        (lambda t: t, {"commissioned": "2030-01-01"}, "after the first row"),
        (lambda t: t.assign(time=range(200)), {}, "leave out `time`"),
        (lambda t: t.assign(wind_std=t["wind_std"] / t["wind"]), {}, "not the intensity"),
        (lambda t: pd.concat([t, t.assign(wind=t["wind"] + 1)]), {}, "one turbine only"),
    ],
)
def test_mistakes_in_the_history_are_named(run, rows, change, keys, message):
    with pytest.raises(InputError, match=message):
        run(change(rows), keys)


def test_a_stop_that_the_means_hide_happens_as_often_as_in_the_campaign(run, rows, fit):
    records = list(operated(200)[0])
    for number in (6, 21, 46):
        resting = (np.arange(600) > 200) & (np.arange(600) < 300)
        records[number] = records[number] | {
            "flap": records[number]["flap"] * np.where(resting, -0.5, 1),
            "rpm": 12.0 * ~resting,
        }
    own = Campaign.from_records(CONFIG | {"quality": {"screen": False}}, records)
    both = own, fit
    assert damage(run(rows, of=both))["stop"] > 2 * damage(run(rows))["stop"]
    assert damage(run(later(rows), of=both))["stop"] == pytest.approx(
        damage(run(rows, of=both))["stop"], rel=0.15
    )


@pytest.mark.parametrize(("target", "age"), [(3.3, 11.264), (3.1, 15.364)])
def test_the_annual_indices_of_a_closed_form_case(fit, target, age):
    """Failure is Delta < (X1 X2 / 1.25)^5 (t / 20) Kc / K. The answers were computed apart from this code."""
    certain = replace(fit.load_models.selected, uncertainty=CERTAIN)
    load = LifetimeLoad(certain, fit.config.site.build(), 5.0).economical()
    log_rate = load.log_damage_rate()[0]
    log10_k = {"distribution": "normal", "mean": 0.4 + np.log10(20 * YEAR * np.exp(log_rate)), "std": 0.2}
    sections = {
        "channels": {"flap": {"column": "flap", "sn_exponent": 5}},
        "uncertainty": {"load": {"x1": lognormal(0.1), "x2": lognormal(0.1)}, "miner_sum": lognormal(0.3)},
        "service_life": {
            "channels": {"flap": {"section_modulus": 1.25, "sn_stress": "range", "sn_log10_k": log10_k}}
        },
        "history": {"file": "unread", "wind": "wind", "target_beta": target, "horizon_years": 20},
    }
    settings = HistorySettings.of(campaign_config(CONFIG | sections, in_memory=True))
    dated = ScadaRows(*np.zeros((4, 1)), 600, True, 0.0, 10 * YEAR)
    part = part_of(fit, load, settings.parts["flap"])
    found = remaining_life(part, Past(10.0, log_rate), dated, settings.history, [], 1)
    years, summary = found.remaining_life.set_index("year"), found.remaining_life_summary.iloc[0]
    known = years.loc[[10, 20, 25, 30]]
    assert known["cumulative_beta"].tolist() == pytest.approx([3.0677, 2.2907, 2.0405, 1.8361], abs=1e-4)
    assert known["annual_beta"].tolist() == pytest.approx([3.3841, 2.9531, 2.8460, 2.7705], abs=1e-4)
    assert (summary["year_below_target"], summary["years_left"]) == pytest.approx((age, age - 10), abs=0.001)
    assert years.at[20, "miner_sum"] == pytest.approx(1.25**-5 * 1.01**-5 * 10**-0.4)
    assert years.at[20, "date"] == "1989-12-27"


def test_after_a_harder_history_less_life_is_left(run, rows, fit):
    rate = 10 ** fit.lifetime.query("selected")["log10_damage"].item() / 20
    part = {
        "section_modulus": 1,
        "sn_stress": "range",
        "sn_coefficient": 100 * rate,
        "miner_sum": lognormal(0.3),
    }
    sections = {"service_life": {"channels": {"flap": part}}}
    keys = {"commissioned": "2021-12-01", "horizon_years": 4}
    calm, hard = (
        run(later(rows).assign(wind_std=rows["wind_std"] * k), keys, **sections) for k in (0.5, 1.6)
    )
    for each in (calm, hard):
        sums = each.remaining_life["miner_sum"]
        assert sums[0] == pytest.approx(damage(each)[["total", "gaps"]].sum() / (100 * rate))
        assert sums.diff()[2:].tolist() == pytest.approx([0.01] * 3, rel=2e-3)
    assert (hard.remaining_life["cumulative_beta"] < calm.remaining_life["cumulative_beta"]).all()
    steady = run(later(rows), keys | {"future": "history"}, **sections).remaining_life
    assert (steady["miner_sum"] / steady["year"]).tolist() == pytest.approx(
        [steady["miner_sum"][0] / steady["year"][0]] * 5
    )


def test_the_load_models_lifetime_holds_the_other_states(campaign, fit):
    site, row = campaign.config.site.build(), fit.lifetime.query("selected").iloc[0]
    counted = loads_tables(campaign, site, TablesSettings.of(campaign.config))
    shares = counted.lifetime_states.set_index("state")["damage_share_filled"]
    filled = counted.lifetime_del.query("own_exponent")["lifetime_del_filled"].item()
    modelled = 1 + fit.load_models.others.slow_factor
    others = (1 - modelled * row["production_share"]) * row["del"] ** 10
    assert others == pytest.approx((1 - modelled * shares["production"]) * filled**10, rel=1e-3)
    assert row["del_low"] < row["del"] < row["del_high"]

    load = fit.load_models.load(site)
    life = WholeLife.of(campaign, "flap", site.climate(), TablesSettings.of(campaign.config))
    exact = life.damage(life.records["del_m10.5"].to_numpy(), 10.5)
    annual = life.annual(exact, filled=True)
    expected = np.log(
        (sum(annual.values()) - (1 + exact.factor) * annual["production"]) / YEAR
    ) + 10.5 * np.log(exact.unit)
    assert load.others.log_rate(site.climate(), 10.5) == pytest.approx(expected, abs=0.01)


@pytest.mark.skipif(not UNDATED.exists(), reason="needs ../shared/data")
def test_a_year_of_undated_rows_runs_and_says_what_it_lacks(run):
    keys = {
        "file": str(UNDATED),
        "time": None,
        "wind": "wind_speed",
        "running": {"column": "power_percent", "above": 0},
    }
    found = run("", keys)
    total = found.history.set_index("state").loc["total"]
    assert (total["rows"], total["years"]) == pytest.approx((47_542, 47_542 / 52_560))
    assert total["log10_damage_low"] < total["log10_damage"] < total["log10_damage_high"]
    assert 0 < total["damage_outside_data"] < 1
    assert "undated history" in kinds(found)


def test_a_simulated_campaigns_stops_are_counted_from_the_rows_and_its_trips_by_their_rate(run, rows, fit):
    records, states = operated(200)
    undated = [each | {"t": np.arange(600.0)} for each in records]
    steady = [each for each, state in zip(undated, states, strict=True) if state == "production"][:20]
    events = {
        "stop": {"files": "record 0000000", "per_year": 7},
        "trip": {"files": "record 0000001", "per_year": 5},
    }
    given = {"states": {"events": events, "slow_cycles": False}}
    stop, trip = ({key: values[250:350] for key, values in undated[at].items()} for at in (50, 53))
    own = Campaign.from_records(CONFIG | given, [stop, trip, *steady])
    found = run(rows, of=(own, fit), **given)
    one = {
        name: rainflow(each["flap"]).equivalent_range(10) ** 10
        for name, each in (("stop", stop), ("trip", trip))
    }
    assert damage(found)["stop"] == pytest.approx(states.count("stop") * one["stop"])
    assert damage(found)["trip"] == pytest.approx(5 * 200 * 600 / YEAR * one["trip"])
    assert "state without records" in kinds(found)


def test_the_report_shows_the_states_and_the_coming_years(run, rows, campaign, fit):
    rate = 10 ** fit.lifetime.query("selected")["log10_damage"].item() / 20
    part = {"section_modulus": 1, "sn_stress": "range", "sn_coefficient": 20 * rate}
    sections = {"service_life": {"channels": {"flap": part}}}
    tables = dict(run(rows, {"horizon_years": 3}, **sections).tables)
    tables |= loads_tables(campaign, campaign.config.site.build(), TablesSettings.of(campaign.config)).tables
    config = campaign_config(CONFIG | sections | {"history": {"file": "a"} | COLUMNS}, in_memory=True)
    files = {f"{name}.csv": b"".join(csv_blocks(table)) for name, table in tables.items()}
    results = RunTables(files | {"provenance.json": json.dumps({"config": config.model_dump(mode="json")})})
    blocks = [*state_blocks(results, Gallery()), *history_blocks(results, Gallery())]
    titles = [block.title for block in blocks if block.kind == "table"]
    assert titles == ["The states", "Remaining life", "Damage so far"]
    shares, so_far, ahead = (
        each.make().panels[0].marks for block in blocks if block.kind == "pictures" for each in block.pictures
    )
    assert sum(np.nanmax(bar.x) - np.nanmin(bar.x) for bar in shares) == pytest.approx(100)
    assert so_far[-1].y.max() == pytest.approx(100)
    assert len(ahead[0].x) == 4


def test_the_factors_are_for_the_whole_lifes_load(fit):
    found = calibrate(fit)
    total = fit.lifetime.query("selected")["log10_damage"].item()
    assert found.factors["log10_nominal_load"].item() == pytest.approx(total, abs=1e-3)
    assert found.importance.set_index("variable").at["other_states", "importance"] > 0.001


@pytest.mark.parametrize(("slopes", "knee", "flagged"), [((6, 10), 2.0, False), ((8, 12), 0.7, True)])
def test_the_miner_sum_so_far_is_on_the_channels_two_slopes(run, rows, slopes, knee, flagged):
    """These rows do far more damage than the site's spectrum, which matters unless m = 10 holds for it."""
    cycles = rainflow(np.concatenate([each["flap"] for each in operated(200)[0]]))
    knee, (first, second) = knee * cycles.ranges.max(), slopes
    curve = {"sn_exponent": first, "log10_k": 3 + first * np.log10(knee), "log10_k_std": 0}
    curve |= {"knee_cycles": 1e3, "second_exponent": second}
    flap = CONFIG["channels"]["flap"] | {"section_modulus": 1, "sn_curve": curve}
    life = {"channels": {"flap": {"miner_sum": lognormal(0.3)}}}
    found = run(rows, {"horizon_years": 1}, channels={"flap": flap}, service_life=life)
    sizes = cycles.ranges / knee
    direct = cycles.counts @ np.minimum(sizes**first, sizes**second) / 1e3
    assert ("spectrum scaled" in kinds(found)) == flagged
    assert (found.remaining_life_summary["miner_sum"].item() == pytest.approx(direct, rel=0.02)) != flagged
