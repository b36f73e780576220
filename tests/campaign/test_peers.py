from functools import cache

import numpy as np
import pytest
from statistics_campaigns import MEASURED, SAMPLES, measured, records_like, series

from rotorlife import Campaign, InputError
from rotorlife.config.campaign import campaign_config

TIME = np.arange(SAMPLES) / 2
BLADES = ["BL1_FlapMom", "BL1_EdgeMom", "BL3_FlapMom"]


def config(channels, **quality):
    return {
        "records": {"sample_rate": 2, "wind": "wind"},
        "channels": {name: {"column": name, "sn_exponent": 10} for name in channels},
        "site": {"iec_class": "IIB"},
        "quality": quality,
    }


def counted(records, **quality):
    return Campaign.from_records(config(set(records[0]) - {"wind"}, **quality), records)


def rejected(campaign, channel="flap"):
    rows = campaign.tables["records"].query("channel == @channel and status == 'rejected'")
    return {int(file[-7:]): reason.partition(":")[0] for file, reason in rows[["file", "reason"]].to_numpy()}


def said(campaign, channel="flap"):
    return {flag.kind: flag.text for flag in campaign.flags if flag.channel in (channel, "")}


@cache
def sound(low=5, high=20):
    """Sixty synthetic records in which the loads' means and scatter follow the wind."""
    rng, records = np.random.default_rng(0), []
    for speed in rng.uniform(low, high, 60):
        gusts, thrust = 0.12 * speed * rng.lognormal(0, 0.2), min(speed / 11, 11 / speed)
        flap, tower = (series(rng, size * thrust, size * 0.04 * gusts) for size in (2000, 30000))
        records.append({"wind": series(rng, speed, gusts), "flap": flap, "tower": tower})
    return records


def changed(where, change, channels=("flap",), records=None):
    records = records or sound()
    return [
        each | {name: change(each[name], at) for name in channels if at in where}
        for at, each in enumerate(records)
    ]


def failed(load, _):
    return load.mean() + 13 * (load - load.mean())


def stop(load, _):
    after = np.maximum(TIME - 300, 0)
    return np.where(
        after > 0, 0.02 * load + 1.3 * load.mean() * np.cos(after / 2) * np.exp(-after / 40), load
    )


@pytest.mark.skipif(not MEASURED.exists(), reason="the measured statistics are not beside this checkout")
@pytest.mark.parametrize("channels, extremes", [(BLADES, False), (BLADES[:1], True)])
def test_the_measured_gauge_failure_is_named_and_no_start_or_stop_is_lost(channels, extremes):
    campaign = counted(records_like(measured(), channels, 0, extremes))
    failures = {"BL1_FlapMom": [*range(290, 300)], "BL1_EdgeMom": [278, *range(290, 300)], "BL3_FlapMom": []}
    for name in channels:
        lost, text = (
            rejected(campaign, name),
            " ".join(flag.text for flag in campaign.flags if flag.channel == name),
        )
        # The flap gauge of row 278 has a sound scatter, but the failed rows' extremes.
        assert [row for row in lost if not (extremes and row == 278)] == failures[name]
        assert all(f"record {row:07}" in text for row in [*failures[name], *[278] * extremes])


def test_a_sound_campaign_has_no_flag():
    assert not counted(sound()).flags


def test_a_failed_gauge_is_rejected_in_any_order_and_before_goodman_sees_it():
    records = changed(range(20, 26), lambda load, at: 100 * load if at == 20 else failed(load, at))
    order = np.random.default_rng(1).permutation(60)
    keys = config(["flap", "tower"])
    keys["channels"]["flap"]["goodman"] = {"ultimate": 2e4}
    campaign = Campaign.from_records(keys, [records[at] for at in order])
    lost = rejected(campaign)
    assert set(lost.values()) == {"implausible"} and not rejected(campaign, "tower")
    assert sorted(order[list(lost)]) == sorted(rejected(counted(records))) == [*range(20, 26)]


@pytest.mark.parametrize("offset", [0, 10000])
def test_a_stop_is_kept_even_where_production_never_comes_near_it(offset):
    steady = [{"wind": each["wind"], "flap": each["flap"] + offset} for each in sound(10, 12)]
    campaign = counted(changed([7], lambda load, at: stop(load - offset, at) + offset, records=steady))
    assert not rejected(campaign) and "record 0000007" in said(campaign)["doubtful records"]


def test_production_is_kept_where_the_turbine_mostly_stood_still():
    parked = changed(range(42), lambda load, _: 0.01 * load, ("flap", "tower"))
    campaign = counted(parked)
    assert not rejected(campaign) and campaign.doubts("flap")


