import numpy as np
import pytest
from record_campaigns import synthetic
from scipy import stats

from rotorlife.config.records import QualityConfig
from rotorlife.records.screening import Screen, screen
from rotorlife.records.statistics import detrended_std, mean_direction, summarise

STEP = 0.05
TIME = np.arange(12000) * STEP
FLAP = synthetic(rate=20)["flap"].to_numpy()


def kind(values, **limits):
    return screen(np.array(values, dtype=float), STEP, Screen(**limits), "flap").problem.partition(":")[0]


def changed(where, value):
    values = FLAP.copy()
    values[where] = value
    return values


FAULTS = {
    "one-sample spike": (changed(5000, 3000), "spike"),
    "downward spike": (changed(5000, -9999), "spike"),
    "spike of five samples": (changed(slice(5000, 5005), 3000 + FLAP[:5]), "spike"),
    "spike in the first sample": (changed(0, 3000), "spike"),
    "spike in the last sample": (changed(-1, 3000), "spike"),
    "spike both ways": (changed(slice(5000, 5002), [4000, -2000]), "spike"),
    "many spikes": (changed(slice(100, None, 97), 5000 + FLAP[100::97]), "spike"),
    "dropout to zero": (changed(slice(5000, 5010), 0), "spike"),
    "error code for two seconds": (changed(slice(5000, 5040), -7999), "error code"),
    "zero for three seconds": (changed(slice(5000, 5060), 0), "error code"),
    "error code at the start": (changed(slice(0, 50), 6999), "error code"),
    "error code at the end": (changed(slice(-50, None), 6999), "error code"),
    "error codes half of the time": (changed(np.arange(12000) % 100 >= 50, -7999), "error code"),
    "a noisy plateau": (changed(slice(5000, 5060), 4000 + FLAP[5000:5060]), "spike"),
    "frozen to the end": (changed(slice(9000, None), FLAP[9000]).round(), "flat line"),
    "a dead gauge that flickers": (np.arange(12000) % 500 == 0, "flat line"),
    "frozen for six seconds": (changed(slice(5000, 5120), FLAP[5000]), "flat line"),
    "constant": (np.ones(12000), "flat line"),
    "clipped above": (np.minimum(FLAP, np.quantile(FLAP, 0.998)), "clipping"),
    "clipped below": (np.maximum(FLAP, np.quantile(FLAP, 0.01)), "clipping"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_faults_are_caught_in_any_unit_unless_screening_is_off(fault):
    values, expected = FAULTS[fault]
    assert kind(values) == kind(1e-9 * values) == kind(1e6 - 1e3 * values) == expected
    assert kind(values, enabled=False) == ""


NOISE = np.random.default_rng(1).normal(size=TIME.size)
RINGING = np.exp(-np.maximum(TIME - 300, 0) / 5) * np.sin(40 * (TIME - 300)) * (TIME > 300)
SOUND = {
    "turbulent": FLAP,
    "white noise": NOISE,
    "a gust": FLAP + 1500 * np.exp(-(((TIME - 300) / 0.5) ** 2)),
    "a shutdown in one second": FLAP * np.clip(301 - TIME, 0.02, 1),
    "a step that stays": FLAP - 3000 * (TIME > 300),
    "ringing after a brake, on a quiet signal": 1000 * RINGING + NOISE,
    "a pure sine": np.sin(2 * np.pi * TIME),
    "coarsely rounded peaks": np.round(40 * np.sin(TIME / 2)),
    "a coarse signal at rest after a stop": np.round(FLAP * np.exp(-np.maximum(TIME - 300, 0) / 9) / 30),
    "a coarse and lively signal": np.round(FLAP / 100),
    "a slow channel that holds its samples": np.repeat(FLAP[::20], 20),
    "a flicker of one bit": np.arange(TIME.size) // 1000 + (np.arange(TIME.size) % 60 == 0),
}


@pytest.mark.parametrize("signal", SOUND)
def test_real_events_are_not_faults(signal):
    assert kind(SOUND[signal], clip_samples=None if "flicker" in signal else 8) == ""


def test_short_gaps_are_bridged_and_counted():
    values = np.arange(1000.0)
    values[[0, 500, 501, 999]] = np.nan
    result = screen(values, STEP, Screen(), "flap")
    assert (result.problem, result.bridged) == ("", 4)
    assert result.values.tolist() == [1, *range(1, 999), 998]


def test_long_or_many_gaps_are_rejected_even_without_screening():
    assert kind(changed(slice(100, 140), np.nan)) == ""
    for where in (slice(100, 141), slice(None, None, 40), slice(None)):
        assert kind(changed(where, np.nan), enabled=False) == "missing data"


@pytest.mark.parametrize("rate", [1, 5, 20])
def test_a_run_of_an_error_code_is_found_at_every_length(rate):
    load = synthetic(rate=rate)["flap"].to_numpy()
    for length in range(1, 12 * rate, max(rate // 5, 1)):
        values = load.copy()
        values[300 : 300 + length] = -7999
        assert screen(values, 1 / rate, Screen(), "flap").problem, length


WIND = synthetic(rate=20)["wind"].to_numpy()
ANEMOMETER = QualityConfig().screens()[1]


@pytest.mark.parametrize("code", [0, 0.3, 50, 99.99, 999, -9.99, -999, 0.02 * NOISE[:60]])
@pytest.mark.parametrize("start", [0, 5000])
def test_an_anemometers_dropout_is_a_gap(code, start):
    short, long = WIND.copy(), WIND.copy()
    long[start : start + 60] = code
    short[start : start + 30], short[9000] = long[start : start + 30], np.nan
    bridged = screen(short, STEP, ANEMOMETER, "wind")
    assert (bridged.problem, bridged.bridged) == ("", 31)
    assert bridged.summary[:2] == pytest.approx((WIND.mean(), WIND.std()), rel=0.005)
    assert screen(long, STEP, ANEMOMETER, "wind").problem.startswith("missing data: 'wind' has a gap of 3 s")


@pytest.mark.parametrize(
    "wind",
    [np.round(WIND), np.round(np.maximum(WIND - 7.5, 0)), np.maximum(WIND - 7, 0), np.repeat(WIND[::20], 20)],
)
def test_a_calm_or_a_coarse_wind_is_no_dropout(wind):
    result = screen(wind, STEP, ANEMOMETER, "wind")
    assert (result.problem, result.bridged) == ("", 0)


def test_the_summary_agrees_with_scipy():
    summary = summarise(FLAP + 1e9)
    expected = (FLAP.mean() + 1e9, FLAP.std(), stats.skew(FLAP), stats.kurtosis(FLAP, fisher=False))
    assert (summary.mean, summary.std, summary.skewness, summary.kurtosis) == pytest.approx(
        expected, rel=1e-6
    )
    assert summarise(np.cos(2 * np.pi * TIME / 10)).crossings == 60
    assert summarise(np.full(1000, 0.1))[:2] == (0.1, 0)


@pytest.mark.parametrize("size", [1, 2, 128, 129, 130, 257, 1000])
def test_the_summary_takes_every_sample_once(size):
    values = np.random.default_rng(size).integers(-3, 4, size).astype(float)
    summary, steps, below = summarise(values), np.abs(np.diff(values)), values < values.mean()
    assert summary[:4] == pytest.approx((values.mean(), values.std(), values.min(), values.max()))
    assert summary.crossings == np.sum(below[:-1] & ~below[1:])
    assert summary[7:10] == (steps.sum() / max(size - 1, 1), steps.max(initial=0), np.sum(steps == 0))
    assert summary.at_extremes == np.isin(values, (values.min(), values.max())).sum()


def test_a_trend_is_not_turbulence():
    assert detrended_std(NOISE + TIME) == pytest.approx(
        np.std(NOISE - np.polyval(np.polyfit(TIME, NOISE, 1), TIME))
    )


def test_directions_average_as_vectors():
    assert mean_direction(np.array([350.0, 20.0])) == pytest.approx(5)
    assert np.isnan(mean_direction(np.array([0.0, 180.0])))
