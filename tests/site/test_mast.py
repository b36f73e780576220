import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from table_campaigns import Finished

from rotorlife.analysis.site import fit_site
from rotorlife.config.site import SiteConfig
from rotorlife.distributions import Lognormal, Weibull
from rotorlife.errors import InputError
from rotorlife.reliability import Problem
from rotorlife.site.mast import correlation_time, fit_mast

WIND = Weibull.from_shape_scale(2.0, 9.0)


def autocorrelated(rng, rows, memory):
    """A standard normal series whose autocorrelations sum to `memory` rows."""
    keep = (memory - 1) / (memory + 1)
    return signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.normal(size=rows + 500))[500:]


def synthetic_mast(rng, rows=6000, memory=30):
    speed = WIND.from_normal(autocorrelated(rng, rows, memory))
    std = Lognormal(0.3 + 0.1 * speed, 0.15 + 0.02 * speed).from_normal(autocorrelated(rng, rows, memory))
    return 600.0 * np.arange(rows), speed, std


def test_the_real_masts_known_answers(shared_data):
    mast = {"file": str(shared_data / "site_mast" / "mast_10min.csv"), "time": "Timestamp"}
    keys = {"mast": mast | {"wind": "Spd80mN", "wind_std": "Spd80mNStd"}}
    finished = Finished(fit_site(SiteConfig(**keys)))
    site = finished.result.build()
    climate = site.climate()
    assert climate.wind.mean == pytest.approx(7.499, abs=0.0005)
    assert climate.wind.shape == pytest.approx(1.93, abs=0.005)
    # The computed figures are those of one bin of 1,912 rows, with standard errors of about 0.01.
    assert (climate.wind_std(15).mean, climate.wind_std(15).std) == pytest.approx((1.833, 0.460), abs=0.02)
    assert site.variables["mean_wind"].std > 10 * 4.0 / np.sqrt(95_629)
    assert Problem(lambda **_: 0, site.variables, site.correlation).dimension == 4
    assert finished.table("site").set_index("quantity")["mean"]["wind_shape"] == pytest.approx(
        1.93, abs=0.005
    )
    assert finished.warnings == ""


@pytest.mark.slow
def test_standard_errors_match_the_scatter_of_autocorrelated_masts():
    rng, masts = np.random.default_rng(1), 60
    errors, stated = [], []
    for _ in range(masts):
        fit = fit_mast(*synthetic_mast(rng), 3.0, 25.0)
        speed = fit.reference_wind
        mean, std = (np.polynomial.polynomial.polyval(speed, c) for c in (fit.std_mean, fit.std_std))
        curves = [mean / (0.3 + 0.1 * speed) - 1, std / (0.15 + 0.02 * speed) - 1]
        errors.append([fit.mean_wind - WIND.mean, fit.wind_shape - 2, *curves])
        stated.append(fit.std_errors)
    actual, stated = np.sqrt(np.mean(np.square(errors), axis=0)), np.sqrt(np.mean(np.square(stated), axis=0))
    assert stated / actual == pytest.approx(1, abs=3 / np.sqrt(2 * masts))
    assert actual[0] > 4 * WIND.std / np.sqrt(6000)  # what independent rows would claim


def test_correlation_time_of_a_known_series_with_a_gap():
    time, values = 600.0 * np.arange(200_000), autocorrelated(np.random.default_rng(2), 200_000, 50)
    time[100_000:] += 1e12
    assert correlation_time(time, values) == pytest.approx(50 * 600, rel=0.15)


def fitted(folder, table, **mast):
    table.to_csv(folder / "mast.csv", index=False)
    keys = {"file": str(folder / "mast.csv"), "time": "time", "wind": "speed", "wind_std": "std"} | mast
    return SiteConfig(mast=keys).build()


@pytest.fixture
def table():
    time, speed, std = synthetic_mast(np.random.default_rng(3), 3000)
    return pd.DataFrame({"time": (time + 1.7e9).astype("datetime64[s]"), "speed": speed, "std": std}).round(
        {"speed": 3, "std": 3}
    )


def test_order_repeats_sentinels_and_a_frozen_logger_change_nothing(tmp_path, table):
    clean = fitted(tmp_path, table)
    later = table["time"] + pd.Timedelta(days=30)
    junk = [
        table[:50],
        table[:40].assign(time=later, speed=9999.0),
        table[50:90].assign(time=later, speed=20, std=2),
    ]
    messy = fitted(tmp_path, pd.concat([table, *junk]).sample(frac=1, random_state=1))
    assert messy.parameters == clean.parameters
    assert "130 of the mast's 3130 rows" in " ".join(messy.warnings)
    assert "covers only 21 days" in clean.warnings[0]
    assert clean.climate().wind.shape == pytest.approx(
        stats.weibull_min.fit(table["speed"], floc=0)[0], rel=1e-4
    )


@pytest.mark.parametrize(
    ("change", "mast", "message"),
    [
        (lambda t: t[:500], {}, "at least a week"),
        (lambda t: t.assign(std=t["std"] / t["speed"]), {}, "not the intensity"),
        (lambda t: t.assign(speed=np.nan), {}, "only 0 usable rows"),
        (lambda t: t, {"wind": "sped"}, r"mast.csv: .*did you mean 'speed'"),
    ],
)
def test_a_mast_that_gives_no_site_is_refused(tmp_path, table, change, mast, message):
    with pytest.raises(InputError, match=message):
        fitted(tmp_path, change(table), **mast)
