"""The worst bearing of a rose, and Miner sums on a channel's curve."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from state_campaigns import CONFIG, operated

from rotorlife import Campaign, InputError, rainflow
from rotorlife.analysis.load_model.binning import bin_cycles
from rotorlife.analysis.loads_tables import loads_tables
from rotorlife.analysis.miner_sums import with_miner_sums
from rotorlife.campaign.annual_damage import AnnualDamage
from rotorlife.config.steps.load_model import BinSettings
from rotorlife.config.steps.loads_tables import TablesSettings

MLIFE = Path(__file__).parents[3] / "shared" / "cases" / "mlife"
TIME = np.arange(1200) / 2
SITE = {"mean_wind": 6, "iec_class": "B", "cut_in": 4, "cut_out": 24}
ROSE = {"columns": ["north", "east"], "bearings": [0, 45, 90, 135]}


def swaying(wind, bearing, size, seed=0):
    rng = np.random.default_rng([seed, wind])
    along, across = (np.convolve(rng.normal(size=1207), np.hanning(8), "valid") for _ in "ab")
    moment = size * (along + 0.2j * across) * np.exp(1j * np.radians(bearing))
    return {"time": TIME, "wind": wind + np.sin(TIME + seed), "north": moment.real, "east": moment.imag}


def counted(records, channels, **more):
    config = {"records": {"time": "time", "wind": "wind"}, "site": SITE, "bins": {"wind": [4, 14, 24]}}
    channels = {name: keys | {"sn_exponent": 4} for name, keys in channels.items()}
    return Campaign.from_records(config | {"channels": channels} | more, records)


def tables(campaign):
    site, settings = campaign.config.site.build(), TablesSettings.of(campaign.config)
    return with_miner_sums(loads_tables(campaign, site, settings), campaign, site, settings)


# The storms load 90 degrees most, and most of the records are storms. At the site they are rare.
RECORDS = [swaying(8, 0, 1000), *(swaying(20, 90, 1500, seed) for seed in range(3))]


def test_the_worst_bearing_is_that_of_the_life_and_goes_on_under_the_roses_name():
    channels = {"a": {"column": "east"}, "base": {"rose": ROSE}, "z": {"column": "north"}}
    campaign = counted(RECORDS, channels)
    rose = campaign.tables["rose"].set_index("bearing")
    assert rose["worst"].tolist() == [True, False, False, False]
    assert campaign.channels == campaign.tables["records"]["channel"].unique().tolist() == list(channels)
    dels = tables(campaign).lifetime_del.query("own_exponent").set_index("channel")["lifetime_del"]
    assert dels.tolist() == pytest.approx(rose["lifetime_del"][[90, 0, 0]].tolist(), rel=1e-9)
    for name, column in (("a", "east"), ("base", "north"), ("z", "north")):
        ranges = np.concatenate([block.ranges for block in campaign.cycles(name)])
        assert ranges.sum() == pytest.approx(sum(rainflow(each[column]).ranges.sum() for each in RECORDS))
    stormy = counted(RECORDS, channels, site=SITE | {"mean_wind": 12})
    assert stormy.tables["rose"].query("worst")["bearing"].item() == 90


def test_it_says_that_the_campaigns_directions_decide_and_bounds_the_effect():
    campaign = counted(RECORDS, {"base": {"rose": ROSE}, "shaft": {"rose": ROSE | {"turns": True}}})
    said = [flag.channel for flag in campaign.flags if flag.kind == "campaign's directions"]
    assert said == ["base"]
    assert ["campaign's directions" in campaign.doubts(name) for name in campaign.channels] == [True, False]
    aligned = [RECORDS[0], *(swaying(20, 0, 1500, seed) for seed in range(3))]
    truth = counted(aligned, {"base": {"rose": ROSE}}).tables["rose"]["lifetime_del"].max()
    assert campaign.tables["rose"]["one_direction_del"][0] == pytest.approx(truth)
    assert truth > 1.01 * campaign.tables["rose"]["lifetime_del"][0]


def test_a_dead_column_rejects_the_record_once_at_every_bearing():
    dead = swaying(9, 0, 9000) | {"east": np.zeros(TIME.size)}
    campaign = counted(
        [*RECORDS, dead], {"base": {"rose": ROSE}, "none": {"rose": ROSE | {"columns": [8, 9]}}}
    )
    assert [flag.channel for flag in campaign.flags if "rejected" in flag.kind] == ["base", "none"]
    whole = counted(RECORDS, {"base": {"rose": ROSE}}).tables["rose"]["lifetime_del"]
    assert campaign.tables["rose"]["lifetime_del"].tolist() == pytest.approx(
        [*whole, *[np.nan] * 4], nan_ok=True
    )


def test_a_number_of_bearings_is_spaced_as_mlifes_and_names_cannot_clash():
    rose = {"rose": ROSE | {"bearings": 6}}
    assert counted(RECORDS[:1], {"b": rose}).tables["rose"]["bearing"].tolist() == [15, 45, 75, 105, 135, 165]
    with pytest.raises(InputError, match="rename the channel"):
        counted(RECORDS[:1], {"b": rose, "b at 15 degrees": {"column": "east"}})


def blocks(ranges, counts):
    """A record that holds these cycles and no others."""
    load = np.zeros(2 * sum(counts) + 1)
    load[1::2] = np.repeat(ranges, counts)
    time = np.linspace(0, 600, load.size)
    return {"time": time, "wind": 9 + np.sin(time), "north": load, "east": 0 * load}


@pytest.mark.parametrize(
    ("curve", "expected", "beyond"),
    [
        ({"dnv": "D", "thickness_mm": 40}, 0.047550, 0.92817),
        ({"eurocode": 80, "cut_off": True}, 0.020862, 0.82407),
    ],
)
def test_the_worked_miner_sum_from_a_record(curve, expected, beyond):
    record = blocks([80e3, 40e3, 20e3, 10e3], [1, 100, 2000, 20_000])
    operating = np.exp(-np.pi / 4 * (4 / 6) ** 2) - np.exp(-np.pi / 4 * (14 / 6) ** 2)
    life = {"life_years": 1e4 * 600 / (365 * 86400) / operating}
    channel = {"column": "north", "section_modulus": 1108.554, "sn_curve": curve}
    channels = {"base": channel, "in_m3": channel | {"section_modulus": 1.108554}}
    found = tables(counted([record], channels, quality={"screen": False}, design=life)).miner_sums
    assert found["miner_sum"][0] == pytest.approx(expected, rel=3e-5)
    assert found["damage_beyond_knee"][0] == pytest.approx(beyond, rel=1e-4)
    assert ["check units" in cell for cell in found["warnings"]] == [False, True]
    assert "thin bins" in found["warnings"][0]


def test_on_a_curve_the_worst_bearing_is_that_of_the_miner_sum():
    few_large, many_small = blocks([60, 1], [1, 3000]), blocks([14], [3001])
    record = few_large | {"east": many_small["north"]}
    rose = {"rose": ROSE | {"bearings": [0, 90]}}
    steel = rose | {"section_modulus": 1, "sn_curve": {"eurocode": 80, "cut_off": True}}
    campaign = counted([record], {"plain": rose, "steel": steel}, quality={"screen": False})
    worst = campaign.tables["rose"].query("worst")
    assert worst["bearing"].tolist() == [90, 0]
    assert tables(campaign).miner_sums["miner_sum"].item() == pytest.approx(worst["miner_sum"].iloc[1])


def test_the_automatic_threshold_respects_the_lower_slope():
    def dropped_at_slope_3(**keys):
        channel = {"column": "north", "sn_exponent": 12, **keys}
        config = {"records": {"time": "time", "wind": "wind"}, "site": SITE, "channels": {"base": channel}}
        campaign = Campaign.from_records(config, [swaying(wind, 0, 100 * wind) for wind in range(5, 24, 3)])
        threshold = bin_cycles(campaign, BinSettings.of(campaign.config, "base")).records.threshold
        (cycles,) = campaign.cycles("base")
        return np.average(cycles.ranges <= threshold, weights=cycles.counts * cycles.ranges**3)

    assert dropped_at_slope_3(sn_curve={"dnv": "D"}, section_modulus=100) <= 0.005 < dropped_at_slope_3()


@pytest.mark.skipif(not MLIFE.exists(), reason="needs ../shared/cases")
def test_the_rose_is_mlifes_over_all_states():
    known = pd.read_csv(MLIFE / "lifetime.csv").query("variant == 'condition_corrected' and 'R' < channel")
    files = str(MLIFE / "records" / "{}.out").format
    rates = {"start": 1100, "stop": 50}
    events = {name: {"files": files(f"event_{name}"), "per_year": rate} for name, rate in rates.items()}
    # MLife's S-N curve has the ultimate load as its amplitude at one cycle.
    plain = {"rose": {"columns": ["Mx", "My"], "bearings": 6}, "sn_exponent": 4, "section_modulus": 1e3}
    plain["sn_curve"] = {"sn_exponent": 4, "log10_k": 4 * np.log10(2400)}
    config = {
        "records": {"files": files("prod_*"), "time": "Time", "wind": "Wind"},
        "channels": {"plain": plain, "goodman": plain | {"goodman": {"ultimate": 1.2e6}}},
        "site": {"iec_class": "IIB"},
        "bins": {"wind": list(range(3, 26, 2))},
        "tables": {"equivalent_cycles": 6.006499e8},
        "states": {"parked_files": files("park_*"), "events": events, "availability": 0.95},
    }
    campaign = Campaign.from_files(config)
    rose = campaign.tables["rose"]
    for ours, theirs in (
        ("lifetime_del", ["del_no_goodman", "del_zero_mean"]),
        ("miner_sum", ["damage_no_goodman", "damage_goodman"]),
    ):
        assert rose[ours].tolist() == pytest.approx(known[theirs].to_numpy().T.ravel(), rel=1e-6)
    assert rose.query("worst")["bearing"].tolist() == [75, 75]
    dels = tables(campaign).lifetime_del.query("own_exponent")["lifetime_del"]
    assert dels.tolist() == pytest.approx([13733.81, 14232.84], rel=1e-6)


def test_the_spectrum_holds_the_damage_of_every_state():
    campaign = Campaign.from_records(CONFIG, operated(60)[0])
    name, settings = campaign.channels[0], TablesSettings.of(campaign.config)
    annual = AnnualDamage(campaign, name, campaign.config.site.build().climate(), settings)
    ranges, cycles = annual.spectrum(m := settings.sn_exponents[name])
    ratio = cycles @ ranges**m / annual.total(lambda each: each**m)
    assert ratio ** (1 / m) == pytest.approx(1, abs=1 / 256)  # half of the narrowest class
    assert tables(campaign).lifetime_states.query("state == 'slow_cycles'")["damage_share"].min() > 0.1


@pytest.mark.parametrize("gain", [1, 1.5])
def test_a_turn_of_the_wind_is_no_change_of_gain(gain):
    winds = np.random.default_rng(0).integers(5, 24, 48).tolist()
    records = [
        swaying(wind, 40 if k < 30 else 125, 100 * wind * (gain if k > 20 else 1), k)
        for k, wind in enumerate(winds)
    ]
    campaign = counted(records, {"base": {"rose": ROSE}})
    assert ("gain changes" in campaign.doubts("base")) == (gain != 1)
    angle = np.radians(campaign.tables["rose"].query("worst")["bearing"].item())
    loads = [each["north"] * np.cos(angle) + each["east"] * np.sin(angle) for each in records]
    assert campaign.records("base")["min"].tolist() == pytest.approx([load.min() for load in loads])
