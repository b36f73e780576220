"""Channels from expressions and from gauges round a section."""

import runpy

import numpy as np
import pytest
from runs import SITE

from rotorlife import Campaign, InputError, rainflow
from rotorlife.config.campaign import campaign_config
from rotorlife.config.signal import Signal
from rotorlife.config.steps.counting import CountSettings
from rotorlife.records.gauges import tube

TUBE = {"outer_diameter": 6, "wall_thickness": 0.04, "radius": 2.96}
FOUR = TUBE | {"columns": ["g0", "g1", "g2", "g3"], "bearings": [15, 105, 195, 285]}
FORE_AFT = "moment_0 * cosd(yaw) + moment_90 * sind(yaw)"
SIDE_SIDE = "moment_90 * cosd(yaw) - moment_0 * sind(yaw)"
TIME = np.arange(3000) / 5


def config(**channels):
    channels = {name: keys | {"sn_exponent": 4} for name, keys in channels.items()}
    return {"records": {"time": "time", "wind": "wind"}, "channels": channels, "site": SITE}


def tower(seed=0, yaw=None, bearings=FOUR["bearings"]):
    """Moments in the nacelle's frame (kN m), and the microstrain that they give at fixed gauges."""
    rng = np.random.default_rng(seed)
    wind, fore_aft, side_side = (np.convolve(rng.normal(size=3019), np.hanning(20), "valid") for _ in "abc")
    yaw = (340 + TIME / 12) % 360 if yaw is None else np.full(TIME.size, yaw)
    record = {"time": TIME, "wind": 9 + wind / 3, "yaw": yaw}
    record |= {"fore_aft": 30_000 + 3000 * fore_aft, "side_side": 1000 * side_side}
    for number, bearing in enumerate(bearings):
        angle = np.radians(bearing - yaw)
        moment = record["fore_aft"] * np.cos(angle) + record["side_side"] * np.sin(angle)
        record[f"g{number}"] = (moment * 2.96 / 3.325663 - 6000 / 0.748956) / 210
    return record


def table(records, **channels):
    return Campaign.from_records(config(**channels), records).tables["records"]


def test_the_worked_gauges():
    assert tube(6, 0.04) == pytest.approx((0.748956, 3.325663), rel=1e-6)
    gauges = TUBE | {"columns": ["a", "b", "c"], "bearings": [15, 135, 255]}
    read = {"a": np.array([71.505]), "b": np.array([-164.020]), "c": np.array([-21.930]), "yaw": 240.0}
    found = [
        Signal(expression=text, gauges=gauges).calibrations()[0].load(read).item()
        for text in ("moment_0", "moment_90", "axial_force", FORE_AFT, SIDE_SIDE)
    ]
    assert found == pytest.approx([30_000, -12_000, -6000, -4608, 31_981], abs=0.6)


@pytest.mark.parametrize("bearings", [[15, 105, 195, 285], [0, 100, 215], [-40, 10, 95, 170, 250]])
def test_moments_come_back_from_gauges_while_the_yaw_passes_north(bearings):
    record, count = tower(bearings=bearings), len(bearings)
    gains, zeros = np.linspace(-2, 3.5, count), np.arange(count) * 100.0
    record |= {f"g{k}": record[f"g{k}"] / gains[k] + zeros[k] for k in range(count)}
    gauges = TUBE | {"columns": [f"g{k}" for k in range(count)], "bearings": bearings}
    gauges |= {"gains": gains.tolist(), "zeros": zeros.tolist()}
    texts = {"fore_aft": FORE_AFT, "side_side": SIDE_SIDE}
    for name, text in texts.items():
        load = Signal(expression=text, gauges=gauges).calibrations()[0].load(record)
        assert load == pytest.approx(record[name], abs=0.1)
    rows = table([record], **{name: {"expression": text, "gauges": gauges} for name, text in texts.items()})
    expected = [rainflow(record[name]).equivalent_range(4, 600) for name in texts]
    assert rows["del"].tolist() == pytest.approx(expected, rel=1e-5)


def test_a_yaw_may_rest_or_dither_and_a_gap_at_north_adds_no_cycle():
    crossing, dithering = tower(2), tower(3, yaw=0.0)
    crossing["yaw"][1197:1204] = np.nan
    dithering["yaw"][[500, 900]] = 359.9
    records = [tower(1, yaw=240.0), crossing, dithering]
    rows = table(records, fore_aft={"expression": FORE_AFT, "gauges": FOUR})
    assert rows["reason"].tolist() == [""] * 3
    assert rows["bridged"].tolist() == [0, 7, 0]
    expected = [rainflow(record["fore_aft"]).equivalent_range(4, 600) for record in records]
    assert rows["del"].tolist() == pytest.approx(expected, rel=1e-4)