def test_the_few_live_records_of_a_dead_gauge_are_not_the_faulty_ones():
    rng = np.random.default_rng(2)
    campaign = counted(changed(range(8, 60), lambda load, _: rng.normal(size=SAMPLES)))
    assert not rejected(campaign) and campaign.doubts("flap")


def test_a_doubtful_record_is_kept_and_named_until_the_user_decides():
    records = changed([31], lambda load, _: load.mean() + 3 * (load - load.mean()))
    campaign = counted(records)
    assert not rejected(campaign) and "in record 0000031." in said(campaign)["doubtful records"]
    assert (campaign.doubts("flap"), campaign.doubts("tower")) == (("doubtful records",), ())
    assert "doubtful" in campaign.tables["records"].query("channel == 'flap'")["warnings"].iloc[31]
    settled = counted(records, reinstate={"files": "record 0000031", "reason": "a real gust"})
    assert not settled.doubts("flap") and "a real gust" in said(settled)["records reinstated"]


@pytest.mark.parametrize(
    "where, change, kind, words",
    [
        (
            range(35, 60),
            lambda x, _: 1.15 * x,
            "gain changes",
            "25 records from record 0000035 to record 0000059",
        ),
        (
            range(20, 40),
            lambda x, _: 0.5 * x,
            "gain changes",
            "20 records from record 0000020 to record 0000039",
        ),
        (range(60), lambda x, at: (1 + at / 200) * x, "gain changes", "drift by a factor of 1.3"),
        (range(30, 60), lambda x, _: x - 400, "zero changes", "from record 0000030 to record 0000059"),
        (range(60), lambda x, at: x + 10 * at, "zero changes", "drift by +5"),
    ],
)
def test_a_gain_or_zero_that_moves_is_flagged_with_its_span(where, change, kind, words):
    campaign = counted(changed(where, change))
    assert words in said(campaign)[kind] and not rejected(campaign) and not said(campaign, "tower")


def in_weather(density, shear=lambda at: 1.0):
    """The sound records with loads that one thrust makes, in air whose density and shear change."""
    flaps = ((each, each["flap"].mean(), density(at)) for at, each in enumerate(sound()))
    return [
        each | {"flap": air * (mean + shear(at) * (each["flap"] - mean)), "tower": air * each["tower"]}
        for at, (each, mean, air) in enumerate(flaps)
    ]


def test_a_small_gain_is_told_from_weather_that_moves_the_loads_as_much():
    records = in_weather(lambda at: 1 + 0.03 * np.sin(at / 5), lambda at: 1.15 if 10 < at < 30 else 1)
    assert not counted(in_weather(lambda at: 1.07 if at > 30 else 1)).flags
    assert "gain changes" not in said(counted(records))
    campaign = counted(changed(range(25, 60), lambda load, _: 1.05 * load, records=records))
    words = "against tower, the loads step by a factor of 1.05 in the 35 records from record 0000025"
    assert words in said(campaign)["gain changes"] and not said(campaign, "tower")


def test_each_change_of_a_channel_is_named():
    records = changed(range(15, 60), lambda load, at: (1.5 * load if at < 30 else load) + 900 * (at >= 45))
    texts = [flag.text for flag in counted(records).flags if flag.kind.endswith("changes")]
    assert len(texts) == 2 and "factor of 1.5" in texts[0]
    assert "in the 15 records from record 0000015 to record 0000029" in texts[0]
    assert "means step by +" in texts[1] and "in the 15 records from record 0000045" in texts[1]


def test_files_in_order_of_wind_speed_show_no_change():
    ordered = sorted(sound(), key=lambda each: each["wind"].mean())
    above_rated = changed(range(38, 60), lambda load, _: 1.4 * load, records=ordered)
    assert "gain changes" not in said(counted(above_rated))


@pytest.mark.parametrize("gain", [1, 1.5])
def test_wind_that_turns_on_fixed_gauges_is_no_change_of_gain(gain):
    bearings = np.radians(np.where(np.arange(60) < 35, 30, 55))
    records = [
        {"wind": each["wind"], "north": each["tower"] * np.cos(angle), "east": each["tower"] * np.sin(angle)}
        for each, angle in zip(sound(), bearings, strict=True)
    ]
    campaign = counted(changed(range(35, 60), lambda load, _: gain * load, ["east"], records))
    assert any(flag.kind.endswith("changes") for flag in campaign.flags) == (gain != 1)


