import numpy as np
import pandas as pd
import pytest
from record_campaigns import MIDNIGHT, collected, save, synthetic

from rotorlife import InputError

MAST = synthetic(2400, rate=1, seed=7, start=MIDNIGHT - 300)[["time", "wind"]]
PERIODS = MAST["wind"].to_numpy()[300:2100].reshape(3, 600)
EXPECTED = np.column_stack([PERIODS.mean(axis=1), PERIODS.std(axis=1) / PERIODS.mean(axis=1)])


@pytest.fixture
def with_mast(tmp_path):
    loads = save(
        synthetic(1800, rate=2, start=MIDNIGHT).drop(columns="wind"), tmp_path / "loads.csv", dated=True
    )

    def run(*frames, quality=None, records=None, files=(), **keys):
        for number, frame in enumerate(frames):
            save(frame, tmp_path / f"mast{number}.csv", dated=True)
        mast = {"files": str(tmp_path / "mast*.csv"), "time": "time", "wind": "wind"} | keys
        return collected(
            tmp_path, [loads, *files], {"wind": None, "mast": mast} | (records or {}), quality=quality
        )

    return run


def statistics(seconds, stamp=0):
    wind = PERIODS.reshape(-1, seconds)
    time = MIDNIGHT + stamp + seconds * np.arange(len(wind))
    return pd.DataFrame({"time": time, "wind": wind.mean(axis=1), "std": wind.std(axis=1)})


def wind_of(result):
    return result.rows()[["wind_speed", "turbulence"]].to_numpy()


@pytest.mark.parametrize("frames", [[MAST], [MAST[1000:], MAST[:450], MAST[400:1000]], [MAST[::-1]]])
def test_samples_at_their_own_rate_in_any_files(with_mast, frames):
    np.testing.assert_allclose(wind_of(with_mast(*frames)), EXPECTED, 1e-9)


@pytest.mark.parametrize(
    ("frame", "keys"),
    [
        (statistics(600), {}),
        (statistics(60), {}),
        (statistics(600, 600), {"stamp": "end"}),
        (statistics(600, 3900), {"stamp": "middle", "shift_seconds": -3600}),
        (statistics(600, 2), {}),
    ],
)
def test_statistics_of_ten_minutes_or_less(with_mast, frame, keys):
    result = with_mast(frame, wind_std="std", **keys)
    np.testing.assert_allclose(wind_of(result), EXPECTED, 1e-9)
    assert not result.warnings


def test_periods_that_do_not_line_up_are_pooled_with_a_warning(with_mast):
    result = with_mast(statistics(600, 300), wind_std="std")
    assert result.kinds() == ["mast", "", ""]
    assert wind_of(result)[1, 0] == pytest.approx(EXPECTED[:2, 0].mean())
    assert "do not line up" in result.warnings[0]


def test_a_record_that_the_mast_does_not_cover_is_rejected(with_mast, tmp_path):
    undated = save(synthetic(seed=3), tmp_path / "undated.csv")
    assert with_mast(MAST.drop(range(1000, 1100)), files=[undated]).kinds() == ["", "mast", "", "mast"]
    assert with_mast(statistics(600).drop(2), wind_std="std").kinds() == ["", "", "mast"]


def test_the_masts_wind_is_screened_detrended_and_filtered(with_mast):
    frame = MAST.assign(vane=np.where(MAST["time"] < MIDNIGHT + 1200, 90, 270))
    frame.loc[1000, "wind"] = 80
    quality = {"filters": [{"column": "vane", "sector": [0, 180], "source": "mast"}]}
    result = with_mast(frame, quality=quality, records={"detrend": True})
    assert result.kinds() == ["", "wind spike", "filter"]
    line = np.polyval(np.polyfit(np.arange(600), PERIODS[0], 1), np.arange(600))
    assert wind_of(result)[0, 1] == pytest.approx(np.std(PERIODS[0] - line) / PERIODS[0].mean())


@pytest.mark.parametrize(
    ("frames", "keys", "cause"),
    [
        ([], {}, "no file matches"),
        ([statistics(600)], {}, "give `wind_std`"),
        ([MAST], {"wind": "wnd"}, "did you mean"),
    ],
)
def test_a_mast_that_cannot_serve_is_explained(with_mast, frames, keys, cause):
    with pytest.raises(InputError, match=cause):
        with_mast(*frames, **keys)