def test_faults_of_each_kind_of_column_are_caught():
    records = [tower(seed, yaw=30.0) for seed in range(7)]
    records[0]["g1"][:] = 5.0
    records[1]["yaw"][1000] = 200.0
    records[2]["yaw"][1000:1100] = np.nan
    records[3]["g0"] *= 1.2
    records[4]["g1"], records[4]["g2"] = records[4]["g2"], records[4]["g1"]
    records[5]["g0"] += 300  # a zero that has drifted
    records[6]["g0"] *= 1.03
    rows = table(records, fore_aft={"expression": FORE_AFT, "gauges": FOUR})
    kinds = [reason.partition(":")[0] for reason in rows["reason"]]
    assert kinds == ["flat line", "spike", "missing data", "gauges disagree", "gauges disagree", "", ""]
    assert "17 % of the liveliest" in rows["reason"][3]  # 0.2 / 1.2


def test_noise_in_a_calm_is_no_disagreement():
    record, rng = tower(yaw=30.0), np.random.default_rng(0)
    record |= {name: record[name] / 30 + rng.normal(size=TIME.size) for name in FOUR["columns"]}
    assert table([record], base={"column": "moment_0", "gauges": FOUR})["reason"].item() == ""


def test_an_auxiliary_column_may_be_constant_and_the_gain_comes_last():
    record = tower() | {"Temp. [°C]": np.full(TIME.size, 12.0)}
    keys = {"expression": "fore_aft - 10 * `temp. [°C]`", "gain": 2, "offset": 5}
    rows = table(
        [record], bare=keys, told=keys | {"auxiliary": "temp. [°C]"}, root={"expression": "sqrt(side_side)"}
    )
    assert "list it under `auxiliary`" in rows["reason"][0]
    assert rows["mean"][1] == pytest.approx(2 * (record["fore_aft"].mean() - 120) + 5)
    assert rows["reason"][2].startswith("expression: it has no value at")


def test_cross_talk_comes_before_the_expression():
    talk = {"columns": ["a", "b"], "matrix": [[2, 1], [0, 3]], "zero": [1, 1]}
    (calibration,) = Signal(expression="a * b", cross_talk=talk).calibrations()
    assert calibration.load({"a": np.array([2.0]), "b": np.array([3.0])}).tolist() == [4 * 6]


def test_the_expression_and_the_gauges_are_in_the_counting_key():
    def key(**keys):
        return CountSettings.of(campaign_config(config(x=keys), in_memory=True), []).model_dump_json()

    keys = [
        key(expression="moment_0", gauges=FOUR),
        key(expression="moment_90", gauges=FOUR),
        key(expression="moment_0", gauges=FOUR | {"radius": 3}),
    ]
    assert len(set(keys)) == 3


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "x.column: this key is required"),
        ({"column": "a", "expression": "a"}, "not both"),
        ({"expression": "a.b"}, "x.expression: .*character 2"),
        ({"expression": "a", "auxiliary": ["b"]}, "'b' is not a column"),
        ({"column": "a", "gauges": FOUR}, "uses none"),
        ({"rose": {"bearings": 6}}, "two `columns`"),
        ({"column": "moment_0", "gauges": FOUR | {"wall_thickness": 40}}, "both in m"),
        ({"column": "moment_0", "gauges": FOUR | {"radius": 5.92}}, "lie on the wall"),
        ({"column": "moment_0", "gauges": FOUR | {"bearings": [0, 1.57, 3.14, 4.71]}}, "span 90 degrees"),
        ({"column": "moment_0", "gauges": FOUR | {"bearings": [0, 180, 360, -180]}}, "three different"),
        ({"column": "moment_0", "gauges": FOUR | {"gains": [1, 1]}}, "each of the 4"),
    ],
)
def test_mistakes_get_one_message(keys, message):
    with pytest.raises(InputError, match=message):
        campaign_config(config(x=keys), in_memory=True)


def test_the_examples_moments_come_back(examples):
    record = runpy.run_path(str(examples / "tower.py"))["record"](12.0, np.random.default_rng(0))
    rows = Campaign.from_records(examples / "tower.yaml", [record]).tables["records"].set_index("channel")
    assert set(rows["status"]) == {"accepted"}
    for name in ("fore_aft", "side_side"):
        assert rows.loc[name, "std"] == pytest.approx(record[f"true_{name}"].std(), rel=1e-3)