def test_the_user_overrules_screening_but_cannot_conjure_samples():
    records = changed([3], failed)
    records = changed([4], lambda load, _: np.where(TIME == 100, 9e3, load), records=records)
    records = changed([5], lambda load, _: np.where(TIME > 100, np.nan, load), records=records)
    assert rejected(counted(records)) == {3: "implausible", 4: "spike", 5: "missing data"}
    campaign = counted(
        records,
        reinstate={"files": "record 000000[3-6]", "reason": "seen on video"},
        exclude=[
            {"files": "*06", "channels": "flap", "reason": "iced"},
            {"files": "x.csv", "reason": "typo"},
        ],
    )
    assert rejected(campaign) == {5: "missing data", 6: "excluded"} and not rejected(campaign, "tower")
    assert campaign.records("flap")["max_range"].iloc[4] > 7e3
    assert said(campaign)["records excluded"] == "Excluded (iced): record 0000006."
    unused = " ".join(flag.text for flag in campaign.flags if flag.kind == "decision unused")
    assert "(typo) matches no record" in unused and "cannot bring back record 0000005" in unused


def test_a_span_of_time_takes_the_records_that_it_touches():
    start = np.datetime64("2024-03-01") + (1000 * TIME).astype("timedelta64[ms]")
    records = [each | {"time": start + np.timedelta64(600 * at, "s")} for at, each in enumerate(sound()[:6])]
    span = {"start": "2024-03-01 00:15", "end": "2024-03-01 00:40", "reason": "yaw test"}
    keys = config(["flap"], exclude=span) | {"records": {"time": "time", "wind": "wind"}}
    assert list(rejected(Campaign.from_records(keys, records))) == [1, 2, 3]
    assert "undated" in said(counted(sound()[:2], exclude=span))["decision unused"]


@pytest.mark.parametrize(
    "entry, words",
    [
        ({"reason": "x"}, "say which records"),
        ({"files": "a.csv"}, "reason"),
        ({"start": "2024-03-01", "end": "2024-03-01", "reason": "x"}, "the next day"),
        ({"files": "a.csv", "channels": "flip", "reason": "x"}, "'flip' is no channel"),
    ],
)
def test_an_unclear_decision_is_refused(entry, words):
    with pytest.raises(InputError, match=words):
        campaign_config(config(["flap"], exclude=entry), in_memory=True)


@pytest.mark.parametrize("seconds, flagged", [(12, False), (3.1, True)])
def test_too_few_samples_to_a_swing_are_flagged(seconds, flagged):
    campaign = counted(
        [{"wind": sound()[0]["wind"], "flap": np.sin(2 * np.pi * TIME / seconds + 0.1) * (900 + TIME)}]
    )
    assert campaign.doubts("flap") == ("low sample rate",) * flagged


def test_a_slow_signal_that_is_held_on_a_fast_clock_is_flagged_and_a_coarsely_rounded_one_is_not():
    load = np.sin(2 * np.pi * TIME / 12.3) * (900 + TIME)
    record = {"wind": sound()[0]["wind"], "held": np.repeat(load[::4], 4), "rounded": (load / 600).round()}
    campaign = counted([record])
    assert "of 0.5 Hz is too low" in said(campaign, "held")["low sample rate"]
    assert not rejected(campaign, "rounded") and not campaign.doubts("rounded")


def test_one_second_means_of_a_measured_blade_are_flagged(shared_data):
    from rotorlife.records import read_columns

    path = shared_data / "riso_pitot" / "subset_mean_test.hdf5"
    wind, flap = (each[:15000] for each in read_columns(path, ["WspThies", "MBX_A"]).values())
    for width, doubts in ((1, ()), (25, ("low sample rate",))):
        record = {"wind": wind.reshape(-1, width).mean(axis=1), "flap": flap.reshape(-1, width).mean(axis=1)}
        keys = config(["flap"]) | {"records": {"sample_rate": 25 / width, "wind": "wind"}}
        campaign = Campaign.from_records(keys, [record])
        assert not rejected(campaign) and campaign.doubts("flap") == doubts


def test_absurd_turbulence_is_rejected_even_without_screening():
    records = changed([1], lambda wind, _: np.where(abs(TIME - 300) < 2, 999, wind), ["wind"], sound()[:2])
    assert rejected(counted(records, screen=False)) == {1: "turbulence"}


def test_turbulence_that_is_barely_possible_is_kept_and_named():
    campaign = counted(changed([1], lambda wind, _: 20 + 11 * np.sin(TIME / 9), ["wind"], sound()[:2]))
    assert not rejected(campaign) and "doubtful wind" in campaign.doubts("flap")
    assert "in record 0000001." in said(campaign)["doubtful wind"]
